"""The supervisor's chores in the store. Any number of hosts may do them at once."""

import logging
import os
import secrets
import socket
import time

from api.service import Service
from api.store import leases, upkeep
from api.store.database import StoreUnavailable

log = logging.getLogger(__name__)

SWEEP_SECONDS = 1.0
_RETENTION_SECONDS = 60.0
_MOST_REMINDERS = 64


def new_holder() -> str:
    """A name for one solver process of this supervisor, unique across hosts and restarts."""
    return f"{socket.gethostname()} {os.getpid()} {secrets.token_hex(4)}"


def _is_orphan(holder: str) -> bool:
    """Whether the holder's supervisor was on this host and is gone, and so the holder with it."""
    host, pid, _ = holder.rsplit(" ", 2)
    if host != socket.gethostname():
        return False
    try:
        os.kill(int(pid), 0)
    except OSError as error:
        return isinstance(error, ProcessLookupError)
    return False


class Sweeper:
    def __init__(self, service: Service) -> None:
        self._service = service
        self._store_down = False
        self._leases_trusted_from = 0.0
        self._retention_due = 0.0

    def release_orphans(self) -> None:
        """After a crash of the whole service, spare its jobs the wait for their leases to end."""
        for holder in filter(_is_orphan, leases.holders(self._service.database)):
            self.release(holder, "died with its service")

    def release(self, holder: str, crash: str | None) -> None:
        try:
            self._took_back(leases.release(self._service.database, holder, crash), crash)
        except StoreUnavailable as error:
            self._note_outage(error)  # The lease will run out instead.

    def sweep(self) -> None:
        database = self._service.database
        try:
            if self._store_down:
                upkeep.check_writable(database)
                self._store_down = False
                log.info("store available again")
            if time.monotonic() >= self._leases_trusted_from:
                self._took_back(leases.release_expired(database), "let its lease run out")
            if queued := leases.count_queued(database, at_most=_MOST_REMINDERS):
                self._service.dispatcher.remind(queued)
            self._apply_retention()
        except StoreUnavailable as error:
            self._note_outage(error)

    def _apply_retention(self) -> None:
        days = self._service.settings.retention_days
        if not days or time.monotonic() < self._retention_due:
            return
        if deleted := upkeep.delete_old(self._service.database, days * 86400):
            log.info("old jobs deleted", extra={"count": deleted})
        else:
            self._retention_due = time.monotonic() + min(_RETENTION_SECONDS, days * 86400)

    def _took_back(self, job_ids: list[str], crash: str | None) -> None:
        for job_id in job_ids:
            cause = f"its process {crash}" if crash else "shutdown"
            log.warning("job taken back", extra={"job": job_id, "cause": cause})
            self._service.news.publish(job_id)

    def _note_outage(self, error: StoreUnavailable) -> None:
        if not self._store_down:
            log.error("store unavailable", extra={"cause": str(error)})
        self._store_down = True
        # No solver could renew its lease meanwhile, so give them all the time to do it.
        self._leases_trusted_from = time.monotonic() + self._service.settings.lease_seconds
