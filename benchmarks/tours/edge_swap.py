"""How closely algorithms follow the dissertation's dynamic travelling salesman problem."""

import time
from statistics import fmean

import numpy as np

import engine
from benchmarks.report import publish, table
from benchmarks.tsplib import DISSERTATION_INSTANCES, Tsplib

RUNS = 30
EPOCHS = 10
SECONDS_AN_EPOCH = {"copt_ainet": 0.2, "imp_mmas": 0.05, "auto": 0.05}
FRESH_SOLVE = {"algorithm": "lin_kernighan", "stop": {"evaluations": 2000}}
# The worst of the mean gaps of periods 2 to 10, in the dissertation's section 7.1.1.
PUBLISHED = {"copt_ainet": (0.23, 0.39, 1.15, 1.81), "imp_mmas": (0.67, 2.72, 12.8, 13.6)}


def follow(name: str, algorithm: str, seed: int, library: Tsplib) -> tuple[list[dict], float]:
    """The epochs, and the share of a core that the run got."""
    schedule = {"unit": "seconds", "every": SECONDS_AN_EPOCH[algorithm], "epochs": EPOCHS}
    schedule |= {"change": {"type": "edge_swap"}, "seed": seed}
    document = {"objective": {"tsplib": name}, "algorithm": algorithm, "schedule": schedule}
    started, used = time.monotonic(), time.process_time()
    epochs = engine.solve(document | {"seed": seed}, library=library).epochs
    if len(epochs) < EPOCHS:  # the machine stalled for a whole epoch
        return follow(name, algorithm, seed, library)
    return epochs, (time.process_time() - used) / (time.monotonic() - started)


def solved_afresh(name: str, epochs: list[dict], library: Tsplib) -> list[float]:
    """Each epoch's instance on its own, so that a tour that every tracker missed still counts."""
    events, values = [], []
    for epoch in epochs:
        events += [change | {"at": 0} for change in epoch["changes"]]
        document = {"objective": {"tsplib": name}, "schedule": {"events": events}, "seed": 1}
        fresh = engine.solve(document | FRESH_SOLVE, library=library)
        values.append(min(fresh.value, epoch["reference"]))
    return values


def measure(index: int, name: str, library: Tsplib) -> list[list[str]]:
    gaps = {algorithm: [] for algorithm in SECONDS_AN_EPOCH}
    shares = {algorithm: [] for algorithm in SECONDS_AN_EPOCH}
    for seed in range(1, RUNS + 1):
        values = {}
        for algorithm in SECONDS_AN_EPOCH:
            epochs, share = follow(name, algorithm, seed, library)
            values[algorithm] = np.array([epoch["value"] for epoch in epochs])
            shares[algorithm].append(share)
        best_known = np.min([*values.values(), solved_afresh(name, epochs, library)], axis=0)
        for algorithm in SECONDS_AN_EPOCH:
            gaps[algorithm].append(100 * (values[algorithm] / best_known - 1))
    return [
        [
            name,
            f"`{algorithm}`",
            f"{seconds:g}",
            f"{np.mean(gaps[algorithm]):.3f}%",
            f"{np.mean(gaps[algorithm], axis=0).max():.3f}%",
            f"{PUBLISHED[algorithm][index]}%" if algorithm in PUBLISHED else "none",
            f"{np.max(gaps[algorithm]):.2f}%",
            f"{fmean(shares[algorithm]):.0%}",
        ]
        for algorithm, seconds in SECONDS_AN_EPOCH.items()
    ]


def main() -> None:
    library = Tsplib()
    rows = [row for entry in enumerate(DISSERTATION_INSTANCES) for row in measure(*entry, library)]
    header = ["Instance", "Algorithm", "Seconds an epoch", "Mean gap", "Worst epoch's mean"]
    publish(
        "Tours: following edge_swap",
        f"`python -m benchmarks.tours.edge_swap`: {RUNS} runs of {EPOCHS} epochs, informed, in "
        "which all algorithms meet the same changes. Gaps are to each epoch's best known tour: the "
        "shortest from any of them, the reference tour, or a fresh `lin_kernighan` solve of that "
        "epoch's weights. The dissertation's changes are not published, so its worst epoch is only "
        "a guide. Epochs follow the wall clock; the last column is the share of one core that the "
        f"runs got.\n\n" + table([*header, "Dissertation", "Worst single gap", "CPU share"], rows),
    )


if __name__ == "__main__":
    main()
