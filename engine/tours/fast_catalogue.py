"""The default for tours."""

from engine.core.algorithm import Algorithm
from engine.declaration import AlgorithmSpec
from engine.tours.ants import MaxMin
from engine.tours.problem import TourProblem


def auto(problem: TourProblem) -> Algorithm:
    return MaxMin(
        problem, ants=5, alpha=1, beta=2, rho=0.2, greedy=0, deposit="improved", patience=50,
        local_search="3-opt", passes=5, neighbours=10,
    )  # fmt: skip


FAST_ALGORITHMS = (
    AlgorithmSpec("auto", "tour", "A small max-min colony.", "engine.tours.fast_catalogue:auto"),
)


def default_tours(algorithm: str, n: int, symmetric: bool) -> int:
    return max(min(10 * n, 1_000_000 // n), 10)
