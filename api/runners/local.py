"""A solver process of the local pool."""

import select
import signal
import threading

from api.runners.attempt import run_next
from api.runners.bells import Bell, WorkBell
from api.service import Service


def work(service: Service, bell: WorkBell, holder: str) -> None:
    """Run jobs until SIGTERM, which lets the current one end."""
    stopping, signals = threading.Event(), Bell()
    signal.set_wakeup_fd(signals.writer)
    signal.signal(signal.SIGTERM, lambda *_: stopping.set())
    while not stopping.is_set():
        bell.take(1)
        if not run_next(service, holder):
            select.select([bell, signals], [], [])
