"""One attempt at one job, the same under every runner.

The solver has the main thread and never waits for the store. A heartbeat thread carries its reports
out, brings cancels and live changes in, renews the lease and enforces the hard limits.
"""

import logging
import os
import threading
import time
from collections import deque
from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

import orjson

from api import logs, result_size
from api.processes.memory import MemoryGauge
from api.runners.heartbeat import TICK_SECONDS, Heartbeat
from api.service import Service
from api.settings import MEGABYTE
from api.store import changes, leases
from api.store.database import StoreUnavailable
from api.store.leases import Lease
from api.store.reports import Report
from api.strict_json import dumps
from engine import DocumentError
from engine.job.monitor import Monitor, Progress
from engine.job.plan import Plan, prepare
from engine.job.registry import SOLUTION_FIELDS
from engine.job.result import Result
from engine.job.resume import Resumption
from engine.job.run import run_plan

log = logging.getLogger(__name__)

_REPORT_SECONDS = 0.2
_REPORT_COST_SHARE = 0.01  # Large reports come less often, to take no more of the solver's time.
_CANCEL_GRACE_SECONDS = 0.5
_OVERTIME_SECONDS = 30
_SPARE_BYTES = 300 * MEGABYTE  # For what a job's estimate leaves out, such as imports.

_HEARTBEAT = Heartbeat()  # A solver process runs one job at a time.

T = TypeVar("T")


def run_next(service: Service, holder: str) -> bool:
    """Run the job whose turn it is, if any, and say whether others were queued behind it.

    A job that is queued later is announced, so it need not be looked for.
    """
    try:
        lease = leases.claim(service.database, holder, service.settings.lease_seconds)
    except StoreUnavailable:
        return False  # The supervisor logs the outage, once.
    if lease is None:
        return False
    Attempt(service, lease).run()
    return bool(lease.others_queued)


