"""Clustering beside scikit-learn, on rows whose true groups are known."""

from importlib.metadata import version

import numpy as np
from sklearn.cluster import HDBSCAN, KMeans

import engine
from benchmarks.grouping.measuring import in_new_process
from benchmarks.report import publish, table
from tests.support.cluster_cases import agreement, corners, groups, rings, spirals

RUNS = 5
ALGORITHMS = ("auto", "ainet")
CASES = {
    "4 separate groups of 50": lambda seed: corners(50, seed),
    "5 separate groups in 10 columns": lambda seed: groups(12 * np.eye(10)[:5], 40, 1, seed),
    "5 separate groups in a line": lambda seed: groups(np.outer(range(5), [12, 0]), 40, 1, seed),
    "Groups of 500, 50 and 10": lambda seed: groups(
        [[0, 0], [20, 0], [0, 20]], [500, 50, 10], [2, 1, 0.5], seed
    ),
    "2 rings": lambda seed: rings(300, seed),
    "De Castro's 2 spirals": lambda seed: spirals(),
    "3 groups that overlap": lambda seed: groups([[0, 0], [3, 0], [0, 3]], 200, 1, seed),
}


def shares(rows: np.ndarray, truth: np.ndarray, seed: int) -> list[float]:
    count, scaled = int(truth.max()) + 1, (rows - rows.min(axis=0)) / np.ptp(rows, axis=0)

    def ours(**told: int) -> list[list[int]]:
        job = {"objective": {"rows": rows} | told, "seed": seed}
        return [engine.solve(job | {"algorithm": name}).labels for name in ALGORITHMS]

    found = [*ours(), HDBSCAN(copy=True).fit_predict(scaled) + 1]  # its noise is one more cluster
    found += [*ours(clusters=count), KMeans(count, n_init=8, random_state=seed).fit_predict(scaled)]
    return [agreement(labels, truth) for labels in found]


def many_rows(columns: int) -> tuple[np.ndarray, np.ndarray]:
    return groups(np.random.default_rng(3).integers(0, 9, (8, columns)) * 15, 12_500, 1, seed=1)


def large_job(algorithm: str, columns: int) -> dict:
    return {"objective": {"rows": many_rows(columns)[0]}, "algorithm": algorithm, "seed": 1}


def growth(algorithm: str, columns: int) -> list[str]:
    result, seconds, megabytes = in_new_process(large_job, algorithm, columns)
    right = agreement(result.labels, many_rows(columns)[1])
    figures = [f"{right:.1%}", f"{seconds:.1f}", f"{megabytes:.0f}"]
    return [f"`{algorithm}`", columns, result.clusters, *figures]


def main() -> None:
    rows = []
    for name, draw in CASES.items():
        means = np.mean([shares(*draw(seed), seed) for seed in range(RUNS)], axis=0)
        rows.append([name, *(f"{100 * mean:.1f}" for mean in means)])
    header = ["Rows", "`auto`", "`ainet`", "HDBSCAN", "`auto`, told", "`ainet`, told"]
    large = [growth(algorithm, columns) for algorithm in ALGORITHMS for columns in (2, 10)]
    publish(
        "Clustering beside scikit-learn",
        "`python -m benchmarks.grouping.clustering`. Each cell is the percentage of rows that are "
        f"labelled rightly, as a mean of {RUNS} runs, with clusters matched to the true groups one "
        'to one. "Told" means that the number of groups was given. All have default settings and '
        "columns scaled to the same range; k-means has 8 starts. The peers are from scikit-learn "
        f"{version('scikit-learn')}. Our defaults were tuned on rows like these.\n\n"
        f"{table([*header, 'k-means, told'], rows)}\n\n"
        "These are 100,000 rows in 8 separate groups, whose number is not told, in a new process. "
        f"Memory is the growth of its peak.\n\n"
        + table(["Algorithm", "Columns", "Clusters", "Right", "CPU s", "MB"], large),
    )


if __name__ == "__main__":
    main()
