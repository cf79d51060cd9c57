"""Wake-up calls between the processes of one service, over pipes made before they fork.

A call is a hint that saves a wait, and may be lost: the store holds the truth, and is also
polled.
"""

import contextlib
import os
import select
from collections.abc import Iterator

JOB_ID_BYTES = 32
_MOST_ANNOUNCED = 256  # A solver that wakes works until the queue is empty, so more add nothing.


class Wakeup:
    def __init__(self) -> None:
        self._reader, self.writer = os.pipe()
        os.set_blocking(self._reader, False)
        os.set_blocking(self.writer, False)

    def fileno(self) -> int:
        return self._reader

    def send(self, message: bytes) -> None:
        with contextlib.suppress(BlockingIOError):
            os.write(self.writer, message)

    def take(self, size: int) -> bytes:
        try:
            return os.read(self._reader, size)
        except BlockingIOError:
            return b""


class WorkWakeup(Wakeup):
    """Tells the local solvers that jobs are queued: one byte for each."""

    def announce(self, jobs: int) -> None:
        self.send(bytes(min(jobs, _MOST_ANNOUNCED)))

    def remind(self, jobs: int) -> None:
        """Announce queued jobs again if no wake-up is left for them."""
        if not select.select([self], [], [], 0)[0]:
            self.announce(jobs)


class JobNews:
    """Tells every web process that a job has changed."""

    def __init__(self, listeners: int) -> None:
        self._wakeups = [Wakeup() for _ in range(listeners)]

    def publish(self, job_id: str) -> None:
        for wakeup in self._wakeups:
            wakeup.send(job_id.encode())

    def listen(self, slot: int) -> Iterator[str]:
        wakeup = self._wakeups[slot]
        os.set_blocking(wakeup.fileno(), True)
        while True:
            yield wakeup.take(JOB_ID_BYTES).decode()
