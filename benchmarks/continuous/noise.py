"""The true value of the answer when every evaluation is noisy."""

import numpy as np

from benchmarks.report import publish, table
from engine import solve

RUNS = 30
ALGORITHMS = ("auto", "cma_es", "l_shade", "pso")
CASES = {
    "Sphere in [-5, 5]": {"benchmark": "sphere", "bounds": [-5, 5]},
    "Rotated ellipsoid": {"benchmark": "ellipsoid", "rotate": 1},
    "Rosenbrock": {"benchmark": "rosenbrock"},
    "Rastrigin": {"benchmark": "rastrigin"},
    "Rotated Rastrigin": {"benchmark": "rastrigin", "rotate": 1},
}


def median_gap(function: dict[str, object], algorithm: str) -> float:
    job = {"algorithm": algorithm, "stop": {"evaluations": 100_000}}
    objective = function | {"dimension": 10, "noise": {"sigma": 1}}
    seeds = range(1, RUNS + 1)
    results = [solve(job | {"objective": objective | {"shift": s}, "seed": s}) for s in seeds]
    return float(np.median([result.gap for result in results]))


def main() -> None:
    rows = [
        [name, *(f"{median_gap(function, algorithm):.2g}" for algorithm in ALGORITHMS)]
        for name, function in CASES.items()
    ]
    publish(
        "Noise",
        "`python -m benchmarks.continuous.noise`. The median true value of the answer, where the "
        f"optimum's is 0, over {RUNS} runs, each with its own shift. Ten dimensions, noise of "
        "deviation 1, 100,000 evaluations. No algorithm is told of the noise. Only `auto` detects "
        "it and averages; the others return their luckiest point.\n\n"
        + table(["Function", *(f"`{algorithm}`" for algorithm in ALGORITHMS)], rows),
    )


if __name__ == "__main__":
    main()
