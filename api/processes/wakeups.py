"""Wake-up calls between the processes of one service, over pipes made before they fork.

A call is a hint that saves a wait, and may be lost: the store holds the truth, and is also
polled.
"""

import contextlib
import os
import select
import sys
from collections.abc import Callable
from functools import partial

JOB_ID_BYTES = 32
_EPOLLEXCLUSIVE = 1 << 28  # A Python built against an old C library lacks the name.
_MOST_ANNOUNCED = 256  # A solver that wakes works until the queue is empty, so more add nothing.
_PIPE_BYTES = 2**16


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
        """Calls that are left are sent again, as the one solver that they woke may have died."""
        self.announce(max(jobs, len(self.take(_MOST_ANNOUNCED))))

    def take_one(self) -> bool:
        """Sends the other calls again, since several that came at once have woken one solver."""
        calls = self.take(_MOST_ANNOUNCED)
        if calls[1:]:
            self.send(calls[1:])
        return bool(calls)

    def sleeper(self, other: Wakeup) -> Callable[[], object]:
        """What a solver calls to sleep until a call comes here, or to the `other`.

        On Linux a call wakes only the first idle solver, whose caches are then still warm.
        """
        if sys.platform != "linux":
            return partial(select.select, [self, other], [], [])
        poller = select.epoll()
        poller.register(self, select.EPOLLIN | _EPOLLEXCLUSIVE)
        poller.register(other, select.EPOLLIN)
        return poller.poll


class JobNews:
    """Tells every web process that a job has changed."""

    def __init__(self, listeners: int) -> None:
        self._wakeups = [Wakeup() for _ in range(listeners)]

    def publish(self, job_id: str) -> None:
        for wakeup in self._wakeups:
            wakeup.send(job_id.encode())

    def read(self, slot: int, seconds: float) -> list[str]:
        """The ids that this web process has not yet read. It waits so long for the first."""
        wakeup = self._wakeups[slot]
        select.select([wakeup], [], [], seconds)
        ids = wakeup.take(_PIPE_BYTES).decode()
        return [ids[start : start + JOB_ID_BYTES] for start in range(0, len(ids), JOB_ID_BYTES)]
