"""Experiments. A row holds the document; its runs are ordinary jobs, and its status is theirs."""

from collections.abc import Sequence
from typing import Any

import orjson
import sqlalchemy as sa

from api.store.database import Database, Now
from api.store.jobs import Idempotency, NewJob, enqueue, find_repeat, new_id
from api.store.tables import experiments, jobs, parts
from api.strict_json import dumps

Experiment = sa.Row[*tuple[Any, ...]]

_BRIEF = sa.select(
    experiments.c.serial, experiments.c.id, experiments.c.name, experiments.c.created_at
)


def submit(
    database: Database,
    owner: str,
    runs: Sequence[NewJob],
    *,
    name: str,
    request: Any,
    layout: Any,
    max_queued: int,
    idempotency: Idempotency | None = None,
) -> tuple[str, bool]:
    """Store an experiment with all its runs, or nothing. Returns its id, and whether it is new."""
    experiment_id = new_id()
    key, fingerprint = idempotency or (None, None)
    insert = experiments.insert().values(
        id=experiment_id,
        owner=owner,
        name=name,
        request=dumps(request),
        layout=dumps(layout),
        idempotency_key=key,
        fingerprint=fingerprint,
        created_at=Now(),
    )
    with database.write(lock=owner) as connection:
        if idempotency and (earlier := find_repeat(connection, experiments, owner, idempotency)):
            return earlier, False
        connection.execute(insert)
        enqueue(connection, owner, runs, max_queued=max_queued, experiment_id=experiment_id)
    return experiment_id, True


def get(database: Database, owner: str, experiment_id: str) -> Experiment | None:
    """With its `request` and `layout`, as JSON text."""
    query = _BRIEF.add_columns(experiments.c.request, experiments.c.layout)
    with database.read() as connection:
        return connection.execute(
            query.where(experiments.c.id == experiment_id, experiments.c.owner == owner)
        ).first()


def newest(
    database: Database, owner: str, *, limit: int, before: int | None = None
) -> Sequence[Experiment]:
    query = _BRIEF.where(experiments.c.owner == owner)
    if before is not None:
        query = query.where(experiments.c.serial < before)
    with database.read() as connection:
        return connection.execute(query.order_by(experiments.c.serial.desc()).limit(limit)).all()


def count_runs(database: Database, experiment_id: str) -> dict[str, int]:
    """How many runs have each status."""
    query = sa.select(jobs.c.status, sa.func.count()).where(jobs.c.experiment_id == experiment_id)
    with database.read() as connection:
        return dict(connection.execute(query.group_by(jobs.c.status)).all())


def read_runs(database: Database, experiment_id: str) -> Sequence[Any]:
    columns = jobs.c["id", "experiment_index", "status", "headline", "error"]
    with database.read() as connection:
        query = sa.select(*columns).where(jobs.c.experiment_id == experiment_id)
        return connection.execute(query).all()


def last_unfinished(database: Database, experiment_id: str) -> str | None:
    """The id of the run that is likely to end last."""
    with database.read() as connection:
        job_id: str | None = connection.scalar(
            sa.select(jobs.c.id)
            .where(jobs.c.experiment_id == experiment_id, jobs.c.finished_at.is_(None))
            .order_by(jobs.c.experiment_index.desc())
            .limit(1)
        )
    return job_id


def read_traces(database: Database, job_ids: Sequence[str | None]) -> dict[str | None, Any]:
    query = sa.select(parts.c.job_id, parts.c.content)
    with database.read() as connection:
        rows = connection.execute(query.where(parts.c.name == "trace", parts.c.job_id.in_(job_ids)))
        return {row.job_id: orjson.loads(row.content) for row in rows}


def delete(database: Database, experiment_id: str) -> None:
    """Its runs go with it. A solver that holds one finds its lease gone, and stops."""
    with database.write() as connection:
        connection.execute(experiments.delete().where(experiments.c.id == experiment_id))