class Attempt(Monitor):
    def __init__(self, service: Service, lease: Lease) -> None:
        self._service = service
        self._lease = lease
        self._about = {"job": lease.job_id, "attempt": lease.attempt}
        self._started = time.monotonic()
        self._memory = MemoryGauge()
        self._most_result_bytes = service.settings.max_result_mb * MEGABYTE
        self._resumption: Resumption | None = None
        self._solved = False
        self._ending = threading.Lock()  # Held by the thread that writes the job's end.

        self._renewed = self._started
        self._report_written: Report | None = None

        # From the solver to the heartbeat.
        self._report: Report | None = None
        self._report_due = self._started + TICK_SECONDS
        self._epochs: deque[tuple[int, dict[str, Any]]] = deque()
        self._epoch_count = self._epoch_bytes = 0

        # From the heartbeat to the solver.
        self._stop_asked_at: float | None = None
        self._changes: list[dict[str, Any]] = []
        self._changes_given = self._changes_applied = self._changes_stored = 0

    def progress(self, progress: Progress) -> None:
        now = time.monotonic()
        if now < self._report_due:
            return
        state = {
            name: getattr(progress, name)
            for name in ("evaluations", "iterations", "seconds", "value", "epoch", "fraction")
        }
        whole, trace = state | progress.solution(), progress.trace()
        if resumption := self._resumption:
            whole, trace = resumption.progress(whole) or {}, resumption.trace(trace)
        if whole:
            self._report = Report(whole, trace, self._changes_applied)
        cost = time.monotonic() - now
        self._report_due = now + min(max(_REPORT_SECONDS, cost / _REPORT_COST_SHARE), 2.0)

    def epoch(self, record: dict[str, Any]) -> None:
        if self._resumption:
            record = self._resumption.epoch(record)
        if self._epoch_bytes > self._most_result_bytes:
            record = result_size.without_lists(record)
        self._epoch_bytes += len(dumps(record))
        self._epochs.append((self._epoch_count, record))
        self._epoch_count += 1

    def cancelled(self) -> bool:
        return self._stop_asked_at is not None

    def changes(self, evaluations: int) -> list[dict[str, Any]]:
        fresh = self._changes[self._changes_given :]
        self._changes_given += len(fresh)
        return fresh

    def changes_applied(self, count: int) -> None:
        self._changes_applied += count
        if self._resumption and self._changes_applied > self._changes_stored:
            self._resumption.problem_changed()
        self._report_due = 0  # Whoever sent them is waiting for the repaired solution.

    def run(self) -> None:
        logs.routine("job started", self._about)
        with _HEARTBEAT.calling(self._beat):
            self._run_to_the_end()

    def _run_to_the_end(self) -> None:
        report = error = None
        try:
            result = self._solve()
            report = self._final_report(result) if result else None
            status = "cancelled" if not result or result.stopped == "cancelled" else "succeeded"
        except DocumentError as problem:
            status, error = "failed", f"The job is no longer valid here: {problem}"
        except MemoryError:
            status, error = "failed", "The solver ran out of memory."
        except Exception as problem:
            log.exception("the solver raised an exception", extra=self._about)
            status, error = "failed", f"The solver failed with {type(problem).__name__}."
        self._solved = True
        with self._ending:
            self._finish(status, report, error)

    def _solve(self) -> Result | None:
        """None if the job was cancelled while a replay was still behind the stored progress."""
        service, lease = self._service, self._lease
        request, library = orjson.loads(lease.request), service.library(lease.owner)
        plan = _insist(lambda: prepare(request, library=library, limits=service.limits))
        if lease.attempt > 1 and (
            last := _insist(lambda: leases.last_report(service.database, lease))
        ):
            plan = self._resume(plan, last)
        # Changes that an earlier attempt accepted must be in before this one can end.
        while len(self._changes) < lease.changes_accepted:
            time.sleep(TICK_SECONDS / 5)
        result = run_plan(plan, self)
        if not self._resumption:
            return result
        if result.stopped == "cancelled" and self._resumption.is_behind(result.evaluations):
            return None
        return self._resumption.result(result)

    def _resume(self, plan: Plan, last: Report) -> Plan:
        # Changes that came before the first evaluation are met in the same way by a replay.
        accepted = self._lease.changes_accepted
        changed = accepted > last.changes_applied or bool(accepted and last.progress.get("epoch"))
        epochs = [record for _, record in last.new_epochs]
        resumption = Resumption(plan, last.progress, dict(last.trace), epochs, changed=changed)
        self._resumption, self._changes_stored = resumption, last.changes_applied
        self._epoch_count = len(resumption.epochs)
        return resumption.plan

    def _final_report(self, result: Result) -> Report:
        outcome = result.to_json()
        state = {name: outcome[name] for name in ("evaluations", "iterations", "seconds", "value")}
        state |= {name: outcome[name] for name in SOLUTION_FIELDS if name in outcome}
        if result.stopped != "cancelled":
            state["fraction"] = 1.0
        report = Report(state, result.trace, self._changes_applied, outcome)
        if len(report.documents["result"]) > self._most_result_bytes:
            report = replace(report, result=result_size.shortened(outcome, self._most_result_bytes))
        return report

    def _finish(self, status: str, report: Report | None, error: str | None) -> None:
        """Hold on to the outcome for as long as the store refuses it."""
        database, lease = self._service.database, self._lease
        written = _insist(
            lambda: leases.finish(database, lease, status, report=report, error=error)
        )
        self._service.news.publish(self._lease.job_id)
        about = {**self._about, "seconds": round(time.monotonic() - self._started, 4)}
        if not written:
            log.warning("job was deleted or taken back; outcome dropped", extra=about)
        else:
            logs.routine(f"job {status}", about | {"error": error} if error else about)

    def _beat(self) -> None:
        self._enforce_limits()
        try:
            self._take_orders()
            now, report = time.monotonic(), self._report
            is_fresh = report is not self._report_written
            if is_fresh or now - self._renewed > self._service.settings.lease_seconds / 4:
                self._renew(report if is_fresh else None)
                self._renewed, self._report_written = now, report
        except StoreUnavailable:
            time.sleep(_REPORT_SECONDS)

    def _take_orders(self) -> None:
        database = self._service.database
        orders = leases.orders(database, self._lease)
        if orders is None or orders.cancelled_at is not None:
            self._stop_asked_at = self._stop_asked_at or time.monotonic()
        elif orders.changes_accepted > len(self._changes):
            self._changes += changes.read(database, self._lease.job_id, len(self._changes))

    def _renew(self, report: Report | None) -> None:
        new_epochs = [self._epochs.popleft() for _ in range(len(self._epochs))] if report else []
        try:
            leases.renew(
                self._service.database,
                self._lease,
                self._service.settings.lease_seconds,
                report and replace(report, new_epochs=new_epochs),
            )
        except StoreUnavailable:
            self._epochs.extendleft(reversed(new_epochs))
            raise
        if report:
            self._service.news.publish(self._lease.job_id)

    def _enforce_limits(self) -> None:
        """The engine keeps all of these itself. This is for a step that does not come back."""
        if self._solved:
            return
        now, settings = time.monotonic(), self._service.settings
        if self._stop_asked_at and now - self._stop_asked_at > _CANCEL_GRACE_SECONDS:
            self._abort("cancelled", None)
        if now - self._started > settings.max_job_seconds + _OVERTIME_SECONDS:
            self._abort("failed", f"The job ran past {settings.max_job_seconds:g} seconds.")
        if self._memory.growth() > settings.max_job_memory_mb * MEGABYTE + _SPARE_BYTES:
            self._abort("failed", f"The job used over {settings.max_job_memory_mb} MB of memory.")

    def _abort(self, status: str, error: str | None) -> None:
        """End the job with its stored progress, and with it this process, which is replaced."""
        with self._ending:
            if not self._solved:
                self._finish(status, None, error)
                os._exit(0)


def _insist(action: Callable[[], T]) -> T:
    """Try again for as long as the store is out of reach."""
    while True:
        try:
            return action()
        except StoreUnavailable:
            time.sleep(_REPORT_SECONDS)
