"""Listing and submitting with 10,000 stored jobs, and with 100,000."""

import tempfile
from contextlib import ExitStack, closing
from functools import partial
from pathlib import Path

import sqlalchemy as sa

import engine
from api.store import jobs, tables
from api.store.database import Now, connect
from api.strict_json import dumps
from benchmarks.deployment import Deployment, Postgres
from benchmarks.report import publish, table
from benchmarks.service_overhead import TRIVIAL, Connection, alternate
from engine.plan import prepare

SIZES = (10_000, 100_000)
_BATCH = 5000


def fill(service: Deployment, size: int) -> None:
    """Store copies of one ended job, which is much quicker than running them."""
    database = connect(service.environment.get("APICALIS_DATABASE", ""), service.data_dir)
    job, result = jobs.NewJob.of(prepare(TRIVIAL)), engine.solve(TRIVIAL)
    headline = dumps({"value": result.value, "evaluations": result.evaluations})
    parts = {"progress": headline, "result": dumps(result.to_json()), "trace": dumps(result.trace)}
    for _ in range(size // _BATCH):
        with database.write(lock="") as connection:
            ids = jobs.enqueue(connection, "", [job] * _BATCH, max_queued=_BATCH)
            connection.execute(
                tables.jobs.update()
                .where(tables.jobs.c.status == "queued")
                .values(status="succeeded", headline=headline, finished_at=Now())
            )
            rows = [{"job_id": i, "name": n, "content": c} for i in ids for n, c in parts.items()]
            connection.execute(tables.parts.insert(), rows)
    if service.postgres:
        with database.read() as connection:
            connection.execute(sa.text("VACUUM ANALYZE"))  # As autovacuum would have by now.
    database.close()


def measure(postgres: Postgres | None) -> list[list[str]]:
    with ExitStack() as stack:
        services = []
        for size in SIZES:
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
            services.append(stack.enter_context(Deployment(folder, postgres=postgres)))
            fill(services[-1], size)
        work = {
            "List the newest 50": lambda http: http.call("/v1/jobs"),
            "List 50 of the oldest": lambda http: http.call("/v1/jobs?cursor=100"),
            "List the failed, of which there are none": lambda http: http.call(
                "/v1/jobs?status=failed"
            ),
            "Submit a trivial job and wait for it": lambda http: http.solve(TRIVIAL),
        }
        connections = [stack.enter_context(closing(Connection(each))) for each in services]
        rows = []
        for name, call in work.items():
            small, large = alternate(20, *(partial(call, http) for http in connections), repeats=10)
            figures = [f"{figure:.2f}" for figure in (small * 1e3, large * 1e3, large / small)]
            rows.append(["PostgreSQL" if postgres else "SQLite", name, *figures])
    return rows


def main() -> None:
    rows = measure(None)
    if Postgres.program("initdb"):
        with closing(Postgres()) as postgres:
            rows += measure(postgres)
    header = ["Store", "Request", *(f"{size:,} jobs" for size in SIZES), "Ratio"]
    publish(
        "A growing store",
        f"""Two services whose stores hold {SIZES[0]:,} and {SIZES[1]:,} ended jobs are called in
turn over loopback. Median milliseconds of 200 requests. PostgreSQL runs without `fsync`.

{table(header, rows)}
""",
    )


if __name__ == "__main__":
    main()
