"""A run that waits, in a thread of its own, for values that are not in the log yet.

Solvers evaluate from inside nested loops and hold raw pointers, so their state cannot be saved.
But a run is a function of its seed and its values: a new one that is fed from the log arrives
where the old one stood. Keeping the old one only saves that replay, so it may be dropped.
"""

import math
import os
import threading
import time
from dataclasses import replace
from queue import SimpleQueue

import numpy as np

from engine.continuous.landscapes.callback import Callback
from engine.continuous.problem.external import ExternalObjective
from engine.continuous.problem.reporting import ReportingProblem
from engine.core.aliases import Floats
from engine.job.external.log import FIRST_ID, TrialLog
from engine.job.monitor import Monitor
from engine.job.plan import Plan
from engine.job.run import Run

Points = dict[int, Floats]  # by the number of the trial

_LEAST_CAPACITY = 256  # so that a generation is proposed whole
# A search that offers this many known points, and so many more for each new one, has run dry.
_FREE_REPEATS = 20_000
_REPEATS_PER_TRIAL = 100


class Diverged(Exception):
    """The run asked for another point than the log holds under that number."""


class _Dropped(Exception):
    """Unwinds the solver of a run that nobody will resume."""


class SuspendedRun(Monitor):
    def __init__(self, plan: Plan, log: TrialLog, origin: int) -> None:
        """Numbers its trials from `origin`. All the log's earlier trials must have been told."""
        self.origin = origin
        self.process = os.getpid()  # its thread does not survive a fork
        self.seconds = 0.0  # its thread's CPU time, which a busy host does not lengthen
        self._log = log
        self._next_id = origin
        self._repeats = 0
        self._time_limit = math.inf
        self._dropped = False
        self._resumptions: SimpleQueue[None] = SimpleQueue()
        self._answers: SimpleQueue[Points | str | BaseException] = SimpleQueue()
        earlier = sorted(trial for trial in log.outcomes if trial < origin)
        self._ids = {_key(log.points[trial]): trial for trial in earlier}
        assert isinstance(plan.objective, ExternalObjective)
        self._run = Run(self._plan_after(plan, plan.objective, earlier), self)
        assert isinstance(self._run.problem, ReportingProblem)
        self._problem = self._run.problem
        self._width = 1 + plan.objective.residual_count
        points, outputs = [log.points[trial] for trial in earlier], self._outputs(earlier)
        residuals = outputs[:, 1 : 1 + plan.objective.constraint_count]
        self._problem.set_caller(plan.objective.batch, points, outputs[:, 0], residuals)
        threading.Thread(target=self._work, name="apicalis-solver", daemon=True).start()

    @property
    def iterations(self) -> int:
        return self._problem.iterations

    def advance(self, time_limit: float) -> Points | str:
        """The next points that the log lacks, or why the run has ended. Raises Diverged.

        The run ends as "cancelled" once its `seconds` pass the limit.
        """
        self._time_limit = time_limit
        self._resumptions.put(None)
        answer = self._answers.get()
        if isinstance(answer, BaseException):
            raise answer
        return answer

    def drop(self) -> None:
        self._dropped = True
        self._resumptions.put(None)

    def cancelled(self) -> bool:
        return self._dropped or time.thread_time() > self._time_limit

    def _plan_after(self, plan: Plan, objective: ExternalObjective, earlier: list[int]) -> Plan:
        """The plan of what is left. The clock would make a replay differ, and only the log
        knows which points were new, so the study judges seconds and stalls."""
        log = self._log
        stop = {k: limit for k, limit in plan.stop.items() if k not in ("seconds", "stall")}
        if "evaluations" in stop:
            stop["evaluations"] -= sum(trial >= FIRST_ID for trial in earlier)
        request = plan.request | {"stop": stop}
        leader = log.best_of(earlier)
        if leader is not None and (plan.initial is None or self.origin > FIRST_ID):
            request["initial"] = log.points[leader].tolist()
        landscape = Callback(
            self._evaluate,
            objective.dimension,
            equalities=objective.equalities,
            outputs=1 + objective.residual_count,
            capacity=objective.batch * math.ceil(_LEAST_CAPACITY / objective.batch),
        )
        return replace(
            plan,
            request=request,
            objective=replace(objective, create_landscape=lambda *_: landscape),
            limits=replace(plan.limits, seconds=None),
        )

    def _work(self) -> None:
        try:
            self._await_resumption()
            self._answer(self._run.execute().stopped)
        except BaseException as error:
            self._answer(error)
        finally:
            del self._run  # it refers back to us, and the solver's buffers should go now

    def _answer(self, answer: Points | str | BaseException) -> None:
        self.seconds = time.thread_time()
        self._answers.put(answer)

    def _await_resumption(self) -> None:
        self._resumptions.get()
        if self._dropped:
            raise _Dropped

    def _evaluate(self, points: Floats) -> Floats:
        trials, new = [], {}
        for point in points:
            key = _key(point)
            if key not in self._ids or self._problem.wants_repeats:
                self._ids[key], new[self._next_id] = self._next_id, point
                self._next_id += 1
            trials.append(self._ids[key])
        if repeats := len(trials) - len(new):
            self._problem.refund(repeats)
            self._repeats += repeats
            if self._repeats > _FREE_REPEATS + _REPEATS_PER_TRIAL * len(self._ids):
                self._problem.stop("exhausted")
        while missing := self._missing(new):
            self._answer(missing)
            self._await_resumption()
        return self._outputs(trials).T

    def _missing(self, new: Points) -> Points:
        logged = self._log.points
        if any(trial in logged and _key(logged[trial]) != _key(x) for trial, x in new.items()):
            raise Diverged
        return {trial: x for trial, x in new.items() if trial not in logged}

    def _outputs(self, trials: list[int]) -> Floats:
        """A row for each trial: its value and its constraints, with NaN for what is undefined."""
        outputs = np.full((len(trials), self._width), np.nan)
        for row, trial in enumerate(trials):
            outcome = self._log.outcomes[trial]
            if outcome.value is not None:
                outputs[row] = (outcome.value, *outcome.constraints)
        return outputs


def _key(point: Floats) -> bytes:
    return (point + 0.0).tobytes()  # -0 is 0
