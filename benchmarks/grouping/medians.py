"""P-medians on OR-Library's problems and on those of São José dos Campos."""

import numpy as np

from benchmarks.grouping.measuring import timed
from benchmarks.report import publish, table
from benchmarks.tsplib import TEST_DATA
from tests.support.median_cases import (
    GRAPH_OPTIMA,
    assert_sound,
    capacitated_problems,
    graph_problem,
    shuffled,
)

FOLDER = TEST_DATA / "pmedian"
ORDERS = 5
SETTINGS = {
    "`auto`, 40,000 evaluations": {"stop": {"evaluations": 40_000}},
    "`imp_mmas`, 1,000 iterations": {"algorithm": "imp_mmas", "stop": {"iterations": 1000}},
}


def summary(cases: list[tuple[dict, int]], setting: dict) -> list[str]:
    gaps, seconds = np.zeros((2, ORDERS, len(cases)))
    for order, number in np.ndindex(gaps.shape):
        objective, best = cases[number]
        objective = shuffled(objective, order)
        job = {"objective": objective, "seed": order, "stop": setting["stop"] | {"target": best}}
        result, seconds[order, number] = timed(setting | job)
        assert_sound(objective, result)
        gaps[order, number] = result.value / best - 1
    hits = ", ".join(map(str, (gaps <= 0).sum(axis=1)))
    return [hits, f"{gaps.mean():.3%}", f"{np.median(seconds):.3f}", f"{seconds.max():.2f}"]


def city_rows() -> list[list[str]]:
    rows = []
    for objective, record in capacitated_problems(FOLDER / "pmedsjc.txt", rounded=False):
        row = [len(objective["matrix"]), objective["medians"], f"{record:,}"]
        for setting in ({}, {"algorithm": "imp_mmas", "stop": {"iterations": 100}}):
            result, seconds = timed({"objective": objective, "seed": 1} | setting)
            assert_sound(objective, result)
            row.append(f"{result.value:,.1f} ({seconds:.1f} s)")
        rows.append(row)
    return rows


def main() -> None:
    suites = {
        "20 with capacities": list(capacitated_problems(FOLDER / "pmedcap1.txt")),
        "pmed1 to pmed5": [
            (graph_problem(FOLDER / f"{name}.txt"), best) for name, best in GRAPH_OPTIMA.items()
        ],
    }
    rows = [
        [suite, name, *summary(cases, setting)]
        for suite, cases in suites.items()
        for name, setting in SETTINGS.items()
    ]
    header = ["Problems", "Run", "At the best value", "Mean gap", "Median CPU s", "Most CPU s"]
    publish(
        "P-medians: OR-Library and São José dos Campos",
        "`python -m benchmarks.grouping.medians`. OR-Library's `pmedcap1` has 50 or 100 points, "
        "with distances rounded down, and pmed1 to pmed5 have 100 and no capacity. Each is run "
        f"with its points in {ORDERS} random orders, and a run ends early at the best known value. "
        "The third column counts the problems that reached it, for each order. "
        "The log that the author of IMP.MMAS published with his program has 10 of the 20 at the "
        f"best value, and a mean gap of 0.23%.\n\n{table(header, rows)}\n\n"
        "Lorena's problems from São José dos Campos have capacities, and here exact distances. "
        "Their file holds old records as whole numbers, not optima. Each cell is one run, with "
        "its CPU time.\n\n"
        + table(
            ["Points", "Medians", "Record", "`auto`, default budget", "`imp_mmas`, 100 iterations"],
            city_rows(),
        ),
    )


if __name__ == "__main__":
    main()
