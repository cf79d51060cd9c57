"""What each owner stores, counted in the transactions that add to it or delete from it.

Every job, experiment and upload has its `stored_bytes`, and an owner's row here is their sum.
"""

from collections import Counter

import sqlalchemy as sa

from api.settings import MEGABYTE
from api.store.database import Database
from api.store.statement import Statement
from api.store.tables import jobs, storage

ROW_BYTES = 500  # Charged for each row beside its content: its keys, indexes and small columns.

_UPSERT = (
    "INSERT INTO storage (owner, bytes) VALUES (:owner, :more)"
    " ON CONFLICT (owner) DO UPDATE SET bytes = storage.bytes + excluded.bytes"
)
_ADD = Statement(sa.text(_UPSERT))
_ADD_AND_READ = Statement(sa.text(f"{_UPSERT} RETURNING bytes").columns(storage.c.bytes))
_GROW_JOB = (
    jobs.update()
    .where(jobs.c.id == sa.bindparam("job_id"))
    .values(stored_bytes=jobs.c.stored_bytes + sa.bindparam("more"))
)


class StorageFull(Exception):
    """The owner would store more than is allowed."""


def charge(connection: sa.Connection, owner: str, size: int, limit: int | None = None) -> None:
    """Count `size` more bytes. Past a `limit`, StorageFull undoes the transaction."""
    values = {"owner": owner, "more": size}
    if limit is None:
        _ADD.run(connection, values)
        return
    [(total,)] = _ADD_AND_READ.run(connection, values)
    if total > limit:
        raise StorageFull(
            f"You store {(total - size) / MEGABYTE:,.1f} MB, this needs {size / MEGABYTE:,.1f} MB "
            f"more, and the limit is {limit / MEGABYTE:,.0f} MB. Delete jobs, experiments or "
            "instances that you no longer need."
        )


def charge_job(
    connection: sa.Connection, owner: str, job_id: str, size: int, limit: int | None = None
) -> None:
    """As `charge`, for something that is added to a job and deleted with it."""
    connection.execute(_GROW_JOB, {"job_id": job_id, "more": size})
    charge(connection, owner, size, limit)


def delete(connection: sa.Connection, table: sa.Table, which: sa.ColumnElement[bool]) -> None:
    """Delete jobs, experiments or uploads, and give their owners the room back."""
    freed = Counter[str]()
    statement = table.delete().where(which).returning(table.c.owner, table.c.stored_bytes)
    for row in connection.execute(statement).all():
        freed[row.owner] += row.stored_bytes
    for owner in sorted(freed):
        charge(connection, owner, -freed[owner])


def used(database: Database, owner: str) -> int:
    with database.read() as connection:
        return connection.scalar(sa.select(storage.c.bytes).where(storage.c.owner == owner)) or 0
