"""The store as one file, to which one process writes at a time."""

import fcntl
import os
import sqlite3
import threading
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import sqlalchemy as sa

from api.store.database import (
    MIGRATION,
    MIGRATION_SECONDS,
    PATIENCE_SECONDS,
    POOL,
    Database,
    StoreBusy,
    StoreError,
    StoreUnavailable,
    driver_of,
)

_OLDEST_SQLITE = (3, 35)  # for RETURNING and DROP COLUMN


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
            sa.create_engine("sqlite://", creator=self._connect, poolclass=sa.QueuePool, **POOL),
            f"SQLite {sqlite3.sqlite_version} at {self._path}",
        )

    def _connect(self) -> sqlite3.Connection:
        connection = sqlite3.connect(
            f"{self._path.as_uri()}?mode=rw",
            uri=True,
            timeout=PATIENCE_SECONDS,
            isolation_level=None,
            check_same_thread=False,
            factory=_SqliteConnection,
        )
        connection.execute("PRAGMA foreign_keys = ON")
        connection.execute("PRAGMA journal_size_limit = 67108864")
        return connection

    @contextmanager
    def _exclusively(self, patience: float = PATIENCE_SECONDS) -> Iterator[None]:
        """One writer at a time. SQLite's own wait sleeps for up to 100 ms, and starves some.

        Checkpoints run within commits, so this also rules out the race between a writer and a
        checkpoint that can corrupt the log before SQLite 3.51.3.
        """
        deadline = time.monotonic() + patience
        if not self._turnstile.acquire(timeout=PATIENCE_SECONDS):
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
        patience = MIGRATION_SECONDS if lock == MIGRATION else PATIENCE_SECONDS
        with self._exclusively(patience), self.read() as connection:
            driver = driver_of(connection)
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
