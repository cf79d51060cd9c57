"""Brings a store to this version's schema, and refuses one from a newer version."""

from pathlib import Path

import sqlalchemy as sa

from api.store.connecting import connect
from api.store.database import MIGRATION, Database, StoreError

MIGRATIONS = Path(__file__).parent / "migrations"


def open_store(url: str, data_dir: Path) -> Database:
    database = connect(url, data_dir)
    try:
        _migrate(database)
    finally:
        database.close()
    return database


def _migrate(database: Database) -> None:
    # A migration's file name starts with its revision, so most starts need not import Alembic.
    known = sorted(path.name[:4] for path in MIGRATIONS.glob("versions/[0-9]*.py"))
    with database.read() as connection:
        found = _revision(connection)
    if found == known[-1]:
        return
    if found is not None and found not in known:
        raise StoreError(
            f"{database.description} was written by a newer apicalis (schema {found}; this version"
            f" knows up to {known[-1]}). It has not been changed. Upgrade apicalis to use it."
        )

    from alembic import command, config

    # One transaction under one lock: a second process waits, then finds nothing left to do.
    with database.write(lock=MIGRATION) as connection:
        options = config.Config(attributes={"connection": connection})
        options.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
        command.upgrade(options, "head")


def _revision(connection: sa.Connection) -> str | None:
    if not sa.inspect(connection).has_table("alembic_version"):
        return None
    revision: str | None = connection.scalar(sa.text("SELECT version_num FROM alembic_version"))
    return revision
