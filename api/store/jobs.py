"""Jobs as their owners see them: submitted, read, cancelled and deleted.

A job that belongs to another owner does not exist. What solvers write is in `leases`.
"""

import secrets
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import sqlalchemy as sa

from api import result_size
from api.store import endings, idempotency, labels, reports, storage, webhooks
from api.store.database import Database, Now, Row
from api.store.idempotency import Idempotency
from api.store.statement import Statement
from api.store.storage import ROW_BYTES
from api.store.tables import jobs, parts
from api.store.webhooks import Webhook
from api.strict_json import dumps
from engine.job.plan import Plan

UNFINISHED = ("queued", "running")
STATUSES = (*UNFINISHED, "succeeded", "failed", "cancelled")

_TRACE_BYTES = 10_000

Job = Row
Whole = bool | Literal["if ended"]


class QueueFull(Exception):
    """The owner has as many queued jobs as are allowed."""


@dataclass(frozen=True, slots=True)
class NewJob:
    """A document that passed validation, with what listings show of it."""

    request: str
    kind: str
    title: str
    algorithm: str
    instance_id: str | None
    reserved_bytes: int  # Room for what it will report, so that a queue cannot overrun the quota.
    labels: Mapping[str, Any] = field(default_factory=dict)  # `name`, `tags` and `metadata`
    given: str = ""  # The outline of the document as it was posted: see `api.given`.
    warnings: Sequence[str] = ()
    webhook: Webhook | None = None
    external: bool = False  # Then it skips the queue, and runs with no holder: see `trials`.

    @classmethod
    def of(cls, plan: Plan, **extras: Any) -> "NewJob":
        return cls(
            request=dumps(plan.request),
            kind=plan.objective.kind,
            title=plan.objective.title,
            algorithm=plan.request["algorithm"],
            instance_id=plan.request["objective"].get("instance"),
            reserved_bytes=result_size.estimate(plan) + result_size.solution(plan) + _TRACE_BYTES,
            warnings=list(plan.objective.warnings),
            external="external" in plan.request["objective"],
            **extras,
        )


def new_id() -> str:
    """Starts with the time, so that inserts fall on the same few pages of an index."""
    return f"{time.time_ns() // 1_000_000:012x}{secrets.token_hex(10)}"


_OWNED = (jobs.c.id == sa.bindparam("job_id")) & (jobs.c.owner == sa.bindparam("job_owner"))
_QUEUED = jobs.c.status == "queued"
_QUEUE = Statement(
    sa.select(
        sa.select(sa.func.count())
        .where(_QUEUED, jobs.c.lane.in_([sa.bindparam("lane"), sa.bindparam("other_lane")]))
        .scalar_subquery(),
        sa.select(sa.func.min(jobs.c.turn)).where(_QUEUED).scalar_subquery(),
        sa.select(sa.func.max(jobs.c.turn))
        .where(_QUEUED, jobs.c.lane == sa.bindparam("lane"))
        .scalar_subquery(),
    )
)
_INSERT_JOB = Statement(jobs.insert().values(status="queued", created_at=Now()).inline())
_INSERT_REQUEST = Statement(parts.insert().values(name="request"))
_ROW = sa.select(jobs).where(_OWNED)
_PARTS = ("request", "progress", "result")
_GET = {
    False: Statement(_ROW),
    True: Statement(_ROW.add_columns(*map(reports.part_column, _PARTS))),
    "if ended": Statement(
        _ROW.add_columns(
            *(reports.part_column(name, jobs.c.finished_at.is_not(None)) for name in _PARTS)
        )
    ),
}


def submit(
    database: Database,
    owner: str,
    job: NewJob,
    *,
    max_queued: int,
    max_stored: int | None = None,
    repeat: Idempotency | None = None,
) -> tuple[str, bool]:
    """Store a job. Returns its id, and whether it is new rather than a repeat."""
    with database.write(lock=owner) as connection:
        if earlier := idempotency.recall(connection, repeat):
            return earlier, False
        (job_id,) = enqueue(connection, owner, [job], max_queued=max_queued, max_stored=max_stored)
        if job.external:
            started = jobs.update().values(status="running", attempt=1, started_at=Now())
            connection.execute(started.where(jobs.c.id == job_id))
        idempotency.remember(connection, repeat, job_id, job_id=job_id)
    return job_id, True


