"""What a round of ask and tell costs, and how full each algorithm keeps its rounds."""

import signal
import tempfile
import time
from contextlib import closing
from pathlib import Path
from statistics import median, quantiles

import numpy as np

from apicalis import Optimizer
from benchmarks.report import publish, table
from benchmarks.service.timing import TRIVIAL, Connection
from engine.job.registry import KINDS
from tests.support.deployment import Deployment, Postgres

DIMENSION = 10
WAITING_JOBS = 1_000
BATCH = 8


def rastrigin(x: list[float] | np.ndarray) -> float:
    z = np.asarray(x) - 0.7
    return float(np.sum(z * z + 10 * (1 - np.cos(2 * np.pi * z))))


def job(algorithm: str) -> dict:
    objective = {"external": True, "bounds": [-5, 5], "dimension": DIMENSION}
    return {
        "objective": objective,
        "algorithm": algorithm,
        "stop": {"evaluations": 1100},
        "seed": 1,
    }


def timed_round(http: Connection, path: str) -> float:
    started = time.perf_counter()
    (trial,) = http.call(f"{path}/ask", {"count": 1})["trials"]
    http.call(f"{path}/tell", {"trials": [{"id": trial["id"], "value": rastrigin(trial["x"])}]})
    return time.perf_counter() - started


def measure(store: str, postgres: Postgres | None) -> list[list[str]]:
    rows = []
    with (
        tempfile.TemporaryDirectory() as folder,
        Deployment(Path(folder), postgres=postgres) as service,
    ):
        http = Connection(service)
        for _ in range(WAITING_JOBS):
            http.call(f"/v1/jobs/{http.call('/v1/jobs', job('pso'))['id']}/ask", {"count": 1})
        http.solve(TRIVIAL)
        for algorithm in ("auto", "cma_es"):
            path = f"/v1/jobs/{http.call('/v1/jobs', job(algorithm))['id']}"
            times = [timed_round(http, path) for _ in range(1050)][950:]
            service.stop(signal.SIGKILL, "serve")
            service.start()
            http = Connection(service)
            figures = median(times), quantiles(times, n=20)[-1], timed_round(http, path)
            rows.append([store, f"`{algorithm}`", *(f"{1e3 * each:,.1f} ms" for each in figures)])
    return rows


def fullness(algorithm: str) -> float:
    optimizer = Optimizer(
        [(-5, 5)] * DIMENSION, batch=BATCH, algorithm=algorithm, max_evaluations=1000, seed=1
    )
    rounds = 0
    while trials := optimizer.ask(BATCH):
        rounds += 1
        for trial in trials:
            optimizer.tell(trial, rastrigin(trial.x))
    return float(optimizer.result().nfev / (BATCH * rounds))


def main() -> None:
    rows = measure("SQLite", None)
    if Postgres.program("initdb"):
        with closing(Postgres()) as postgres:
            rows += measure("PostgreSQL, without flushing", postgres)
    shares = {spec.name: fullness(spec.name) for spec in KINDS["continuous"].algorithms}
    ranked = sorted(shares, key=shares.__getitem__, reverse=True)
    publish(
        "Ask and tell",
        f"""One `ask` and one `tell` over a loopback connection, by the wall clock, for trials
951 to 1,050 of {DIMENSION}-D Rastrigin. The service has one solver, which runs another job
while {WAITING_JOBS:,} external ones wait. The last column is the first round after `kill -9`,
which replays the run.

{table(["Store", "Algorithm", "Median", "95th percentile", "After a restart"], rows)}

With a `batch` of {BATCH} and 1,000 trials of the same function, the rounds are this full:
{", ".join(f"`{name}` {shares[name]:.0%}" for name in ranked)}.
""",
    )


if __name__ == "__main__":
    main()
