"""A solver process of the local pool."""

import signal
import threading

from api.processes.wakeups import Wakeup, WorkWakeup
from api.runners.attempt import run_next
from api.service import Service


def work(service: Service, wakeup: WorkWakeup, holder: str) -> None:
    """Run jobs until SIGTERM, which lets the current one end."""
    stopping, signals = threading.Event(), Wakeup()
    signal.set_wakeup_fd(signals.writer)
    signal.signal(signal.SIGTERM, lambda *_: stopping.set())
    sleep, more = wakeup.sleeper(signals), True
    while not stopping.is_set():
        if wakeup.take_one() or more:
            more = run_next(service, holder)
        else:
            sleep()
