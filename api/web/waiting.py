"""Requests that wait for news, of which only so many may hold a thread at once."""

import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import suppress
from queue import Empty, SimpleQueue

from api.web.errors import Problem
from api.web.workload import Workload

# Without news, as from solvers on other hosts, the store is polled: at first often, then so that
# polling adds about a thirtieth to the time waited.
_SHORTEST_POLL_SECONDS = 0.01
_LONGEST_POLL_SECONDS = 0.25
_POLL_SHARE = 1 / 30
_RECENT_NEWS = 128
_FULL_PIPE = 128  # So many ids fill the smallest pipe. Nobody empties it while nobody waits.


class TooManyWaiters(Problem):
    def __init__(self) -> None:
        super().__init__(429, "Too many requests are waiting or streaming.", retry_after=1)


class Waiter:
    """One waiting request. Leave it by `with` or `leave`."""

    def __init__(self, pool: "Waiters", topic: str, owner: str) -> None:
        self._pool = pool
        self.topic = topic
        self.owner = owner
        self.has_news = False
        self._bell = SimpleQueue[None]()  # which costs far less than an Event

    def __enter__(self) -> "Waiter":
        return self

    def __exit__(self, *_: object) -> None:
        self.leave()

    def leave(self) -> None:
        self._pool.free(self)

    def sleep(self, seconds: float) -> None:
        with suppress(Empty):
            self._bell.get(timeout=seconds)

    def ring(self) -> None:
        """Ends its sleep, or else its next one."""
        if self._bell.empty():
            self._bell.put(None)

    def looks(self, seconds: float, *, is_new: bool = False) -> Iterator[None]:
        """Yields whenever the store is worth a look: now, on news, and at the end of the time.

        What `is_new` has only just been stored, so it is not worth a look now without news.
        """
        started = time.monotonic()
        shortest = _LONGEST_POLL_SECONDS if self._pool.hears_solvers else _SHORTEST_POLL_SECONDS
        if is_new and not self._pool.has_heard_of(self.topic):
            self._pool.await_news(self, min(shortest, seconds))
        while True:
            self.has_news = False
            yield
            waited = time.monotonic() - started
            if waited >= seconds or self._pool.closing():
                return
            pause = min(max(shortest, waited * _POLL_SHARE), _LONGEST_POLL_SECONDS)
            self._pool.await_news(self, min(pause, seconds - waited))


def _no_news(seconds: float) -> list[str]:
    time.sleep(seconds)
    return []


class Waiters:
    def __init__(self, capacity: int, *, shared: bool, hears_solvers: bool) -> None:
        """If the capacity is `shared` between keys, no one key may fill it."""
        self._capacity = capacity
        self._share = max(1, capacity * 3 // 4) if shared else capacity
        self._waiters: set[Waiter] = set()
        self._asleep: set[Waiter] = set()
        self._read: Callable[[float], list[str]] = _no_news
        self._reading = threading.Lock()
        self._recent: deque[str] = deque(maxlen=_RECENT_NEWS)
        self._lock = threading.Lock()
        self.hears_solvers = hears_solvers
        self.closing: Callable[[], bool] = lambda: False

    def open(self, read: Callable[[float], list[str]], closing: Callable[[], bool]) -> None:
        """Called in each web process. `read` waits up to so many seconds for topics with news."""
        self._read, self.closing = read, closing

    def await_news(self, waiter: Waiter, seconds: float) -> None:
        """One of those that sleep reads the news for all, so that no further thread has to wake."""
        deadline = time.monotonic() + seconds
        with self._lock:
            self._asleep.add(waiter)
        try:
            while not waiter.has_news and (left := deadline - time.monotonic()) > 0:
                if not self._read_for_all(waiter, left):
                    waiter.sleep(left)
        finally:
            with self._lock:
                self._asleep.remove(waiter)
                if self._asleep and not self._reading.locked():
                    next(iter(self._asleep)).ring()  # to take over

    def _read_for_all(self, reader: Waiter, seconds: float) -> bool:
        """False if another is reading."""
        if not self._reading.acquire(blocking=False):
            return False
        try:
            topics = self._read(0 if reader.has_news else seconds)  # The last may have told it.
            may_lack_some = len(topics) >= _FULL_PIPE
            with self._lock:
                self._recent.extend(topics)
                for waiter in self._waiters:
                    if may_lack_some or waiter.topic in topics:
                        waiter.has_news = True
                        waiter.ring()
        finally:
            self._reading.release()
        return True

    def has_heard_of(self, topic: str) -> bool:
        with self._lock:
            return topic in self._recent

    def add(self, topic: str, owner: str) -> Waiter:
        """Begins to follow a job or anything else with an id. Raises TooManyWaiters."""
        with self._lock:
            held = sum(waiter.owner == owner for waiter in self._waiters)
            if len(self._waiters) >= self._capacity or held >= self._share:
                raise TooManyWaiters
            waiter = Waiter(self, topic, owner)
            self._waiters.add(waiter)
        Workload.step_aside()
        return waiter

    def free(self, waiter: Waiter) -> None:
        with self._lock:
            self._waiters.discard(waiter)
