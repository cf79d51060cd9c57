"""A good tour that depends on nothing but the graph and a seed."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from engine.core.algorithm import drive
from engine.graphs.graph import Graph
from engine.tours.auto import Auto
from engine.tours.fast_catalogue import default_tours
from engine.tours.problem import TourProblem

_MOST_TOURS = 30_000  # a few seconds


@dataclass
class _Watch:
    problem: TourProblem
    cancelled: Callable[[], bool]

    def attend(self) -> None:
        if self.cancelled():
            self.problem.stop("cancelled")

    def apply_changes(self) -> bool:
        return False


def reference_tour(
    graph: Graph, seed: int, cancelled: Callable[[], bool] = lambda: False
) -> NDArray[np.intc]:
    """Once `cancelled` says so, the best tour so far is returned."""
    problem = TourProblem(graph)
    stop = {"evaluations": min(default_tours("auto", graph.n, graph.symmetric), _MOST_TOURS)}
    watch = _Watch(problem, cancelled)
    problem.configure(
        watch, seed=seed, stop=stop, time_limit=None, head_start=0, dynamic=False, informed=True
    )
    try:
        drive(Auto(problem), problem)
    finally:
        problem.release()
    return problem.best()
