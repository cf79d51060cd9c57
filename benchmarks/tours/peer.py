"""One run of LKH, with its defaults, through its own text formats."""

import time

import numpy as np
from elkai import _elkai


def map_text(points: np.ndarray, metric: str = "EUC_2D") -> str:
    rows = "".join(f"{k} {x} {y}\n" for k, (x, y) in enumerate(points, 1))
    return (
        f"TYPE : TSP\nDIMENSION : {len(points)}\nEDGE_WEIGHT_TYPE : {metric}\n"
        f"NODE_COORD_SECTION\n{rows}"
    )


def matrix_text(matrix: np.ndarray) -> str:
    rows = "".join(" ".join(map(str, row)) + "\n" for row in matrix.astype(int).tolist())
    return (
        f"TYPE : ATSP\nDIMENSION : {len(matrix)}\nEDGE_WEIGHT_TYPE : EXPLICIT\n"
        f"EDGE_WEIGHT_FORMAT : FULL_MATRIX\nEDGE_WEIGHT_SECTION\n{rows}"
    )


def run_lkh(
    problem: str, seed: int, optimum: int | None = None, seconds: float | None = None
) -> tuple[list[int], float]:
    """The tour, counting from 0, and the CPU seconds."""
    goal = "" if optimum is None else f"OPTIMUM = {optimum}\nSTOP_AT_OPTIMUM = YES\n"
    limit = "" if seconds is None else f"TIME_LIMIT = {seconds}\n"
    parameters = f"RUNS = 1\n{goal}{limit}SEED = {1 + seed}\nPROBLEM_FILE = :stdin:\n"
    started = time.process_time()
    tour = _elkai.solve_problem(parameters, problem)
    return [city - 1 for city in tour], time.process_time() - started
