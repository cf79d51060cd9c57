"""A plan and its log of trials: what to evaluate next, whether to stop, and the result."""

import math
import os
import weakref
from collections.abc import Mapping
from typing import Any

from engine.continuous.problem.external import ExternalObjective
from engine.job.external.log import FIRST_ID, TrialLog
from engine.job.external.suspended_run import Diverged, Points, SuspendedRun
from engine.job.monitor import Progress
from engine.job.plan import Plan
from engine.job.result import Result

_RESTARTED = (
    "The search did not retrace its stored trials, as happens after a change of settings or an "
    "upgrade, so it began again with them as its history."
)
_NOISY = (
    "One point gave two values, so the objective is noisy. The best value is as it was told, and "
    "owes something to luck."
)


def choose_trials(waiting: Mapping[int, float | None], batch: int) -> list[int]:
    """Those that may be handed out now: the overdue, and new ones until `batch` are out.

    `waiting` has each open trial's seconds until it is overdue, or None if it is not out.
    """
    new = [trial for trial, left in waiting.items() if left is None]
    overdue = [trial for trial, left in waiting.items() if left is not None and left <= 0]
    return overdue + new[: max(batch - (len(waiting) - len(new)), 0)]


class Study:
    """For one thread at a time. `log.seconds` counts the solver's CPU time, and no waiting."""

    def __init__(self, plan: Plan) -> None:
        assert isinstance(plan.objective, ExternalObjective)
        self.plan = plan
        self.log = TrialLog(plan.objective, plan.request.get("history", []))
        self.ending: str | None = None  # a reason to stop that the log does not show
        self.cpu_seconds = 0.0  # of this copy's solver threads, with their replays
        self._stop = plan.stop
        self._budget: int = self._stop.get("evaluations", plan.limits.trials)
        self._run: SuspendedRun | None = None
        self._drop_run: Any = None

    @property
    def stopped(self) -> str | None:
        log, stop = self.log, self._stop
        if self.ending:
            return self.ending
        if "target" in stop and log.reaches(stop["target"]):
            return "target"
        if log.told >= self._budget:
            return "evaluations"
        if log.stall >= stop.get("stall", math.inf):
            return "stall"
        if log.seconds >= self._time_limit():
            return "seconds" if "seconds" in stop else "time_limit"
        return None

    def propose(self) -> tuple[Points, int]:
        """New trials and their origin, for `log.add`. There are none while any is open."""
        log = self.log
        if log.open or self.stopped:
            return {}, log.origin
        run = self._run
        if run is None or run.origin < log.origin or run.process != os.getpid():
            run = self._start(log.origin)
        try:
            try:
                answer = self._advance(run)
            except Diverged:
                run = self._start(log.last_id + 1)
                answer = self._advance(run)
        except BaseException:
            self.close()
            raise
        log.seconds = max(log.seconds, run.seconds)  # so that a replay does not count again
        log.iterations = run.iterations
        if isinstance(answer, str):
            self.ending = self.stopped or answer
            self.close()
            return {}, log.origin
        return dict(list(answer.items())[: self._budget - log.proposed]), run.origin

    def _advance(self, run: SuspendedRun) -> Points | str:
        before = run.seconds
        try:
            return run.advance(self._time_limit())
        finally:
            self.cpu_seconds += run.seconds - before

    def open_trials(self) -> Points:
        """Those that await a value, after proposing more if there were none."""
        points, origin = self.propose()
        for trial, point in points.items():
            self.log.add(trial, point, origin)
        return {} if self.stopped else dict(self.log.open)

    def _time_limit(self) -> float:
        if not self.log.outcomes:
            return math.inf  # as in any run, the clock ends none that has nothing to show yet
        limit: float = self._stop.get("seconds") or self.plan.limits.seconds or math.inf
        return limit

    def _start(self, origin: int) -> SuspendedRun:
        self.close()
        self._run = SuspendedRun(self.plan, self.log, origin)
        self._drop_run = weakref.finalize(self, self._run.drop)
        self._drop_run.atexit = False
        return self._run

    def close(self) -> None:
        """Ends the solver's thread. The study can go on all the same."""
        if self._run:
            self._drop_run()
            self._run = None

    def progress(self) -> Progress:
        log, stop = self.log, self._stop
        used = {"evaluations": log.told, "iterations": log.iterations, "seconds": log.seconds}
        return Progress(
            **used,  # type: ignore[arg-type]
            value=log.best_value(),
            epoch=0,
            fraction=min(max(used[name] / stop.get(name, math.inf) for name in used), 1.0),
            solution=log.solution,
            trace=log.trace,
        )

    def result(self) -> Result:
        log = self.log
        warnings = list(self.plan.objective.warnings)
        if log.origin > FIRST_ID:
            warnings.append(_RESTARTED)
        if log.shows_noise():
            warnings.append(_NOISY)
        failed = sum(log.outcomes[t].value is None for t in log.outcomes if t >= FIRST_ID)
        if failed:
            warnings.append(f"{failed:,} of the {log.told:,} evaluations failed.")
        return Result.of(
            value=log.best_value(),
            **(log.solution() or {"feasible": False}),
            evaluations=log.told,
            iterations=log.iterations,
            seconds=log.seconds,
            stopped=self.stopped or "running",
            warnings=warnings,
            request=self.plan.request,
            trace=log.trace(),
        )
