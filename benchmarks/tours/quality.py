"""How near the optimum `auto` gets on TSPLIB within a time limit."""

from statistics import fmean, median

import engine
from benchmarks.memory import fresh_processes, peak_megabytes
from benchmarks.report import publish, table
from benchmarks.tsplib import Tsplib

# Instance, seconds, runs.
CASES = (
    ("kro124p", 10, 10), ("ftv170", 10, 10), ("rbg323", 10, 10), ("att532", 10, 5),
    ("pr1002", 10, 10), ("pcb3038", 60, 1), ("usa13509", 30, 1), ("pla85900", 60, 1),
)  # fmt: skip


def measure(name: str, seconds: int, runs: int) -> list[object]:
    job = {"objective": {"tsplib": name}}
    optimum = engine.solve(job | {"stop": {"evaluations": 1}}, library=Tsplib()).optimum
    job["stop"] = {"seconds": seconds, "target": optimum}
    results = [engine.solve(job | {"seed": seed}, library=Tsplib()) for seed in range(runs)]
    gaps = [100 * result.gap / optimum for result in results]
    return [
        name,
        seconds,
        f"{gaps.count(0)} of {runs}",
        f"{fmean(gaps):.3f}%",
        f"{max(gaps):.3f}%",
        f"{median(result.seconds for result in results):.2f}",
        f"{peak_megabytes():.0f}",
    ]


def main() -> None:
    with fresh_processes() as pool:
        rows = [pool.apply(measure, case) for case in CASES]
    header = ["Instance", "Limit, s", "Optimal", "Mean gap", "Worst gap", "Median s", "Peak MB"]
    publish(
        "Tours: auto on TSPLIB",
        "`python -m benchmarks.tours.quality`. A run ends early on reaching the optimum, which is "
        "its `target`; the search does not see it. The first three instances are asymmetric. "
        "Memory is the whole process's.\n\n" + table(header, rows),
    )


if __name__ == "__main__":
    main()
