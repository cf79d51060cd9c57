"""The instances and the timing that the benchmarks of the tour `auto` share."""

import time

import numpy as np

import engine
from benchmarks.tsplib import Tsplib
from engine.instances.reader import read_instance
from engine.job.monitor import Monitor
from engine.job.result import Result

SIDE = 30_000  # keeps every distance within the 16 bits that fast-tsp is quickest with

# The parts on a circuit board: rows, holes in a row and steps between rows, and each one's share.
PARTS = [(1, 1, 0), (2, 1, 4), (1, 10, 0), (2, 7, 3), (2, 8, 3), (2, 14, 6), (2, 20, 6), (3, 16, 1)]
PART_SHARES = [0.5, 0.25, 0.05, 0.06, 0.06, 0.04, 0.02, 0.02]


def _circuit_board(rng: np.random.Generator, holes: int) -> np.ndarray:
    drilled: dict[tuple[int, int], None] = {}
    while len(drilled) < holes:
        rows, pins, gap = rng.choice(PARTS, p=PART_SHARES)
        part = np.indices((rows, pins)).reshape(2, -1).T * [gap, 1]
        part = part[:, :: rng.choice([1, -1])] + rng.integers(0, int(5 * holes**0.5), 2)
        drilled |= dict.fromkeys(map(tuple, part.tolist()))
    return 100.0 * np.array(list(drilled))[:holes]


def random_map(kind: str, cities: int) -> np.ndarray:
    """Rows of holes on a grid for `drilling`. The others are as in the DIMACS challenge: uniform,
    or normal round one centre for each 100 cities."""
    rng = np.random.default_rng(cities)
    if kind == "drilling":
        return _circuit_board(rng, cities)
    if kind == "uniform":
        return rng.uniform(0, SIDE, (cities, 2)).round()
    centres = rng.uniform(0, SIDE, (cities // 100, 2))
    spread = rng.normal(0, SIDE / cities**0.5, (cities, 2))
    return (rng.choice(centres, cities) + spread).round()


def tsplib_map(name: str) -> np.ndarray:
    return read_instance(Tsplib().named("tsplib", name)).coordinates


def shuffled(points: np.ndarray, seed: int) -> np.ndarray:
    return np.random.default_rng(seed).permutation(points)


def _weights(a: np.ndarray, b: np.ndarray, metric: str) -> np.ndarray:
    """By the rules of Reinelt's TSPLIB 95."""
    if metric == "GEO":
        a, b = (3.141592 / 180 * (np.trunc(p) + 5 / 3 * (p - np.trunc(p))) for p in (a, b))
        (north, east), both = np.cos(a - b).T, np.cos(a[:, 0] + b[:, 0])
        return np.floor(6378.388 * np.arccos(((1 + east) * north - (1 - east) * both) / 2) + 1)
    squared = np.square(a - b).sum(axis=1)
    if metric == "EUC_2D":
        return np.floor(np.sqrt(squared) + 0.5)
    return np.ceil(np.sqrt(squared / {"CEIL_2D": 1, "ATT": 10}[metric]))


def rounded_length(points: np.ndarray, tour: list[int], metric: str = "EUC_2D") -> int:
    """Worked out here, so that no solver reports on itself."""
    if sorted(tour) != list(range(len(points))):
        raise ValueError("not a tour")
    return int(_weights(points[tour], points[np.roll(tour, 1)], metric).sum())


class OneMap(Tsplib):
    def __init__(self, points: np.ndarray, metric: str = "EUC_2D") -> None:
        super().__init__()
        rows = "".join(f"{k} {x} {y}\n" for k, (x, y) in enumerate(points))
        head = f"DIMENSION: {len(points)}\nEDGE_WEIGHT_TYPE: {metric}\nNODE_COORD_SECTION\n"
        self._content = (head + rows).encode()

    def named(self, kind: str, name: str) -> bytes:
        return self._content

    def names(self, kind: str) -> list[str]:
        return ["map"]


class CpuLimit(Monitor):
    def __init__(self, seconds: float) -> None:
        self.deadline = time.process_time() + seconds

    def cancelled(self) -> bool:
        return time.process_time() > self.deadline


def solve_map(
    points: np.ndarray,
    stop: dict,
    seed: int,
    monitor: Monitor | None = None,
    metric: str = "EUC_2D",
) -> tuple[Result, float]:
    """`auto`'s result, and its CPU seconds from reading the file on."""
    library = OneMap(points, metric)
    started = time.process_time()
    document = {"objective": {"tsplib": "map"}, "stop": stop, "seed": seed}
    return engine.solve(document, library=library, monitor=monitor), time.process_time() - started
