"""The store in PostgreSQL, over connections on which no wait is endless.

TCP's own timeouts notice a host that has vanished, but not a server that is frozen, or a proxy
that keeps the connection while nothing answers behind it.
"""

import select
import sys
import time
import zlib
from collections.abc import Generator, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from functools import cached_property
from itertools import chain
from typing import Any, TypeVar

import psycopg
import sqlalchemy as sa

from api.store.database import (
    MIGRATION,
    MIGRATION_SECONDS,
    PATIENCE_SECONDS,
    POOL,
    Database,
    driver_of,
)

T = TypeVar("T")
_SILENCE_SECONDS = 10
_MOST_KEPT_BYTES = 2**16


class ImpatientConnection(psycopg.Connection[Any]):
    patience = 0.0  # The seconds of silence after which it closes.

    @cached_property
    def _cursors(self) -> dict[str, psycopg.Cursor[Any]]:
        return {}

    def run(self, sql: str, values: Mapping[str, Any]) -> list[Any]:
        """The rows of a statement that is run often. It is prepared, if that is allowed."""
        cursor = self._cursors.pop(sql, None) or self.cursor()
        cursor.execute(sql, values, prepare=True)
        rows = cursor.fetchall() if cursor.rownumber is not None else []
        # A cursor is a quarter quicker on its last statement, but holds on to what passed through.
        texts = [each for each in chain(values.values(), *rows) if isinstance(each, str)]
        if sum(map(len, texts)) < _MOST_KEPT_BYTES:
            self._cursors[sql] = cursor
        return rows

    def allow_preparing(self) -> None:
        """Lets statements be prepared on request, unless a pooler stands in between.

        Behind PgBouncer, the next transaction may reach a server that has not prepared them. A
        pooler cannot give us the id of one server process, so it makes one up.
        """
        self.autocommit = True
        if self.execute("SELECT pg_backend_pid()").fetchone() == (self.info.backend_pid,):
            self.prepare_threshold = sys.maxsize

    def was_dropped(self) -> bool:
        """A server has nothing to say to an idle connection but goodbye. This saves a ping."""
        if self.closed:
            return True
        poller = select.poll()
        poller.register(self.fileno(), select.POLLIN)
        return bool(poller.poll(0))

    def wait(self, gen: Generator[Any, Any, T], *args: Any, **options: Any) -> T:
        return super().wait(self._timed(gen), *args, **options)

    def _timed(self, steps: Generator[Any, Any, T]) -> Generator[Any, Any, T]:
        """psycopg resumes an operation when the socket is ready, and ten times a second anyway."""
        heard_at = time.monotonic()
        try:
            wanted = next(steps)
            while True:
                if ready := (yield wanted):
                    heard_at = time.monotonic()
                elif time.monotonic() - heard_at > self.patience:
                    self.pgconn.finish()
                    raise psycopg.OperationalError(f"no answer for {self.patience:g} seconds")
                wanted = steps.send(ready)
        except StopIteration as end:
            result: T = end.value
            return result


class Postgres(Database):
    def __init__(self, url: sa.URL) -> None:
        # Without these, a host that vanishes would hold requests and row locks for many minutes.
        timeouts = {"connect_timeout": "3", "tcp_user_timeout": "10000", "keepalives_idle": "5"}
        url = url.set(drivername="postgresql+psycopg", query={**timeouts, **url.query})
        description = f"PostgreSQL at {url.host or 'localhost'}/{url.database}"
        super().__init__(sa.create_engine(url, **POOL), description)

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
        return bool(driver_of(connection).was_dropped())

    def write_once(self) -> AbstractContextManager[sa.Connection]:
        return self.read()

    @contextmanager
    def write(self, *, durable: bool = True, lock: str | None = None) -> Iterator[sa.Connection]:
        patience = MIGRATION_SECONDS if lock == MIGRATION else _SILENCE_SECONDS
        # The server gives up when we do, so that it holds no lock for a client that has gone.
        begin = f"BEGIN; SET LOCAL idle_in_transaction_session_timeout = '{PATIENCE_SECONDS}s'"
        begin += f"; SET LOCAL statement_timeout = '{patience}s'"
        if lock is not None:
            begin += f"; SELECT pg_advisory_xact_lock({zlib.crc32(lock.encode())})"
        with self.read() as connection:
            driver = driver_of(connection)
            driver.patience = patience
            try:
                driver.execute(begin)
                yield connection
                driver.commit()
            finally:
                driver.patience = _SILENCE_SECONDS
