"""Runs the application under gunicorn, on a socket that the supervisor holds."""

import logging
import select
import selectors
import socket
import struct
import sys
import time
from collections import Counter
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from typing import Any

from flask import Flask
from gunicorn import util
from gunicorn.app.base import BaseApplication
from gunicorn.glogging import Logger
from gunicorn.workers.gthread import ThreadWorker

from api.processes.parent_death import die_with
from api.web.context import Web, web_of
from api.web.errors import CONTENT_TYPE, Problem, problem_text

_SILENCE_SECONDS = 20
_MOST_LINGERING = 256
_NEXT_CALL_MILLISECONDS = 50
_SWITCH_SECONDS = 0.001


def listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    listener = socket.create_server((host, port), family=family, backlog=2048)
    # Connections inherit these, so a client that stalls in mid-request gives its thread back.
    for option in (socket.SO_RCVTIMEO, socket.SO_SNDTIMEO):
        listener.setsockopt(socket.SOL_SOCKET, option, struct.pack("ll", _SILENCE_SECONDS, 0))
    return listener


def _write_problem(client: socket.socket, status: int, reason: str, detail: str) -> None:
    """Stands in for gunicorn's page of HTML, for a request that never reaches the application."""
    body = problem_text(Problem(status, detail or reason)).encode()
    head = (
        f"HTTP/1.1 {status} {reason}\r\nConnection: close\r\nContent-Type: {CONTENT_TYPE}\r\n"
        f"Content-Length: {len(body)}\r\n\r\n"
    )
    util.write_nonblock(client, head.encode() + body)


class _Logger(Logger):  # type: ignore[misc]
    def setup(self, cfg: Any) -> None:
        """Pass gunicorn's warnings to our own handler."""
        super().setup(cfg)
        self.error_log.handlers.clear()
        self.error_log.setLevel(logging.WARNING)
        self.error_log.propagate = True


class _Worker(ThreadWorker):  # type: ignore[misc]
    """This uses the insides of one major version of gunicorn."""

    def handle(self, conn: Any) -> Any:
        """Keeps a client that calls again at once, which saves two hand-overs between threads."""
        while (is_open := super().handle(conn)) is True and self._calls_again(conn):
            pass
        return is_open

    def _calls_again(self, conn: Any) -> bool:
        # With more connections than threads, another may be waiting for this one.
        if self.nr_conns > self.cfg.threads or conn.parser.unreader.buf.getvalue():
            return False
        poller = select.poll()
        poller.register(conn.sock, select.POLLIN)
        return bool(poller.poll(_NEXT_CALL_MILLISECONDS))

    def finish_request(self, conn: Any, fs: Future[Any]) -> None:
        """Lingers on a closing connection without blocking.

        A server reads on until the client hangs up, lest a reset cut its response short. gunicorn
        does so on its main loop, which then serves no one. Here the connection joins those that
        are polled, and is closed with them if it stays too long.
        """
        if fs.cancelled() or fs.exception() or fs.result():
            super().finish_request(conn, fs)
            return
        with suppress(OSError, ValueError):
            conn.sock.shutdown(socket.SHUT_WR)
            if len(self.pending_conns) < _MOST_LINGERING:
                conn.sock.setblocking(False)
                self.poller.register(conn.sock, selectors.EVENT_READ, partial(self._drain, conn))
                conn.timeout = time.monotonic() + self.cfg.keepalive
                self.pending_conns.append(conn)
                return
        self._close(conn)

    def _drain(self, conn: Any, client: socket.socket) -> None:
        with suppress(OSError):
            if client.recv(1 << 16):
                return
        self.poller.unregister(client)
        self.pending_conns.remove(conn)
        self._close(conn)

    def _close(self, conn: Any) -> None:
        self.nr_conns -= 1
        conn.close()


class _Gunicorn(BaseApplication):  # type: ignore[misc]
    def __init__(self, app: Flask, listener: socket.socket) -> None:
        self._app = app
        self._web: Web = web_of(app)
        self._descriptor = listener.detach()
        super().__init__()

    def load(self) -> Flask:
        return self._app

    def load_config(self) -> None:
        settings = self._web.service.settings
        options = {
            "bind": f"fd://{self._descriptor}",
            "workers": settings.web_workers,
            "worker_class": _Worker,
            "threads": self._web.workload.threads,
            "worker_connections": self._web.workload.threads + 600,
            "keepalive": 5,
            "timeout": 120,
            "logger_class": _Logger,
            "control_socket_disable": True,
            "pre_fork": self._assign_slot,
            "post_fork": self._start_worker,
        }
        for name, value in options.items():
            self.cfg.set(name, value)

    def _assign_slot(self, arbiter: Any, worker: Any) -> None:
        """A worker inherits the wakeup and the counters of the one that it replaces."""
        taken = Counter(other.slot for other in arbiter.WORKERS.values())
        worker.slot = min(range(self._web.service.settings.web_workers), key=taken.__getitem__)

    def _start_worker(self, arbiter: Any, worker: Any) -> None:
        die_with(worker.ppid)
        util.write_error = _write_problem
        # As plain attributes, since each request reads dozens of them.
        vars(worker.cfg).update({name: each.get() for name, each in worker.cfg.settings.items()})
        # A small request waits this long for a busy thread, at each of its dozens of system calls.
        sys.setswitchinterval(_SWITCH_SECONDS)
        self._web.metrics.slot = worker.slot
        self._web.waiters.open(
            partial(self._web.service.news.read, worker.slot), closing=lambda: not worker.alive
        )


def run(app: Flask, listener: socket.socket) -> None:
    _Gunicorn(app, listener).run()
