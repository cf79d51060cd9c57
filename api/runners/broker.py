"""Dispatch through Celery on Redis, for solvers on any number of hosts.

A message says only that there is work. The store decides which job runs next and who holds it, so
a message that is lost or delivered twice harms nothing, and the broker's order cannot undo the
fairness between keys.
"""

import logging
import os
import secrets
import threading
from collections.abc import Callable
from queue import Empty, SimpleQueue
from typing import Any
from urllib.parse import parse_qs, urlsplit

from celery import Celery, signals
from kombu.exceptions import KombuError
from redis import RedisError

from api.runners.attempt import run_next
from api.service import Service

log = logging.getLogger(__name__)

_QUEUE = "apicalis"
_TASK = "apicalis.work"
_MOST_MESSAGES = 64  # A task works until the queue is empty, and `remind` calls further workers.
_UNREACHABLE = (KombuError, RedisError, OSError)


def _verifying(url: str) -> str:
    """Kombu checks no certificate unless the URL says so. Ours does unless it says otherwise."""
    parts = urlsplit(url)
    given = parse_qs(parts.query)
    if parts.scheme != "rediss" or "ssl_cert_reqs" in given:
        return url
    wanted = "ssl_cert_reqs=required" + (
        "" if "ssl_check_hostname" in given else "&ssl_check_hostname=true"
    )
    return parts._replace(query="&".join(filter(None, [parts.query, wanted]))).geturl()


def _cause(error: Exception) -> str:
    """Not the error's own text, which might hold the URL's password."""
    if "CERTIFICATE_VERIFY_FAILED" in str(error):
        return "its certificate is not trusted; add ssl_ca_certs=FILE to the URL's query"
    return type(error).__name__


def _call(producer: Any, jobs: int) -> None:
    """The least that version 2 of Celery's protocol asks for, which costs less than `send_task`."""
    for _ in range(min(jobs, _MOST_MESSAGES)):
        producer.publish(
            "[[], {}, null]",
            routing_key=_QUEUE,
            headers={"lang": "py", "task": _TASK, "id": secrets.token_hex(16)},
            content_type="application/json",
            content_encoding="utf-8",
        )


class Broker:
    def __init__(self, url: str) -> None:
        # Celery lets these override its arguments, and they are meant for some other application.
        for name in [name for name in os.environ if name.startswith("CELERY_")]:
            del os.environ[name]
        self._app = Celery("apicalis", broker=_verifying(url), fixups=[])
        self._idle_producers = SimpleQueue[Any]()  # A turn through Celery's pool costs more.
        self._app.conf.update(
            task_default_queue=_QUEUE,
            task_ignore_result=True,
            # A message is acknowledged late, so a busy solver holds back none from an idle one.
            worker_prefetch_multiplier=1,
            worker_enable_remote_control=False,
            worker_cancel_long_running_tasks_on_connection_loss=False,
            broker_connection_max_retries=None,
            broker_connection_retry_on_startup=True,
            broker_transport_options={
                "ack_emulation": False,  # It keeps a copy of each message, in case of a crash.
                "max_retries": 0,
                "socket_connect_timeout": 1,
                "socket_timeout": 5,
            },
        )

    def announce(self, jobs: int) -> None:
        """Never fails: the jobs are stored, and `remind` calls for them once the broker is back."""
        try:
            producer = self._idle_producers.get_nowait()
        except Empty:
            producer = self._app.connection_for_write().Producer(auto_declare=False)
        try:
            _call(producer, jobs)
            self._idle_producers.put(producer)
        except _UNREACHABLE as error:
            producer.connection.collect()
            log.warning("broker unavailable", extra={"cause": _cause(error)})

    def remind(self, jobs: int) -> None:
        """Announce queued jobs again if no message is left for them."""
        try:
            # A connection of its own, because the supervisor that calls this also forks.
            with self._app.connection_for_write() as connection:
                if not connection.default_channel.queue_declare(_QUEUE).message_count:
                    _call(connection.Producer(), jobs)
        except _UNREACHABLE as error:
            log.warning("broker unavailable", extra={"cause": _cause(error)})

    def work(self, service: Service, holder: str) -> None:
        """Be a solver process, until SIGTERM, which lets the current job end."""
        stopping = threading.Event()

        def work_through_queue() -> None:
            try:
                while not stopping.is_set() and run_next(service, holder):
                    pass
            except Exception:
                # Celery would reconnect and leave the job held, or exit as if all were well.
                # A crash gives the job back at once, and counts, so it is not tried for ever.
                log.exception("the solver process failed")
                os._exit(1)

        def strategy(task: Any, app: Celery, consumer: Any) -> Callable[..., None]:
            """The task has no arguments or result. Celery's tracing would cost as much as a small
            solve, so it is called directly."""

            def on_message(message: Any, body: Any, acknowledge: Any, *_: Any) -> None:
                task.run()
                acknowledge(log, consumer.connection_errors)

            return on_message

        def keep_our_logging(**_: Any) -> None:
            """Celery sets up its own only if nothing listens to this signal."""

        self._app.task(name=_TASK, Strategy=staticmethod(strategy))(work_through_queue)
        signals.setup_logging.connect(keep_our_logging, weak=False)
        signals.worker_shutting_down.connect(lambda **_: stopping.set(), weak=False)
        # The solo pool solves in this very process, so our supervisor sees it die at once.
        self._app.Worker(
            pool="solo",
            concurrency=1,
            quiet=True,
            redirect_stdouts=False,
            without_gossip=True,
            without_mingle=True,
            without_heartbeat=True,
        ).start()
