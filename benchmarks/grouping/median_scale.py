"""The time and memory of p-medians on many points."""

import numpy as np

from benchmarks.grouping.measuring import in_new_process, timed
from benchmarks.report import publish, table
from tests.support.median_cases import assert_sound

CASES = ((10_000, 100, False), (10_000, 100, True), (100_000, 100, False), (100_000, 1000, True))
WORK = 4_000_000  # evaluations times points
FULLNESS = 0.9


def job(points: int, medians: int, limited: bool) -> dict:
    generator = np.random.default_rng(1)
    objective = {"cities": generator.random((points, 2)), "medians": medians}
    if limited:
        demands = generator.integers(1, 20, points)
        objective |= {"demands": demands, "capacity": demands.sum() / medians / FULLNESS}
    return {"objective": objective, "seed": 1, "stop": {"evaluations": WORK // points}}


def growth(points: int, medians: int, limited: bool) -> list[str]:
    result, seconds, megabytes = in_new_process(job, points, medians, limited)
    assert_sound(job(points, medians, limited)["objective"], result)
    values, evaluations = np.array(result.trace["value"]), result.trace["evaluations"]
    near = int(evaluations[np.argmax(values <= 1.01 * result.value)])
    _, sooner = timed(job(points, medians, limited) | {"stop": {"evaluations": near}})
    figures = [f"{result.value:,.1f}", f"{seconds:.1f}", f"{sooner:.2f}", f"{megabytes:.0f}"]
    return [f"{points:,}", f"{medians:,}", "yes" if limited else "no", *figures]


def main() -> None:
    header = ["Points", "Medians", "Capacity", "Value", "CPU s", "Within 1% at, CPU s", "MB"]
    publish(
        "P-medians: auto on many points",
        "`python -m benchmarks.grouping.median_scale` draws points uniformly in a unit square, and "
        f"allows {WORK:,} / points evaluations, which is 40% of the default budget. Each row is "
        "one run in a new process, set-up included. Demands run from 1 to 19 and "
        f"fill {FULLNESS:.0%} of the capacity. The second time is until the run came within 1% of "
        "its own last plan, and memory is the growth of the process's peak.\n\n"
        + table(header, [growth(*case) for case in CASES]),
    )


if __name__ == "__main__":
    main()
