"""The work that it takes to learn eight patterns of the size of de Castro's characters."""

import numpy as np

import engine
from benchmarks.report import publish, table

RUNS = 20


def learn(algorithm: str, seed: int) -> tuple[bool, int, int]:
    bits = np.random.default_rng(seed).integers(0, 2, (8, 120))
    objective = {"patterns": ["".join(map(str, row)) for row in bits]}
    result = engine.solve({"objective": objective, "algorithm": algorithm, "seed": seed})
    return result.memory == objective["patterns"], result.iterations, result.evaluations


def main() -> None:
    rows = []
    for algorithm in ("clonalg", "auto"):
        learnt, *work = np.transpose([learn(algorithm, seed) for seed in range(RUNS)])
        ranges = (f"{each.min():,} to {each.max():,}" for each in work)
        rows.append([f"`{algorithm}`", f"{learnt.sum()} of {RUNS}", *ranges])
    publish(
        "Patterns",
        "`python -m benchmarks.grouping.patterns` learns eight random patterns of 120 bits, with "
        "default settings. Only completed iterations are counted.\n\n"
        + table(["Algorithm", "Runs that learnt all", "Iterations", "Evaluations"], rows),
    )


if __name__ == "__main__":
    main()
