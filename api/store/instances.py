"""Uploaded instance files."""

import hashlib
from collections.abc import Collection, Sequence
from typing import Any

import orjson
import sqlalchemy as sa

from api.store import idempotency, storage
from api.store.database import Database, Now, Row
from api.store.idempotency import Idempotency
from api.store.jobs import UNFINISHED, lane_of
from api.store.tables import instances, jobs
from api.strict_json import dumps

_DESCRIBED = sa.select(
    instances.c.serial, instances.c.id, instances.c.description, instances.c.created_at
)


def _owned(owner: str, instance_id: str) -> sa.ColumnElement[bool]:
    return (instances.c.id == instance_id) & (instances.c.owner == owner)


def add(
    database: Database,
    owner: str,
    content: bytes,
    description: dict[str, Any],
    details: dict[str, Any],
    *,
    max_stored: int | None = None,
    repeat: Idempotency | None = None,
) -> Row:
    """Store a file. The id is a digest, so an upload that is repeated is stored once.

    `details` join the description, and play no part in the id.
    """
    text = dumps(description)
    instance_id = hashlib.sha256(f"{owner}\n{text}\n".encode() + content).hexdigest()[:32]
    text = dumps(description | details)
    query = _DESCRIBED.where(_owned(owner, instance_id))
    with database.write(lock=owner) as connection:
        if earlier := idempotency.recall(connection, repeat):
            return connection.execute(_DESCRIBED.where(_owned(owner, earlier))).one()
        if connection.execute(query).first() is None:
            size = storage.ROW_BYTES + len(content) + len(text)
            storage.charge(connection, owner, size, max_stored)
            row = {"id": instance_id, "owner": owner, "description": text, "content": content}
            connection.execute(
                instances.insert().values(created_at=Now(), stored_bytes=size, **row)
            )
        elif repeat:  # A further key for the same file takes room too.
            storage.charge(connection, owner, storage.ROW_BYTES, max_stored)
            grown = instances.c.stored_bytes + storage.ROW_BYTES
            connection.execute(
                instances.update().where(_owned(owner, instance_id)).values(stored_bytes=grown)
            )
        idempotency.remember(connection, repeat, instance_id, instance_id=instance_id)
        return connection.execute(query).one()


def get(database: Database, owner: str, instance_id: str) -> Row | None:
    with database.read() as connection:
        return connection.execute(_DESCRIBED.where(_owned(owner, instance_id))).first()


def names(database: Database, owner: str, instance_ids: Collection[str]) -> dict[str, str]:
    """Of those that are still here, by id."""
    query = _DESCRIBED.where(instances.c.owner == owner, instances.c.id.in_(instance_ids))
    with database.read() as connection:
        return {row.id: orjson.loads(row.description)["name"] for row in connection.execute(query)}


def read_content(database: Database, owner: str, instance_id: str) -> bytes | None:
    with database.read() as connection:
        query = sa.select(instances.c.content).where(_owned(owner, instance_id))
        content: bytes | None = connection.scalar(query)
    return content


def newest(
    database: Database, owner: str, *, limit: int, before: int | None = None
) -> Sequence[Row]:
    query = _DESCRIBED.where(instances.c.owner == owner)
    if before is not None:
        query = query.where(instances.c.serial < before)
    with database.read() as connection:
        return connection.execute(query.order_by(instances.c.serial.desc()).limit(limit)).all()


def delete_unless_needed(database: Database, owner: str, instance_id: str) -> bool:
    """False if a job that has not ended names the instance."""
    lanes = [lane_of(owner, runs=runs) for runs in (False, True)]
    needed = sa.exists().where(
        jobs.c.lane.in_(lanes), jobs.c.status.in_(UNFINISHED), jobs.c.instance_id == instance_id
    )
    with database.write(lock=owner) as connection:
        if connection.scalar(sa.select(needed)):
            return False
        storage.delete(connection, instances, _owned(owner, instance_id))
    return True
