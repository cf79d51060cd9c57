"""Jobs as solvers see them.

A solver claims a job under a lease and a new attempt number, and renews the lease as it reports.
Every write names its attempt and is refused unless that attempt is still the running one. So a
job ends once, however many processes believe that they hold it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import sqlalchemy as sa

from api.store import reports, totals
from api.store.database import Database, Now, Row
from api.store.endings import Ending, end_cancelled
from api.store.reports import Report
from api.store.statement import Statement
from api.store.tables import jobs

MAX_CRASHES = 3
SILENT = "stopped responding"


@dataclass(frozen=True, slots=True)
class Lease:
    job_id: str
    attempt: int
    owner: str
    request: str
    changes_accepted: int
    others_queued: bool  # when it was claimed

    @property
    def fence(self) -> dict[str, Any]:
        return {"job_id": self.job_id, "job_attempt": self.attempt}


_HELD = sa.and_(
    jobs.c.id == sa.bindparam("job_id"),
    jobs.c.attempt == sa.bindparam("job_attempt"),
    jobs.c.status == "running",
)
_LEASE_END = Now() + sa.bindparam("lease_seconds", type_=sa.Double)
_NEXT = (
    sa.select(jobs.c.serial)
    .where(jobs.c.status == "queued")
    .order_by(jobs.c.turn, jobs.c.serial)
    .limit(1)
)
# As text, since SQLAlchemy leaves the tables' names out of SQLite's RETURNING, even in a subquery.
# Without the cast, SQLite 3.40 scans all the parts there instead of using their index.
_REQUEST = "(SELECT content FROM parts WHERE job_id = CAST(jobs.id AS TEXT) AND name = 'request')"
# For an EXISTS, or without the order, PostgreSQL scans all ended jobs if many others are queued.
_OTHERS_QUEUED = (
    "(SELECT 1 FROM jobs o WHERE o.status = 'queued' AND o.serial <> jobs.serial"
    " ORDER BY o.turn LIMIT 1) IS NOT NULL"
)
_CLAIM = Statement(
    jobs.update()
    .where(jobs.c.serial == _NEXT.with_for_update(skip_locked=True).scalar_subquery())
    .values(
        status="running",
        attempt=jobs.c.attempt + 1,
        holder=sa.bindparam("new_holder"),
        lease_ends_at=_LEASE_END,
        started_at=Now(),
    )
    .returning(
        *jobs.c["id", "attempt", "owner"],
        sa.literal_column(_REQUEST).label("request"),
        jobs.c.changes_accepted,
        sa.literal_column(_OTHERS_QUEUED).label("others_queued"),
    )
)
_ORDERS = Statement(sa.select(jobs.c.cancelled_at, jobs.c.changes_accepted).where(_HELD))
_RENEW = Statement(
    jobs.update()
    .where(_HELD)
    .values(lease_ends_at=_LEASE_END, revision=jobs.c.revision + sa.bindparam("reports"))
    .returning(jobs.c.id)
)
_FINISH = Ending(_HELD, kept=True)
_RUNNING = Statement(
    sa.select(
        jobs.c.holder,
        (jobs.c.lease_ends_at - Now()).label("seconds_left"),
        sa.func.coalesce(Now() - jobs.c.cancelled_at, 0.0).label("seconds_since_cancel"),
    ).where(jobs.c.status == "running", jobs.c.holder.is_not(None))
)


def count_queued(database: Database, at_most: int) -> int:
    with database.read() as connection:
        return len(connection.execute(_NEXT.limit(at_most)).all())


def claim(database: Database, holder: str, lease_seconds: float) -> Lease | None:
    """Take the job whose turn it is, if any is queued."""
    with database.write_once() as connection:
        job = _CLAIM.first(connection, {"new_holder": holder, "lease_seconds": lease_seconds})
    return Lease(*job) if job else None


def last_report(database: Database, lease: Lease) -> Report | None:
    """What earlier attempts stored, with all their epochs."""
    with database.read() as connection:
        progress = reports.read_part(connection, lease.job_id, "progress")
        if progress is None:
            return None
        return Report(
            progress,
            reports.read_part(connection, lease.job_id, "trace") or {},
            connection.scalar(sa.select(jobs.c.changes_applied).where(jobs.c.id == lease.job_id))
            or 0,
            new_epochs=list(enumerate(reports.stored_epochs(connection, lease.job_id))),
        )


def orders(database: Database, lease: Lease) -> Row | None:
    """The owner's wishes (`cancelled_at`, `changes_accepted`), or None if the lease is lost."""
    with database.read() as connection:
        return _ORDERS.first(connection, lease.fence)


def renew(database: Database, lease: Lease, lease_seconds: float, report: Report | None) -> bool:
    """Extend the lease, and store a report if there is one. False if the lease is lost."""
    values = {**lease.fence, "lease_seconds": lease_seconds, "reports": int(bool(report))}
    if report:
        values |= report.encoded().columns
    with database.write(durable=False) as connection:
        if not _RENEW.run(connection, values):
            return False
        if report:
            report.write(connection, lease.job_id)
    return True


def finish(
    database: Database,
    lease: Lease,
    status: str,
    *,
    report: Report | None = None,
    error: str | None = None,
) -> bool:
    """End the job. False if the lease is lost, and nothing was written."""
    report = report and report.encoded()
    with database.write(durable=False) as connection:
        return bool(_FINISH.apply(connection, status, report=report, error=error, **lease.fence))


def current(database: Database) -> Sequence[Row]:
    """The `holder`, `seconds_left` and `seconds_since_cancel` of each lease."""
    with database.read() as connection:
        return _RUNNING.run(connection, {})


def release(database: Database, holder: str, crash: str | None) -> list[str]:
    """Take back the job of a process that is gone; `crash` says how, if it was not asked to go."""
    return _take_back(database, jobs.c.holder == holder, crash)


def release_expired(database: Database, margin: float) -> list[str]:
    """Take back the jobs whose lease ended over `margin` seconds ago."""
    return _take_back(database, jobs.c.lease_ends_at < Now() - margin, SILENT)


def _take_back(database: Database, which: sa.ColumnElement[bool], crash: str | None) -> list[str]:
    """Requeue running jobs, at their old turn. One that has crashed too often fails instead."""
    running = which & (jobs.c.status == "running")
    with database.read() as connection:
        if connection.scalar(sa.select(jobs.c.id).where(running).limit(1)) is None:
            return []
    with database.write(durable=False) as connection:
        crashes = jobs.c.crashes + int(crash is not None)
        ids = connection.scalars(
            jobs.update()
            .where(running)
            .values(status="queued", holder=None, lease_ends_at=None, crashes=crashes)
            .returning(jobs.c.id)
        ).all()
        taken = jobs.c.id.in_(ids)
        end_cancelled(connection, taken)
        if crash is not None:
            error = f"The job's process was lost in {MAX_CRASHES} attempts. The last one {crash}."
            Ending(taken & (jobs.c.crashes >= MAX_CRASHES)).apply(connection, "failed", error=error)
            totals.add(connection, "crashed", len(ids), {})
    return list(ids)
