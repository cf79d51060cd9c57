"""Experiments. A row holds the document; its runs are ordinary jobs, and its status is theirs."""

from collections.abc import Sequence
from typing import Any

import orjson
import sqlalchemy as sa

from api.store import idempotency, storage, webhooks
from api.store.database import Database, Now, Row
from api.store.idempotency import Idempotency
from api.store.jobs import NewJob, enqueue, new_id
from api.store.tables import experiments, jobs, parts
from api.store.webhooks import Webhook
from api.strict_json import dumps

Experiment = Row

_BRIEF = sa.select(*experiments.c["serial", "id", "name", "created_at", "webhook"])


def submit(
    database: Database,
    owner: str,
    runs: Sequence[NewJob],
    *,
    name: str,
    request: Any,
    layout: Any,
    max_queued: int,
    max_stored: int | None = None,
    webhook: Webhook | None = None,
    repeat: Idempotency | None = None,
) -> tuple[str, bool]:
    """Store an experiment with all its runs, or nothing. Returns its id, and whether it is new."""
    experiment_id = new_id()
    texts = {"request": dumps(request), "layout": dumps(layout)}
    if webhook:
        texts["webhook"] = webhooks.state(webhook.url)
    size = storage.ROW_BYTES + sum(map(len, texts.values()))
    insert = experiments.insert().values(
        id=experiment_id, owner=owner, name=name, created_at=Now(), stored_bytes=size, **texts
    )
    with database.write(lock=owner) as connection:
        if earlier := idempotency.recall(connection, repeat):
            return earlier, False
        connection.execute(insert)
        storage.charge(connection, owner, size)
        enqueue(
            connection,
            owner,
            runs,
            max_queued=max_queued,
            max_stored=max_stored,
            experiment_id=experiment_id,
        )
        if webhook:
            webhooks.add(connection, owner, webhook, experiment_id=experiment_id)
        idempotency.remember(connection, repeat, experiment_id, experiment_id=experiment_id)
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


def finished_at(database: Database, experiment_id: str) -> float | None:
    """When its latest run ended."""
    # The addition keeps the planner from searching all ended jobs through their index.
    query = sa.select(sa.func.max(jobs.c.finished_at + 0)).where(
        jobs.c.experiment_id == experiment_id
    )
    with database.read() as connection:
        moment: float | None = connection.scalar(query)
    return moment


def read_traces(database: Database, job_ids: Sequence[str | None]) -> dict[str | None, Any]:
    query = sa.select(parts.c.job_id, parts.c.content)
    with database.read() as connection:
        rows = connection.execute(query.where(parts.c.name == "trace", parts.c.job_id.in_(job_ids)))
        return {row.job_id: orjson.loads(row.content) for row in rows}


def delete(database: Database, experiment_id: str) -> None:
    """Its runs go with it. A solver that holds one finds its lease gone, and stops."""
    with database.write() as connection:
        storage.delete(connection, jobs, jobs.c.experiment_id == experiment_id)
        storage.delete(connection, experiments, experiments.c.id == experiment_id)
