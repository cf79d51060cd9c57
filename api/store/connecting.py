"""Chooses the database that the settings name."""

from pathlib import Path

import sqlalchemy as sa

from api.store.database import Database, StoreError
from api.store.sqlite import Sqlite

_SQLITE_FILE = "apicalis.db"


def connect(url: str, data_dir: Path) -> Database:
    """The database at `url`, or without one the SQLite file in `data_dir`."""
    if not url:
        return Sqlite(data_dir / _SQLITE_FILE)
    try:
        parsed = sa.make_url(url)
    except (sa.exc.ArgumentError, ValueError):
        parsed = None
    if parsed and parsed.get_backend_name() == "sqlite" and parsed.database:
        return Sqlite(Path(parsed.database))
    if not parsed or parsed.get_backend_name() not in ("postgresql", "postgres"):
        raise StoreError("the database URL must look like postgresql://USER:PASSWORD@HOST/NAME")
    try:
        from api.store.postgres import Postgres

        return Postgres(parsed)
    except ImportError as error:
        raise StoreError('PostgreSQL needs the cluster extra: pip install ".[cluster]"') from error