def lane_of(owner: str, *, runs: bool) -> str:
    """Each owner has two lanes: one for the runs of experiments, and one for single jobs."""
    return f"{owner}/experiments" if runs else owner


def enqueue(
    connection: sa.Connection,
    owner: str,
    new_jobs: Sequence[NewJob],
    *,
    max_queued: int,
    max_stored: int | None = None,
    experiment_id: str | None = None,
) -> list[str]:
    """Queue jobs, within `database.write(lock=owner)`. An experiment's are indexed from 0.

    Jobs run in order of `turn`, and a lane's jobs take successive turns from the head of the
    queue. So lanes alternate, whatever their backlog.
    """
    lane = lane_of(owner, runs=bool(experiment_id))
    lanes = {"lane": lane, "other_lane": lane_of(owner, runs=not experiment_id)}
    [(queued, head, last)] = _QUEUE.run(connection, lanes)
    if queued + len(new_jobs) > max_queued:
        raise QueueFull(f"You have {queued} queued jobs, and at most {max_queued} may wait.")
    first_turn = (head or 0) if last is None else last + 1
    rows = [
        {
            "id": new_id(),
            "owner": owner,
            "experiment_id": experiment_id,
            "experiment_index": index if experiment_id else None,
            "lane": lane,
            "turn": first_turn + index,
            **_columns(job),
        }
        for index, job in enumerate(new_jobs)
    ]
    storage.charge(connection, owner, sum(row["stored_bytes"] for row in rows), max_stored)
    _INSERT_JOB.run_many(connection, rows)
    by_id = {row["id"]: job for row, job in zip(rows, new_jobs, strict=True)}
    requests = [{"job_id": k, "content": job.request} for k, job in by_id.items() if not job.given]
    if requests:
        _INSERT_REQUEST.run_many(connection, requests)
    for job_id, job in by_id.items():
        if job.given:  # One statement for both, since every single job comes this way.
            reports.put_parts(connection, job_id, {"request": job.request, "given": job.given})
        labels.add(connection, job_id, labels.digests(owner, labels.texts_of(job.labels)))
        if job.webhook:
            webhooks.add(connection, owner, job.webhook, job_id=job_id)
    return list(by_id)


def _columns(job: NewJob) -> dict[str, Any]:
    labelled = dumps(job.labels) if job.labels else None
    webhook = webhooks.state(job.webhook.url) if job.webhook else None
    warnings = dumps(job.warnings) if job.warnings else None
    texts = job.request, job.given, labelled, webhook, warnings
    size = sum(len(text or "") for text in texts) + job.reserved_bytes
    return {
        "kind": job.kind,
        "title": job.title,
        "algorithm": job.algorithm,
        "instance_id": job.instance_id,
        "labels": labelled,
        "webhook": webhook,
        "warnings": warnings,
        "reserved_bytes": job.reserved_bytes,
        "stored_bytes": size + ROW_BYTES * (1 + len(list(labels.texts_of(job.labels)))),
    }


def get(database: Database, owner: str, job_id: str, *, whole: Whole = False) -> Job | None:
    """The job's row; `whole` adds its `request`, `progress` and `result`, as JSON text."""
    with database.read() as connection:
        return _GET[whole].first(connection, {"job_id": job_id, "job_owner": owner})


def read_part(database: Database, job: Job, name: str) -> Any:
    """The job's `request`, `given`, `progress`, `result` or `trace`, or None while it has none."""
    with database.read() as connection:
        return reports.read_part(connection, job.id, name)


def read_epochs(database: Database, job: Job, start: int) -> list[Any]:
    """The epochs that have ended, from number `start`."""
    if job.status not in UNFINISHED:
        ended = (read_part(database, job, "result") or {}).get("epochs") or []
        return ended[start:]
    with database.read() as connection:
        return reports.stored_epochs(connection, job.id, start)


def cancel(database: Database, which: sa.ColumnElement[bool]) -> None:
    """End the queued jobs among those selected, and ask the running ones to stop."""
    with database.write() as connection:
        connection.execute(
            jobs.update()
            .where(which, jobs.c.status.in_(UNFINISHED), jobs.c.cancelled_at.is_(None))
            .values(cancelled_at=Now())
        )
        endings.end_cancelled(connection, which)


def delete(database: Database, job: Job) -> None:
    """Remove a job. A solver that is running it finds its lease gone, and stops."""
    with database.write() as connection:
        storage.delete(connection, jobs, jobs.c.id == job.id)
