"""Connections and transactions, and all that differs between SQLite and PostgreSQL."""

import fcntl
import os
import sqlite3
import threading
import time
import zlib
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import AbstractContextManager, closing, contextmanager
from pathlib import Path
from typing import Any, NoReturn

import sqlalchemy as sa
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql.functions import FunctionElement

Row = sa.Row[*tuple[Any, ...]]

SQLITE_FILE = "apicalis.db"
MIGRATION = "migration"  # The lock of the one transaction that may take long.
_OLDEST_SQLITE = (3, 35)  # for RETURNING and DROP COLUMN
_PATIENCE_SECONDS = 15
_SILENCE_SECONDS = 10
_MIGRATION_SECONDS = 3600
_POOL: dict[str, Any] = {
    "isolation_level": "AUTOCOMMIT",  # Reads need no transaction; `write` begins its own.
    "pool_size": 4,
    "max_overflow": 6,
    "pool_timeout": _PATIENCE_SECONDS,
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


def _driver(connection: sa.Connection) -> Any:
    return connection.connection.dbapi_connection


def _raise_as_sqlalchemy_would(error: BaseException, connection: sa.Connection) -> NoReturn:
    """The error may be from a statement that the driver itself was given."""
    dialect = connection.dialect
    if not isinstance(error, dialect.loaded_dbapi.Error):
        raise error
    if not connection.invalidated and dialect.is_disconnect(error, _driver(connection), None):
        connection.invalidate(error)
    raise sa.exc.DBAPIError.instance(None, None, error, dialect.loaded_dbapi.Error) from error


class _SqliteConnection(sqlite3.Connection):
    is_durable: bool | None = None  # as it was last told


class Sqlite(Database):
    def __init__(self, path: Path) -> None:
        if sqlite3.sqlite_version_info < _OLDEST_SQLITE:
            raise StoreError(
                f"this Python has SQLite {sqlite3.sqlite_version}, and 3.35 or later is needed. "
                "Use a newer Python or system library, or PostgreSQL."
            )
        self._path = path.absolute()
        self._file = str(self._path)
        self._turnstile = threading.Lock()
        try:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            if not self._path.exists():
                self._path.touch(mode=0o600)
            self._inode = self._path.stat().st_ino
            with self._exclusively(), closing(self._connect()) as connection:
                if not connection.execute("PRAGMA schema_version").fetchone()[0]:
                    connection.execute("PRAGMA journal_mode = WAL")
        except (OSError, sqlite3.Error) as error:
            raise StoreError(f"cannot open {self._path}: {error}") from error
        super().__init__(
            sa.create_engine("sqlite://", creator=self._connect, poolclass=sa.QueuePool, **_POOL),
            f"SQLite {sqlite3.sqlite_version} at {self._path}",
        )

    def _connect(self) -> sqlite3.Connection:
        connection = sqlite3.connect(
            f"{self._path.as_uri()}?mode=rw",
            uri=True,
            timeout=_PATIENCE_SECONDS,
            isolation_level=None,
            check_same_thread=False,
            factory=_SqliteConnection,
        )
        connection.execute("PRAGMA foreign_keys = ON")
        connection.execute("PRAGMA journal_size_limit = 67108864")
        return connection

    @contextmanager
    def _exclusively(self, patience: float = _PATIENCE_SECONDS) -> Iterator[None]:
        """One writer at a time. SQLite's own wait sleeps for up to 100 ms, and starves some.

        Checkpoints run within commits, so this also rules out the race between a writer and a
        checkpoint that can corrupt the log before SQLite 3.51.3.
        """
        deadline = time.monotonic() + patience
        if not self._turnstile.acquire(timeout=_PATIENCE_SECONDS):
            raise StoreBusy("too many writes are waiting")
        try:
            # A write to a file that has been deleted or replaced would succeed, and be lost.
            if os.stat(self._file).st_ino != self._inode:
                raise StoreUnavailable(f"{self._path} has been replaced")
            lock = os.open(f"{self._file}-lock", os.O_WRONLY | os.O_CREAT, 0o666)
            try:
                _lock(lock, deadline)
                yield
            finally:
                os.close(lock)
        except OSError as error:
            raise StoreUnavailable(str(error)) from error
        finally:
            self._turnstile.release()

    @contextmanager
    def write(self, *, durable: bool = True, lock: str | None = None) -> Iterator[sa.Connection]:
        patience = _MIGRATION_SECONDS if lock == MIGRATION else _PATIENCE_SECONDS
        with self._exclusively(patience), self.read() as connection:
            driver = _driver(connection)
            if driver.is_durable is not durable:
                driver.execute(f"PRAGMA synchronous = {'FULL' if durable else 'NORMAL'}")
                driver.is_durable = durable
            driver.execute("BEGIN IMMEDIATE")
            yield connection
            driver.execute("COMMIT")


def _lock(descriptor: int, deadline: float) -> None:
    pause = 0.00005
    while True:
        try:
            return fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            if time.monotonic() > deadline:
                raise StoreBusy("another process does not finish its write") from None
        time.sleep(pause)
        pause = min(1.5 * pause, 0.001)


class Postgres(Database):
    def __init__(self, url: sa.URL) -> None:
        from api.store.postgres import ImpatientConnection

        # Without these, a host that vanishes would hold requests and row locks for many minutes.
        timeouts = {"connect_timeout": "3", "tcp_user_timeout": "10000", "keepalives_idle": "5"}
        url = url.set(drivername="postgresql+psycopg", query={**timeouts, **url.query})
        description = f"PostgreSQL at {url.host or 'localhost'}/{url.database}"
        super().__init__(sa.create_engine(url, **_POOL), description)

        @sa.event.listens_for(self.engine, "do_connect")
        def open_connection(_: Any, __: Any, arguments: Any, options: Any) -> ImpatientConnection:
            connection = ImpatientConnection.connect(*arguments, **options, prepare_threshold=None)
            connection.patience = _SILENCE_SECONDS
            connection.allow_preparing()
            return connection

        @sa.event.listens_for(self.engine, "checkout")
        def replace_if_dropped(connection: ImpatientConnection, *_: Any) -> None:
            if connection.was_dropped():
                raise sa.exc.InvalidatePoolError

    def _was_dropped(self, connection: sa.Connection) -> bool:
        return bool(_driver(connection).was_dropped())

    def write_once(self) -> AbstractContextManager[sa.Connection]:
        return self.read()

    @contextmanager
    def write(self, *, durable: bool = True, lock: str | None = None) -> Iterator[sa.Connection]:
        patience = _MIGRATION_SECONDS if lock == MIGRATION else _SILENCE_SECONDS
        # The server gives up when we do, so that it holds no lock for a client that has gone.
        begin = f"BEGIN; SET LOCAL idle_in_transaction_session_timeout = '{_PATIENCE_SECONDS}s'"
        begin += f"; SET LOCAL statement_timeout = '{patience}s'"
        if lock is not None:
            begin += f"; SELECT pg_advisory_xact_lock({zlib.crc32(lock.encode())})"
        with self.read() as connection:
            driver = _driver(connection)
            driver.patience = patience
            try:
                driver.execute(begin)
                yield connection
                driver.commit()
            finally:
                driver.patience = _SILENCE_SECONDS


def connect(url: str, data_dir: Path) -> Database:
    """The database at `url`, or without one the SQLite file in `data_dir`."""
    if not url:
        return Sqlite(data_dir / SQLITE_FILE)
    try:
        parsed = sa.make_url(url)
    except (sa.exc.ArgumentError, ValueError):
        parsed = None
    if parsed and parsed.get_backend_name() == "sqlite" and parsed.database:
        return Sqlite(Path(parsed.database))
    if not parsed or parsed.get_backend_name() not in ("postgresql", "postgres"):
        raise StoreError("the database URL must look like postgresql://USER:PASSWORD@HOST/NAME")
    try:
        return Postgres(parsed)
    except ImportError as error:
        raise StoreError('PostgreSQL needs the cluster extra: pip install ".[cluster]"') from error
