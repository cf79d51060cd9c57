"""The trackers on Moving Peaks and GMPB, with changes hidden from them or announced."""

from statistics import geometric_mean

import numpy as np

from benchmarks.report import publish, table
from engine import solve

RUNS = 30
COMPETITION_RUNS = 5
CASES = {
    "Moving Peaks, scenario 2": {"benchmark": "moving_peaks"},
    "GMPB, 10 peaks": {"benchmark": "gmpb"},
    "GMPB, 50 peaks": {"benchmark": "gmpb", "peaks": 50},
}

# What each changes in 10 peaks in 5-D with a move of 1 every 5,000 evaluations.
COMPETITION = {
    **{f"{count} peaks": ({"peaks": count}, {}) for count in (5, 10, 25, 50, 100)},
    **{f"A change every {every:,}": ({}, {"every": every}) for every in (2500, 1000, 500)},
    **{f"{n}-D": ({"dimension": n}, {}) for n in (10, 20)},
    **{f"Severity {s}": ({}, {"change": {"type": "peaks", "severity": s}}) for s in (2, 5)},
}
PUBLISHED = {"A change every 500": "5.05", "Geometric mean": "2.74"}  # for GI-AMPPSO


def errors(objective: dict[str, object], algorithm: str) -> np.ndarray:
    """Two rows, with a column for each run: the offline error and the error before change."""
    job = {"objective": objective, "algorithm": algorithm, "schedule": {"informed": False}}
    results = (solve(job | {"seed": seed}) for seed in range(1, RUNS + 1))
    return np.transpose([(result.offline_error, result.error_before_change) for result in results])


def mean_and_error(values: np.ndarray) -> str:
    return f"{values.mean():.2f} ± {values.std(ddof=1) / np.sqrt(values.size):.2f}"


def publish_competition() -> None:
    rows, means = [], []
    for name, (fields, schedule) in COMPETITION.items():
        job = {"objective": {"benchmark": "gmpb"} | fields, "schedule": schedule}
        seeds = range(1, COMPETITION_RUNS + 1)
        offline = np.array([solve(job | {"seed": seed}).offline_error for seed in seeds])
        rows.append([name, mean_and_error(offline), PUBLISHED.get(name, "not quoted")])
        means.append(offline.mean())
    rows.append(["Geometric mean", f"{geometric_mean(means):.2f}", PUBLISHED["Geometric mean"]])
    publish(
        "The twelve GMPB instances",
        "`python -m benchmarks.continuous.moving_peaks`. The offline error on the instances of the "
        f"CEC 2025 competition, as mean ± standard error over seeds 1 to {COMPETITION_RUNS}. Each "
        "changes one setting of 10 peaks in 5-D that move by 1 every 5,000 evaluations, for 100 "
        "epochs, with the algorithm informed. GI-AMPPSO's figures are quoted and were not run "
        "here, so they come from other random landscapes and the competition's own code.\n\n"
        + table(["Instance", "`auto`", "GI-AMPPSO"], rows),
    )


def publish_hidden_changes() -> None:
    rows = []
    for name, objective in CASES.items():
        mqso, auto = errors(objective, "mqso"), errors(objective, "auto")
        saved = f"{1 - auto[0].mean() / mqso[0].mean():.0%}"
        rows.append([name, *map(mean_and_error, (mqso[0], auto[0], mqso[1], auto[1])), saved])
    header = ["Landscape", "`mqso` offline", "`auto` offline", "`mqso` before change"]
    publish(
        "Moving peaks",
        "`python -m benchmarks.continuous.moving_peaks`. [Errors](schedules.md#measures) as mean "
        f"± standard error over seeds 1 to {RUNS}, none of which was used in tuning. Five "
        "dimensions, 100 "
        'epochs of 5,000 evaluations, `"informed": false`, so detection is paid for, and default '
        "parameters throughout. Both algorithms meet the same landscapes. mQSO's published "
        "offline error on scenario 2 is 1.75 ± 0.06.\n\n"
        + table([*header, "`auto` before change", "`auto` offline is lower by"], rows),
    )


def main() -> None:
    publish_hidden_changes()
    publish_competition()


if __name__ == "__main__":
    main()
