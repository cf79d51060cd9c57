"""The trials of a run and their values. With the plan, this is the whole state of the run."""

import math
from typing import Any

import numpy as np

from engine.continuous.problem.external import ExternalObjective
from engine.continuous.problem.outcome import Outcome
from engine.core.aliases import Floats, Json
from engine.core.finite import finite
from engine.core.problem import is_real_gain

FIRST_ID = 1
_MOST_TRACE_POINTS = 1_000


class TrialLog:
    """Trials are numbered in the order in which the solver proposed them.

    The job's `history` has the numbers below FIRST_ID.
    """

    def __init__(self, objective: ExternalObjective, history: list[Json]) -> None:
        self.points: dict[int, Floats] = {}
        self.outcomes: dict[int, Outcome] = {}
        self.open: dict[int, Floats] = {}  # proposed, and not yet told
        self.origin = FIRST_ID  # the first trial of the present run; those before are its history
        self.last_id = FIRST_ID - 1
        self.best: int | None = None
        self.iterations = 0
        self.seconds = 0.0
        self._history_count = len(history)
        self._sign = -1 if objective.maximise else 1
        self._equalities = objective.equalities
        self._tolerance = objective.tolerance
        self._variables = list(objective.variables)
        self._is_integer = objective.space.is_integer.tolist()
        self._best_rank = (math.inf, math.inf, math.inf)
        self._gained_at, self._gained_value = 0, math.nan
        self._gains: list[tuple[int, int, float, float]] = []
        for trial, entry in enumerate(history, FIRST_ID - len(history)):
            self.points[trial] = np.array(entry["x"], dtype=np.float64)
            self.tell(trial, Outcome.from_json(entry))

    @property
    def proposed(self) -> int:
        return len(self.points) - self._history_count

    @property
    def told(self) -> int:
        return max(len(self.outcomes) - self._history_count, 0)

    @property
    def stall(self) -> int:
        """How many trials have been told since the last real gain."""
        return self.told - self._gained_at

    def add(self, trial: int, point: Floats, origin: int) -> None:
        self.points[trial] = self.open[trial] = point
        self.origin = max(self.origin, origin)
        self.last_id = max(self.last_id, trial)

    def tell(self, trial: int, outcome: Outcome) -> None:
        self.open.pop(trial, None)
        self.outcomes[trial] = outcome
        if (rank := self._rank(trial)) >= self._best_rank:
            return
        self.best, self._best_rank = trial, rank
        value = rank[1] if rank[0] == 0 else math.nan
        if is_real_gain(value, self._gained_value):
            self._gained_at, self._gained_value = self.told, value
        if rank[0] == 0 and outcome.value is not None:
            if self._gains and self._gains[-1][0] == max(self.told, 1):
                self._gains.pop()
            if len(self._gains) == _MOST_TRACE_POINTS:
                del self._gains[1::2]
            self._gains.append((max(self.told, 1), self.iterations, self.seconds, outcome.value))

    def best_of(self, trials: list[int]) -> int | None:
        """None if all have failed."""
        return min(
            (t for t in trials if self.outcomes[t].value is not None), key=self._rank, default=None
        )

    def _rank(self, trial: int) -> tuple[float, float, float]:
        """The number breaks ties, so that the answer does not depend on the order of tells."""
        outcome = self.outcomes[trial]
        if outcome.value is None:
            return math.inf, math.inf, trial
        return self._violation(outcome), self._sign * outcome.value, trial

    def _violation(self, outcome: Outcome) -> float:
        """As the problem sums it. Any tolerances of the equalities follow the constraints."""
        total = 0.0
        tolerances = iter(outcome.constraints[len(self._equalities) :])
        for residual, is_equality in zip(outcome.constraints, self._equalities, strict=False):
            if residual is None:
                return math.inf
            if not is_equality:
                total += max(residual, 0.0)
            elif self._tolerance is not None:
                total += max(abs(residual) - self._tolerance, 0.0)
            elif abs(residual) > (next(tolerances) or 0.0):
                total += abs(residual)
        return total

    def reaches(self, target: float) -> bool:
        return self._best_rank[0] == 0 and self._best_rank[1] <= self._sign * target

    def shows_noise(self) -> bool:
        first: dict[bytes, float] = {}
        return any(
            value is not None and first.setdefault(self.points[trial].tobytes(), value) != value
            for trial, (value, _) in self.outcomes.items()
        )

    def best_value(self) -> float | None:
        return None if self.best is None else self.outcomes[self.best].value

    def describe(self, point: Floats) -> Json:
        """Integer variables are written without a fraction, since programs parse them."""
        pairs = zip(point.tolist(), self._is_integer, strict=True)
        x = [int(each) if whole and abs(each) < 2**53 else each for each, whole in pairs]
        if not self._variables:
            return {"x": x}
        return {"x": x, "variables": dict(zip(self._variables, x, strict=True))}

    def solution(self) -> Json:
        if self.best is None:
            return {}
        violation = self._best_rank[0]
        solution = self.describe(self.points[self.best]) | {"feasible": violation == 0}
        return solution | {"violation": finite(violation)} if self._equalities else solution

    def trace(self) -> dict[str, list[Any]]:
        names = ("evaluations", "iterations", "seconds", "value")
        columns = {name: [gain[k] for gain in self._gains] for k, name in enumerate(names)}
        return columns | {"error": [None] * len(self._gains), "epoch": [0] * len(self._gains)}
