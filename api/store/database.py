"""Connections and transactions, as far as SQLite and PostgreSQL have them in common."""

import sqlite3
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any, NoReturn

import sqlalchemy as sa
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql.functions import FunctionElement

Row = sa.Row[*tuple[Any, ...]]

MIGRATION = "migration"  # The lock of the one transaction that may take long.
PATIENCE_SECONDS = 15
MIGRATION_SECONDS = 3600
POOL: dict[str, Any] = {
    "isolation_level": "AUTOCOMMIT",  # Reads need no transaction; `write` begins its own.
    "pool_size": 4,
    "max_overflow": 6,
    "pool_timeout": PATIENCE_SECONDS,
    "pool_use_lifo": True,
    "hide_parameters": True,
}


class StoreError(Exception):
    """The store cannot be used, for the reason given."""


class StoreUnavailable(StoreError):
    """The disk is full or the database is out of reach. Trying again later may succeed."""


class StoreBusy(StoreUnavailable):
    """Another process does not finish its write."""


class Now(FunctionElement[float]):
    """Unix time by the database's clock, so that hosts need not agree on theirs."""

    type = sa.Double()
    inherit_cache = True


@compiles(Now, "sqlite")
def _sqlite_now(*_: Any, **__: Any) -> str:
    return "((julianday('now') - 2440587.5) * 86400.0)"


@compiles(Now, "postgresql")
def _postgres_now(*_: Any, **__: Any) -> str:
    return "date_part('epoch', statement_timestamp())"


class Database(ABC):
    def __init__(self, engine: sa.Engine, description: str) -> None:
        self.engine = engine
        self.description = description
        # The last connection stays out of the pool, since a turn through that costs more than a
        # small statement does.
        self._spare: list[sa.Connection] = []

    @contextmanager
    def read(self) -> Iterator[sa.Connection]:
        """A connection on which each statement sees the latest commit."""
        try:
            connection = self._take()
            try:
                yield connection
            except BaseException as error:
                with connection:  # Closing it rolls back.
                    _raise_as_sqlalchemy_would(error, connection)
            if self._spare or connection.invalidated:
                connection.close()
            else:
                self._spare.append(connection)
        except (sa.exc.IntegrityError, sa.exc.DataError):
            raise
        except sa.exc.DBAPIError as error:
            raise StoreUnavailable(str(error.orig).partition("\n")[0]) from error
        except (sa.exc.TimeoutError, sqlite3.OperationalError) as error:
            raise StoreUnavailable(str(error)) from error

    def _take(self) -> sa.Connection:
        try:
            spare = self._spare.pop()
        except IndexError:
            pass
        else:
            if not self._was_dropped(spare):
                return spare
            spare.invalidate()
            spare.close()
        connection = self.engine.connect()
        # This sends nothing. It keeps Alembic from ending a transaction that `write` has begun.
        connection.begin()
        return connection

    def _was_dropped(self, connection: sa.Connection) -> bool:
        return False

    @abstractmethod
    def write(
        self, *, durable: bool = True, lock: str | None = None
    ) -> AbstractContextManager[sa.Connection]:
        """A short transaction. Those that name the same `lock` run one at a time.

        What a caller was promised must be `durable`: on disk before the commit returns. What a
        solver writes need not be, since the job would run again if a power cut undid it.
        """

    def write_once(self) -> AbstractContextManager[sa.Connection]:
        """For a single statement that waits for no lock, and need not be durable."""
        return self.write(durable=False)

    def close(self) -> None:
        """Close idle connections. None may cross a fork; the next use opens new ones."""
        while self._spare:
            self._spare.pop().close()
        self.engine.dispose()


def driver_of(connection: sa.Connection) -> Any:
    return connection.connection.dbapi_connection


def _raise_as_sqlalchemy_would(error: BaseException, connection: sa.Connection) -> NoReturn:
    """The error may be from a statement that the driver itself was given."""
    dialect = connection.dialect
    if not isinstance(error, dialect.loaded_dbapi.Error):
        raise error
    if not connection.invalidated and dialect.is_disconnect(error, driver_of(connection), None):
        connection.invalidate(error)
    raise sa.exc.DBAPIError.instance(None, None, error, dialect.loaded_dbapi.Error) from error
