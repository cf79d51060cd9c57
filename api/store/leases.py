"""Jobs as solvers see them.

A solver claims a job under a lease and a new attempt number, and renews the lease as it reports.
Every write names its attempt and is refused unless that attempt is still the running one. So a
job ends once, however many processes believe that they hold it.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import orjson
import sqlalchemy as sa

from api.store import totals
from api.store.database import Database, Now, Row
from api.store.tables import epochs, jobs, parts
from api.strict_json import dumps

MAX_CRASHES = 3
SILENT = "stopped responding"


@dataclass(frozen=True, slots=True)
class Lease:
    job_id: str
    attempt: int
    owner: str
    request: str
    changes_accepted: int

    @property
    def fence(self) -> dict[str, Any]:
        return {"job_id": self.job_id, "job_attempt": self.attempt}


@dataclass(frozen=True, slots=True)
class Report:
    """The state of a run. Only the last has a result."""

    progress: dict[str, Any]
    trace: Mapping[str, Any]
    changes_applied: int
    result: dict[str, Any] | None = None
    new_epochs: Sequence[tuple[int, dict[str, Any]]] = field(default=())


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
_CLAIM = (
    jobs.update()
    .where(jobs.c.serial == _NEXT.with_for_update(skip_locked=True).scalar_subquery())
    .values(
        status="running",
        attempt=jobs.c.attempt + 1,
        holder=sa.bindparam("new_holder"),
        lease_ends_at=_LEASE_END,
        started_at=Now(),
    )
    .returning(jobs.c.id, jobs.c.attempt, jobs.c.owner, jobs.c.changes_accepted)
)
_PART = sa.select(parts.c.content).where(
    parts.c.job_id == sa.bindparam("job_id"), parts.c.name == sa.bindparam("name")
)
_ORDERS = sa.select(jobs.c.cancelled_at, jobs.c.changes_accepted).where(_HELD)
_RENEW = jobs.update().where(_HELD).values(lease_ends_at=_LEASE_END)
_REPORT = _RENEW.values(revision=jobs.c.revision + 1)
_FINISH = (
    jobs.update()
    .where(_HELD)
    .values(revision=jobs.c.revision + 1, finished_at=Now(), holder=None, lease_ends_at=None)
)
_RUNNING = sa.select(
    jobs.c.holder,
    (jobs.c.lease_ends_at - Now()).label("seconds_left"),
    sa.func.coalesce(Now() - jobs.c.cancelled_at, 0.0).label("seconds_since_cancel"),
).where(jobs.c.status == "running")
_FORGET_EPOCHS = epochs.delete().where(epochs.c.job_id == sa.bindparam("job_id"))
_PUT_PART = sa.text(
    "INSERT INTO parts (job_id, name, content) VALUES (:job_id, :name, :content)"
    " ON CONFLICT (job_id, name) DO UPDATE SET content = excluded.content"
)
_PUT_EPOCH = sa.text(
    "INSERT INTO epochs (job_id, number, content) VALUES (:job_id, :number, :content)"
    " ON CONFLICT (job_id, number) DO UPDATE SET content = excluded.content"
)


def count_queued(database: Database, at_most: int) -> int:
    with database.read() as connection:
        return len(connection.execute(_NEXT.limit(at_most)).all())


def claim(database: Database, holder: str, lease_seconds: float) -> Lease | None:
    """Take the job whose turn it is, if any is queued."""
    with database.write(durable=False) as connection:
        values = {"new_holder": holder, "lease_seconds": lease_seconds}
        job = connection.execute(_CLAIM, values).first()
        if job is None:
            return None
        request = connection.execute(_PART, {"job_id": job.id, "name": "request"}).scalar_one()
        if job.attempt > 1:
            connection.execute(_FORGET_EPOCHS, {"job_id": job.id})
    return Lease(job.id, job.attempt, job.owner, request, job.changes_accepted)


def orders(database: Database, lease: Lease) -> Row | None:
    """The owner's wishes (`cancelled_at`, `changes_accepted`), or None if the lease is lost."""
    with database.read() as connection:
        return connection.execute(_ORDERS, lease.fence).first()


