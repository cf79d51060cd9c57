"""Live changes, kept in the order of their acceptance so that a restarted job meets them again."""

from typing import Any

import orjson
import sqlalchemy as sa

from api.store.database import Database
from api.store.jobs import UNFINISHED
from api.store.tables import changes, jobs
from api.strict_json import dumps


def read(database: Database, job_id: str, start: int = 0) -> list[dict[str, Any]]:
    with database.read() as connection:
        contents = connection.scalars(
            sa.select(changes.c.content)
            .where(changes.c.job_id == job_id, changes.c.number >= start)
            .order_by(changes.c.number)
        )
        return [orjson.loads(content) for content in contents]


def append(database: Database, job_id: str, number: int, event: dict[str, Any]) -> bool:
    """Store the change after `number` earlier ones, against which it has been checked.

    False if another came in between, or the job has ended or been cancelled.
    """
    with database.write() as connection:
        accepted = connection.execute(
            jobs.update()
            .where(
                jobs.c.id == job_id,
                jobs.c.status.in_(UNFINISHED),
                jobs.c.cancelled_at.is_(None),
                jobs.c.changes_accepted == number,
            )
            .values(changes_accepted=number + 1)
        ).rowcount
        if accepted:
            connection.execute(
                changes.insert().values(job_id=job_id, number=number, content=dumps(event))
            )
    return bool(accepted)
