"""Listing and submitting with 10,000 stored jobs, and with 100,000."""

import tempfile
from contextlib import ExitStack, closing
from functools import partial
from pathlib import Path

import sqlalchemy as sa

from api.store import tables
from api.store.connecting import connect
from benchmarks.report import publish, table
from benchmarks.service.timing import TRIVIAL, Connection, alternate
from tests.support.deployment import Deployment, Postgres

SIZES = (10_000, 100_000)


def fill(service: Deployment, size: int) -> None:
    """Run one job and copy its rows, which is much quicker than running them all."""
    with closing(Connection(service)) as http:
        http.solve(TRIVIAL)
    numbers = sa.select(sa.literal_column("1").label("n")).cte(recursive=True)
    numbers = numbers.union_all(sa.select(numbers.c.n + 1).where(numbers.c.n < size - 1))
    new_id = sa.literal("0" * 25) + sa.cast(numbers.c.n + 1_000_000, sa.Text)
    database = connect(service.environment.get("APICALIS_DATABASE", ""), service.data_dir)
    with database.write() as connection:
        for target, id_column in ((tables.jobs, "id"), (tables.parts, "job_id")):
            kept = [column for column in target.c if column.name not in ("serial", id_column)]
            copies = sa.select(new_id, *kept).select_from(numbers.join(target, sa.true()))
            connection.execute(target.insert().from_select([id_column, *kept], copies))
        assert connection.scalar(sa.select(sa.func.count()).select_from(tables.jobs)) == size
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
