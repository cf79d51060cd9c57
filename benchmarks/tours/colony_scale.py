"""Memory and timekeeping of the dissertation's algorithms on many cities."""

import numpy as np

import engine
from benchmarks.memory import fresh_processes, peak_megabytes
from benchmarks.report import publish, table

SECONDS = 5
SIZES = (10_000, 30_000, 100_000)
ALGORITHMS = ("imp_mmas", "copt_ainet")


def measure(algorithm: str, cities: int) -> list[str]:
    engine.solve({"objective": {"cities": [[0, 0]]}, "algorithm": algorithm})  # loads the modules
    idle = peak_megabytes()
    objective = {"cities": np.random.default_rng(1).random((cities, 2))}
    result = engine.solve(
        {"objective": objective, "algorithm": algorithm, "stop": {"seconds": SECONDS}, "seed": 1}
    )
    grown = peak_megabytes() - idle
    per_city = grown * 2**20 / cities
    return [
        f"`{algorithm}`",
        f"{cities:,}",
        f"{grown:.0f}",
        f"{per_city:,.0f}",
        f"{result.seconds:.2f}",
    ]


def main() -> None:
    with fresh_processes() as pool:
        rows = [pool.apply(measure, (name, size)) for name in ALGORITHMS for size in SIZES]
    publish(
        "Tours: ants and copt-aiNet on many cities",
        f"`python -m benchmarks.tours.colony_scale`: uniformly random cities and a limit of "
        f"{SECONDS} s, each in a new process. Memory is the growth of its peak, document and "
        f"result included.\n\n"
        + table(["Algorithm", "Cities", "MB", "Bytes a city", "Seconds taken"], rows),
    )


if __name__ == "__main__":
    main()
