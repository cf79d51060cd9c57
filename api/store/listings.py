"""Listings of jobs, which take no longer as the store grows.

Each index holds the jobs of one status in order of age. A listing takes a page from each range that
it asks for, and keeps the newest of those.
"""

from collections.abc import Collection, Sequence
from functools import lru_cache
from typing import Any

import sqlalchemy as sa

from api.store import labels, tables
from api.store.database import Database
from api.store.jobs import STATUSES, UNFINISHED, Job, lane_of
from api.store.tables import jobs

NO_EXPERIMENT = "none"
_LIMIT = sa.bindparam("limit", type_=sa.Integer)
_BEFORE = sa.bindparam("before", type_=sa.BigInteger)


def newest(
    database: Database,
    owner: str,
    *,
    limit: int,
    before: int | None = None,
    statuses: Collection[str] = (),
    experiment: str | None = None,
    label_texts: Collection[str] = (),
) -> Sequence[Job]:
    """The owner's jobs, newest first, from below the serial number `before`.

    They have one of the `statuses`, all the labels, and that `experiment`.
    """
    wanted = tuple(status for status in STATUSES if not statuses or status in statuses)
    values: dict[str, Any] = {"limit": limit, "before": 2**62 if before is None else before}
    with database.read() as connection:
        if experiment not in (None, NO_EXPERIMENT):
            if label_texts:  # Runs have no labels.
                return []
            query = _runs(wanted)
            values |= {"experiment": experiment, "owner": owner}
        elif label_texts:
            digests = labels.rarest_first(connection, labels.digests(owner, label_texts))
            query = _labelled(wanted, len(digests))
            values |= {f"label_{k}": digest for k, digest in enumerate(digests)}
        else:
            lanes = {lane_of(owner, runs=False), lane_of(owner, runs=experiment is None)}
            query = _in_lanes(wanted, len(lanes))
            values |= {f"lane_{k}": lane for k, lane in enumerate(lanes)}
        return connection.execute(query, values).all()


def _page(query: sa.Select[Any], serial: sa.ColumnElement[int]) -> sa.Select[Any]:
    return query.where(serial < _BEFORE).order_by(serial.desc()).limit(_LIMIT)


def _merged(ranges: Sequence[sa.Select[Any]]) -> sa.Select[Any]:
    """The newest jobs of some ranges, each of which selects serial numbers."""
    pages = [sa.select(_page(each, each.selected_columns[0]).subquery()) for each in ranges]
    found = sa.union_all(*pages).subquery()
    serials = _page(sa.select(found), found.c[0])
    return sa.select(jobs).where(jobs.c.serial.in_(serials)).order_by(jobs.c.serial.desc())


@lru_cache(maxsize=64)
def _in_lanes(statuses: tuple[str, ...], lanes: int) -> sa.Select[Any]:
    serials = sa.select(jobs.c.serial)
    return _merged(
        [
            serials.where(jobs.c.lane == sa.bindparam(f"lane_{k}"), jobs.c.status == status)
            for k in range(lanes)
            for status in statuses
        ]
    )


@lru_cache(maxsize=64)
def _labelled(statuses: tuple[str, ...], count: int) -> sa.Select[Any]:
    first = tables.labels.alias()
    serials = sa.select(first.c.job_serial).where(first.c.digest == sa.bindparam("label_0"))
    for k in range(1, count):
        other = tables.labels.alias()
        same = (
            other.c.job_serial == first.c.job_serial,
            other.c.digest == sa.bindparam(f"label_{k}"),
        )
        serials = serials.where(sa.exists().where(*same))
    ranges = [serials.where(first.c.outcome == each) for each in statuses if each not in UNFINISHED]
    if unfinished := [each for each in statuses if each in UNFINISHED]:
        status = sa.select(jobs.c.status).where(jobs.c.serial == first.c.job_serial)
        has_status = status.correlate(first).scalar_subquery().in_(unfinished)
        ranges.append(serials.where(first.c.outcome == labels.NOT_ENDED, has_status))
    return _merged(ranges)


def _runs(statuses: tuple[str, ...]) -> sa.Select[Any]:
    # The concatenation keeps SQLite from reading all jobs of a status through their index.
    return (
        sa.select(jobs)
        .where(
            jobs.c.experiment_id == sa.bindparam("experiment"),
            jobs.c.owner == sa.bindparam("owner"),
            (jobs.c.status + "").in_(statuses),
            jobs.c.serial < _BEFORE,
        )
        .order_by(jobs.c.experiment_index.desc())
        .limit(_LIMIT)
    )
