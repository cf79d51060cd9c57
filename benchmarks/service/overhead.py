"""What the service adds to a solve, by the wall clock."""

import tempfile
from pathlib import Path
from statistics import median
from typing import Any

import apicalis
from benchmarks.report import publish, table
from benchmarks.service.timing import TRIVIAL, Connection, alternate, time_in_turns
from tests.support.deployment import Deployment

BATCH_JOBS = 20
ROUNDS = 30


def lasting(seconds: float) -> dict[str, Any]:
    """A job whose budget of evaluations takes about so long here."""
    document = TRIVIAL | {"objective": {"benchmark": "rastrigin", "dimension": 30}}
    evaluations = apicalis.solve(document | {"stop": {"seconds": seconds}}).evaluations
    return document | {"stop": {"evaluations": evaluations}}


def run_batch(service: Deployment, document: Any) -> None:
    connection = Connection(service)
    for job in [connection.call("/v1/jobs", document) for _ in range(BATCH_JOBS)]:
        assert connection.call(f"/v1/jobs/{job['id']}?wait=60")["status"] == "succeeded"
    connection.close()


def compare(work: str, seconds: float, beside: str, others: float) -> list[str]:
    times = [f"{each * 1e3:,.{2 if each < 0.1 else 0}f} ms" for each in (seconds, others)]
    return [work, times[0], beside, times[1], f"{seconds / others:.2f}"]


def main() -> None:
    second, fifth = lasting(1.0), lasting(0.2)
    with (
        tempfile.TemporaryDirectory() as first_folder,
        tempfile.TemporaryDirectory() as second_folder,
        Deployment(Path(first_folder), workers=1) as one,
        Deployment(Path(second_folder), workers=2) as two,
    ):
        http = Connection(two)
        trivial, health = alternate(
            10, lambda: http.solve(TRIVIAL), lambda: http.call("/healthz"), repeats=50
        )
        served, direct = time_in_turns(
            ROUNDS, lambda: http.solve(second), lambda: apicalis.solve(second)
        )
        alone, paired = alternate(3, lambda: run_batch(one, fifth), lambda: run_batch(two, fifth))
    rows = [
        compare(
            "A one-second job through HTTP", median(served), "`apicalis.solve`", median(direct)
        ),
        compare(f"The same, the fastest of {ROUNDS}", min(served), "`apicalis.solve`", min(direct)),
        compare("A trivial job with `?wait`", trivial, "`/healthz`", health),
        compare(f"{BATCH_JOBS} jobs of 0.2 s on one solver", alone, "on two", paired),
    ]
    publish(
        "The cost of the service",
        f"""`apicalis serve` on SQLite, and `http.client` on one loopback connection. Times are by
the wall clock, with the two sides taking turns, and are medians unless the row says otherwise. The
trivial job is 100 evaluations of a 2-D sphere; like every job, it is flushed to disk before it
runs. The others are `pso` on 30-D Rastrigin.

{table(["Work", "Time", "Beside", "Time", "Ratio"], rows)}
""",
    )


if __name__ == "__main__":
    main()
