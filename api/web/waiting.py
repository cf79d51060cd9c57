"""Requests that wait for news, of which only so many may hold a thread at once."""

import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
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


class TooManyWaiters(Problem):
    def __init__(self) -> None:
        super().__init__(429, "Too many requests are waiting or streaming.", retry_after=1)


class Waiter:
    """One waiting request. Leave it by `with` or `leave`."""

    def __init__(self, pool: "Waiters", topic: str, owner: str) -> None:
        self._pool = pool
        self.topic = topic
        self.owner = owner
        self.news = SimpleQueue[None]()  # which costs far less than an Event

    def __enter__(self) -> "Waiter":
        return self

    def __exit__(self, *_: object) -> None:
        self.leave()

    def leave(self) -> None:
        self._pool.free(self)

    def looks(self, seconds: float, *, is_new: bool = False) -> Iterator[None]:
        """Yields whenever the store is worth a look: now, on news, and at the end of the time.

        What `is_new` has only just been stored, so it is not worth a look now without news.
        """
        started = time.monotonic()
        shortest = _LONGEST_POLL_SECONDS if self._pool.hears_solvers else _SHORTEST_POLL_SECONDS
        if is_new and not self._pool.has_heard_of(self.topic):
            self._await_news(min(shortest, seconds))
        while True:
            while not self.news.empty():
                self.news.get()
            yield
            waited = time.monotonic() - started
            if waited >= seconds or self._pool.closing():
                return
            pause = min(max(shortest, waited * _POLL_SHARE), _LONGEST_POLL_SECONDS)
            self._await_news(min(pause, seconds - waited))

    def _await_news(self, seconds: float) -> None:
        with suppress(Empty):
            self.news.get(timeout=seconds)


class Waiters:
    def __init__(self, capacity: int, *, shared: bool, hears_solvers: bool) -> None:
        """If the capacity is `shared` between keys, no one key may fill it."""
        self._capacity = capacity
        self._share = max(1, capacity * 3 // 4) if shared else capacity
        self._waiters: set[Waiter] = set()
        self._recent: deque[str] = deque(maxlen=_RECENT_NEWS)
        self._lock = threading.Lock()
        self.hears_solvers = hears_solvers
        self.closing: Callable[[], bool] = lambda: False

    def open(self, news: Iterable[str], closing: Callable[[], bool]) -> None:
        """Start passing news on. Called in each web process, as threads do not survive a fork."""
        self.closing = closing
        threading.Thread(target=self._relay, args=(news,), daemon=True).start()

    def _relay(self, news: Iterable[str]) -> None:
        for topic in news:
            with self._lock:
                self._recent.append(topic)
                for waiter in self._waiters:
                    if waiter.topic == topic and waiter.news.empty():
                        waiter.news.put(None)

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
