"""Prometheus metrics that are right whichever process is asked.

Jobs are counted in the store. Requests are counted in memory that the web processes share: each
writes to a slot of its own, which outlives it, and a scrape adds the slots up.
"""

import bisect
import math
import mmap
import threading
from collections.abc import Iterator, Sequence
from http import HTTPStatus

import numpy as np
from prometheus_client import Metric
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily

from api.store import totals
from api.store.database import Database, StoreUnavailable
from api.store.jobs import UNFINISHED

_STATUSES = sorted(status.value for status in HTTPStatus)
_BOUNDS = (0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10.0, 60.0, math.inf)
_COLUMNS = len(_STATUSES) + len(_BOUNDS) + 1  # Counts by status, counts by duration, total seconds.
_OTHER = ("other", "other")


class RequestMetrics:
    def __init__(self, routes: Sequence[tuple[str, str]], slots: int) -> None:
        """`routes` are the pairs of method and URL rule. All else counts as "other"."""
        self._rows = {route: row for row, route in enumerate(dict.fromkeys([_OTHER, *routes]))}
        self._cells = memoryview(mmap.mmap(-1, 8 * slots * len(self._rows) * _COLUMNS)).cast("d")
        self._lock = threading.Lock()
        self.slot = 0

    def count(self, route: tuple[str, str], status: int, seconds: float) -> None:
        start = (self.slot * len(self._rows) + self._rows.get(route, 0)) * _COLUMNS
        with self._lock:
            self._cells[start + bisect.bisect_left(_STATUSES, status)] += 1
            self._cells[start + len(_STATUSES) + bisect.bisect_left(_BOUNDS, seconds)] += 1
            self._cells[start + _COLUMNS - 1] += seconds

    def collect(self) -> Iterator[Metric]:
        requests = CounterMetricFamily(
            "apicalis_http_requests", "Requests answered.", labels=("method", "route", "status")
        )
        durations = HistogramMetricFamily(
            "apicalis_http_request_seconds", "Time to answer.", labels=("method", "route")
        )
        table = np.asarray(self._cells).reshape(-1, len(self._rows), _COLUMNS).sum(axis=0)
        bounds = ["+Inf" if math.isinf(bound) else str(bound) for bound in _BOUNDS]
        for route, row in zip(self._rows, table, strict=True):
            for status, count in zip(_STATUSES, row, strict=False):
                if count:
                    requests.add_metric((*route, str(status)), count)
            if row.any():
                buckets = zip(bounds, row[len(_STATUSES) : -1].cumsum(), strict=True)
                durations.add_metric(route, list(buckets), row[-1])
        yield from (requests, durations)


class JobMetrics:
    def __init__(self, database: Database) -> None:
        self._database = database

    def collect(self) -> Iterator[Metric]:
        try:
            metrics = self._read()
        except StoreUnavailable:
            metrics = []
        yield GaugeMetricFamily("apicalis_store_up", "Whether the store answers.", bool(metrics))
        yield from metrics

    def _read(self) -> list[Metric]:
        counted = totals.by_outcome(self._database)
        crashes = counted.pop("crashed").jobs
        finished = CounterMetricFamily(
            "apicalis_jobs_finished", "Jobs that have ended.", labels=("status",)
        )
        for status, row in sorted(counted.items()):
            finished.add_metric((status,), row.jobs)
        current = GaugeMetricFamily("apicalis_jobs", "Jobs yet to end.", labels=("status",))
        oldest = GaugeMetricFamily(
            "apicalis_oldest_job_seconds", "Age of the oldest job.", labels=("status",)
        )
        for status in UNFINISHED:
            count, age = totals.backlog(self._database, status)
            current.add_metric((status,), count)
            oldest.add_metric((status,), age)
        evaluations = sum(row.evaluations for row in counted.values())
        seconds = sum(row.seconds for row in counted.values())
        return [
            current,
            oldest,
            finished,
            CounterMetricFamily(
                "apicalis_job_crashes", "Attempts whose process was lost.", crashes
            ),
            CounterMetricFamily("apicalis_evaluations", "Evaluations of ended jobs.", evaluations),
            CounterMetricFamily("apicalis_solver_seconds", "Solver time of ended jobs.", seconds),
        ]
