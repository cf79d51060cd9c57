"""How often `auto` finds the optimum of two maps on which Lin-Kernighan searches are misled."""

from statistics import median

from benchmarks.report import publish, table
from benchmarks.tours.maps import CpuLimit, rounded_length, shuffled, solve_map
from benchmarks.tsplib import hard_instances
from engine.instances.reader import read_instance

NAMES = ("Tnm199", "d2103")
RUNS = 10
SECONDS = 10


def measure(name: str, content: bytes, optimum: int) -> list[object]:
    gaps, times = [], []
    for seed in range(RUNS):
        points = shuffled(read_instance(content).coordinates, seed)
        stop = {"target": optimum, "evaluations": 10**9}
        result, seconds = solve_map(points, stop, seed, CpuLimit(SECONDS))
        gaps.append(rounded_length(points, result.tour) / optimum - 1)
        times.append(seconds)
    return [name, f"{gaps.count(0)} of {len(gaps)}", f"{max(gaps):.4%}", f"{median(times):.1f}"]


def main() -> None:
    maps = hard_instances(".tsp")
    rows = [measure(name, *maps[name]) for name in NAMES]
    publish(
        "Tours: hard maps",
        f"`python -m benchmarks.tours.hard_maps`: `auto` until the optimum or for {SECONDS} CPU "
        "seconds, with the cities shuffled for each run. Tnm199 is one of Hougardy and Zhong's "
        "hard instances, and d2103 a drilling problem. `auto` was tuned on both, with other "
        "seeds for d2103.\n\n" + table(["Instance", "Optimal", "Worst gap", "Median s"], rows),
    )


if __name__ == "__main__":
    main()