def renew(database: Database, lease: Lease, lease_seconds: float, report: Report | None) -> bool:
    """Extend the lease, and store a report if there is one. False if the lease is lost."""
    columns, documents = _encode(lease, report)
    with database.write(durable=False) as connection:
        values = {**lease.fence, **columns, "lease_seconds": lease_seconds}
        if not connection.execute(_REPORT if report else _RENEW, values).rowcount:
            return False
        if report:
            connection.execute(_PUT_PART, documents)
        if report and report.new_epochs:
            rows = [
                {"job_id": lease.job_id, "number": number, "content": dumps(record)}
                for number, record in report.new_epochs
            ]
            connection.execute(_PUT_EPOCH, rows)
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
    columns, documents = _encode(lease, report)
    with database.write(durable=False) as connection:
        values = {**lease.fence, **columns, "status": status, "error": error}
        if not connection.execute(_FINISH, values).rowcount:
            return False
        if report:
            connection.execute(_PUT_PART, documents)
        elif status == "cancelled":
            _keep_best(connection, lease.job_id)
        connection.execute(_FORGET_EPOCHS, {"job_id": lease.job_id})
        totals.add(connection, status, 1, report.progress if report else {})
    return True


def _encode(lease: Lease, report: Report | None) -> tuple[dict[str, Any], list[dict[str, str]]]:
    """A report as columns of `jobs` and rows of `parts`, made before the write lock is taken."""
    if report is None:
        return {}, []
    columns = {
        "headline": _headline(report.result or report.progress),
        "changes_applied": report.changes_applied,
    }
    documents = {"progress": report.progress, "trace": report.trace, "result": report.result}
    return columns, [
        {"job_id": lease.job_id, "name": name, "content": dumps(document)}
        for name, document in documents.items()
        if document is not None
    ]


def _headline(document: dict[str, Any]) -> str:
    return dumps({k: v for k, v in document.items() if not isinstance(v, list | tuple | dict)})


def _keep_best(connection: sa.Connection, job_id: str) -> None:
    """Make the last stored progress the result of a job that was cancelled with no solver."""
    content = connection.scalar(_PART, {"job_id": job_id, "name": "progress"})
    if content is None:
        return
    progress = orjson.loads(content)
    result = {name: progress[name] for name in progress.keys() - {"epoch", "fraction"}}
    result |= {"optimum": None, "gap": None, "stopped": "cancelled", "alternatives": []}
    result["epochs"] = stored_epochs(connection, job_id)
    connection.execute(_PUT_PART, {"job_id": job_id, "name": "result", "content": dumps(result)})
    connection.execute(jobs.update().where(jobs.c.id == job_id).values(headline=_headline(result)))


def stored_epochs(connection: sa.Connection, job_id: str, start: int = 0) -> list[Any]:
    contents = connection.scalars(
        sa.select(epochs.c.content)
        .where(epochs.c.job_id == job_id, epochs.c.number >= start)
        .order_by(epochs.c.number)
    )
    return [orjson.loads(content) for content in contents]


def end_cancelled(connection: sa.Connection, which: sa.ColumnElement[bool]) -> None:
    """End those of the selected jobs that are cancelled and that no solver holds."""
    ended = connection.execute(
        jobs.update()
        .where(which, jobs.c.status == "queued", jobs.c.cancelled_at.is_not(None))
        .values(status="cancelled", finished_at=Now())
        .returning(jobs.c.id, jobs.c.revision)
    ).all()
    for job in ended:
        if job.revision:
            _keep_best(connection, job.id)
    totals.add(connection, "cancelled", len(ended), {})


def current(database: Database) -> Sequence[Row]:
    """The `holder`, `seconds_left` and `seconds_since_cancel` of each lease."""
    with database.read() as connection:
        return connection.execute(_RUNNING).all()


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
            failed = connection.execute(
                jobs.update()
                .where(taken, jobs.c.status == "queued", jobs.c.crashes >= MAX_CRASHES)
                .values(status="failed", error=error, finished_at=Now())
            ).rowcount
            totals.add(connection, "failed", failed, {})
            totals.add(connection, "crashed", len(ids), {})
    return list(ids)
