"""How the time and memory of `auto` grow with the cities, and how promptly it stops."""

import time

import numpy as np

import engine
from benchmarks.memory import fresh_processes, peak_megabytes
from benchmarks.report import publish, table
from engine.job.monitor import Monitor

SIZES = (1000, 3000, 10_000, 30_000, 100_000)
LIMITS = (0.5, 2)


class Watch(Monitor):
    """A cancel waits at most as long as the monitor goes unasked."""

    def __init__(self) -> None:
        self.asked = []

    def cancelled(self) -> bool:
        self.asked.append(time.process_time())
        return False


def measure(cities: int) -> list[str]:
    engine.solve({"objective": {"cities": [[0, 0]]}})  # loads the modules
    idle = peak_megabytes()
    job = {"objective": {"cities": np.random.default_rng(1).random((cities, 2))}, "seed": 1}
    watch, started = Watch(), time.process_time()
    result = engine.solve(job | {"stop": {"evaluations": cities}}, monitor=watch)
    seconds, grown = time.process_time() - started, peak_megabytes() - idle
    values, moments = np.array(result.trace["value"]), np.array(result.trace["seconds"])
    limited = [engine.solve(job | {"stop": {"seconds": limit}}).seconds for limit in LIMITS]
    return [
        f"{cities:,}",
        f"{seconds:.2f}",
        f"{1e6 * seconds / cities:.0f}",
        f"{grown:.0f}",
        f"{grown * 2**20 / cities:,.0f}",
        f"{moments[values <= 1.03 * result.value][0]:.2f}",
        f"{np.diff([started, *watch.asked]).max(initial=0):.2f}",
        " / ".join(f"{taken:.2f}" for taken in limited),
    ]


def main() -> None:
    with fresh_processes() as pool:
        rows = [pool.apply(measure, (cities,)) for cities in SIZES]
    header = ["Cities", "CPU s", "µs a city", "MB", "Bytes a city", "Within 3% at, s"]
    header += ["Longest wait for a cancel, s", "Limits of {} / {} s took".format(*LIMITS)]
    publish(
        "Tours: auto from 1,000 to 100,000 cities",
        "`python -m benchmarks.tours.growth`: uniformly random cities and one evaluation for each, "
        "set-up included, in a new process. Memory is the growth of its peak, document and result "
        "included. The 3% is of the run's own last tour.\n\n" + table(header, rows),
    )


if __name__ == "__main__":
    main()
