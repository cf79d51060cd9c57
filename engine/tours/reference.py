"""A good tour that depends on nothing but the graph and a seed."""

import numpy as np
from numpy.typing import NDArray

from engine.core.algorithm import drive
from engine.graphs.graph import Graph
from engine.tours.auto import Auto
from engine.tours.fast_catalogue import default_tours
from engine.tours.problem import TourProblem

_MOST_TOURS = 30_000  # a few seconds


def reference_tour(graph: Graph, seed: int) -> NDArray[np.intc]:
    problem = TourProblem(graph)
    stop = {"evaluations": min(default_tours("auto", graph.n, graph.symmetric), _MOST_TOURS)}
    problem.configure(
        None, seed=seed, stop=stop, time_limit=None, head_start=0, dynamic=False, informed=True
    )
    try:
        drive(Auto(problem), problem)
    finally:
        problem.release()
    return problem.best()
