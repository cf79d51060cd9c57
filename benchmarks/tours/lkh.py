"""The time to the optimum of `auto` and of LKH, both told it and both given coordinates."""

from importlib.metadata import version
from statistics import geometric_mean, median

import numpy as np

from benchmarks.report import publish, table
from benchmarks.tours.maps import (
    CpuLimit,
    random_map,
    rounded_length,
    shuffled,
    solve_map,
    tsplib_map,
)
from benchmarks.tours.peer import map_text, run_lkh

RUNS = 5
SECONDS = 20
TUNED_ON = {"pcb442": 50778, "p654": 34643, "rat783": 8806, "pr1002": 259045, "pr2392": 378032}
# Never tune on these. The made-up maps' lengths are the shortest known.
HELD_OUT = {
    "att532": 27686,
    "gr666": 294358,
    "dsj1000": 18660188,
    "fl1577": 22249,
    "u2319": 234256,
    "uniform 700": 580241,
    "uniform 1400": 816834,
    "clustered 600": 276865,
    "clustered 1200": 363115,
    "drilling 800": 187035,
    "drilling 1500": 354934,
}
METRICS = {"att532": "ATT", "gr666": "GEO", "dsj1000": "CEIL_2D"}
HEADER = ["Instance", "`auto`: optimal", "s", "LKH: optimal", "s", "Times faster"]

Attempt = tuple[float, bool]  # CPU seconds, and whether the tour is optimal


def ours(points: np.ndarray, metric: str, optimum: int, seed: int) -> Attempt:
    stop = {"target": optimum, "evaluations": 10**9}
    result, seconds = solve_map(points, stop, seed, CpuLimit(SECONDS), metric)
    return min(seconds, SECONDS), rounded_length(points, result.tour, metric) <= optimum


def theirs(points: np.ndarray, metric: str, optimum: int, seed: int) -> Attempt:
    """With RUNS above 1, LKH goes on after a hit, so each run that misses is followed here."""
    total, reached = 0.0, False
    while total < SECONDS and not reached:
        tour, seconds = run_lkh(map_text(points, metric), seed, optimum, SECONDS - total)
        total += seconds
        seed += RUNS
        reached = total <= SECONDS and rounded_length(points, tour, metric) <= optimum
    return min(total, SECONDS), reached


def measure(name: str, optimum: int) -> tuple[list[object], float]:
    kind, _, cities = name.partition(" ")
    points = random_map(kind, int(cities)) if cities else tsplib_map(name)
    metric = METRICS.get(name, "EUC_2D")
    pairs = [
        [side(shuffled(points, seed), metric, optimum, seed) for side in (ours, theirs)]
        for seed in range(RUNS)
    ]
    row: list[object] = [name]
    medians = []
    for attempts in zip(*pairs, strict=True):
        medians.append(median(seconds for seconds, _ in attempts))
        row += [f"{sum(hit for _, hit in attempts)} of {RUNS}", f"{medians[-1]:.2f}"]
    ratio = medians[1] / medians[0]
    print(*row, flush=True)
    return [*row, f"{ratio:.1f}"], ratio


def compare(optima: dict[str, int]) -> str:
    rows, ratios = zip(*(measure(*case) for case in optima.items()), strict=True)
    mean = f"The geometric mean of the ratios is **{geometric_mean(ratios):.1f}**"
    published = [ratio for name, ratio in zip(optima, ratios, strict=True) if " " not in name]
    if len(published) < len(ratios):
        mean += f", and {geometric_mean(published):.1f} on TSPLIB's maps alone"
    return f"{mean}.\n\n{table(HEADER, rows)}"


def main() -> None:
    solve_map(random_map("uniform", 30), {}, 0)  # imports are not a job's time
    publish(
        "Tours: beside LKH",
        f"`python -m benchmarks.tours.lkh` gives the median CPU seconds to the optimum over {RUNS} "
        "seeds, with the cities shuffled for each. Both sides get the coordinates, are told the "
        f"optimum and stop on reaching it. LKH (elkai {version('elkai')}) has its defaults, and "
        "starts again if a run misses. That repeats its set-up, which several runs in one call "
        "would share, so it adds to LKH's time on the maps where runs miss. Either side is "
        f"stopped after {SECONDS} s, so a median of {SECONDS} s understates its time. With other "
        "seeds, one map's ratio can change severalfold.\n\n"
        "`auto` was not tuned on the first set, though att532 and gr666 also serve in other "
        "benchmarks or tests. fl1577 and u2319 are drilling problems, and dsj1000 is clustered. "
        "The last six maps are made up. Their target is the shortest tour from two earlier runs "
        f"of `auto`, and is not proven optimal. {compare(HELD_OUT)}\n\n"
        "`auto` was tuned on the second set, and on other made-up maps of the same three kinds. "
        f"{compare(TUNED_ON)}",
    )


if __name__ == "__main__":
    main()
