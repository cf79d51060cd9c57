"""The figures of one algorithm on one objective.

Only runs that came to their own end count: a cancelled run had less than its budget. A run that
found no feasible solution has no value to average, is no success, and ranks last.
"""

import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from api.experiments.layout import LabelledAlgorithm, LabelledObjective, Run
from engine.core.aliases import Json

_FIELDS = {"distance": "mean_distance"}  # of the measures that a result calls something else


def mean(numbers: Sequence[float]) -> float | None:
    if not numbers:
        return None
    try:
        rounded = statistics.fmean(numbers)
    except OverflowError:
        rounded = statistics.mean(numbers)
    # Rounding must not take the mean of equal numbers away from them.
    return float(min(max(rounded, min(numbers)), max(numbers)))


def deviation(numbers: Sequence[float]) -> float | None:
    """The sample standard deviation, with n - 1."""
    try:
        return statistics.stdev(numbers) if len(numbers) > 1 else None
    except OverflowError:
        return None


def _median(ordered: Sequence[float]) -> float | None:
    return mean(ordered[(len(ordered) - 1) // 2 : len(ordered) // 2 + 1])


def _is_solution(result: Json) -> bool:
    return result.get("value") is not None and result.get("feasible", True)


@dataclass(frozen=True)
class Sample:
    objective: LabelledObjective
    algorithm: LabelledAlgorithm
    target: float | None
    success_gap: float
    runs: Sequence[Run]

    @cached_property
    def results(self) -> list[Json]:
        return [run.result for run in self.runs if run.status == "succeeded"]

    @property
    def _sign(self) -> int:
        return -1 if self.objective.maximise else 1

    def numbers(self, field: str) -> list[float]:
        """That field of the results that have it; of feasible ones, if it rates a solution."""
        field = _FIELDS.get(field, field)
        rates_solution = field in ("value", "gap")
        return [
            result[field]
            for result in self.results
            if result.get(field) is not None and (not rates_solution or _is_solution(result))
        ]

    def is_success(self, result: Json) -> bool | None:
        """By the true value, whatever a noisy run saw. None if there is nothing to judge by."""
        if self.target is not None:
            return _is_solution(result) and self._sign * result["value"] <= self._sign * self.target
        if result.get("optimum") is None:
            return None
        gap = result.get("gap")
        return _is_solution(result) and gap is not None and gap <= self.success_gap

    def costs(self, measure: str) -> list[float]:
        """The measure of each run, such that lower is better; infinite where a run has none.

        A run stops at its target, so how far it overshot says nothing: such runs tie.
        """
        if measure != "value":
            found = (result.get(_FIELDS.get(measure, measure)) for result in self.results)
            return [math.inf if number is None else number for number in found]
        floor = -math.inf if self.target is None else self._sign * self.target
        return [
            max(self._sign * result["value"], floor) if _is_solution(result) else math.inf
            for result in self.results
        ]

    def summarise(self) -> Json:
        values = sorted(self.numbers("value"), reverse=self.objective.maximise)
        offline_errors = self.numbers("offline_error")
        return {
            "objective": self.objective.label,
            "algorithm": self.algorithm.algorithm,
            "label": self.algorithm.label,
            "parameters": self.algorithm.parameters,
            "runs": len(self.results),
            "failed": sum(run.status == "failed" for run in self.runs),
            "infeasible": len(self.results) - len(values),
            "mean": mean(values),
            "std": deviation(values),
            "median": _median(values),
            "best": values[0] if values else None,
            "worst": values[-1] if values else None,
            "gap": mean(self.numbers("gap")),
            **self._successes(),
            "evaluations": mean(self.numbers("evaluations")),
            "iterations": mean(self.numbers("iterations")),
            "seconds": mean(self.numbers("seconds")),
            "offline_error": mean(offline_errors),
            "offline_error_std": deviation(offline_errors),
            "error_before_change": mean(self.numbers("error_before_change")),
            "mean_distance": mean(self.numbers("distance")),
        }

    def _successes(self) -> Json:
        verdicts = [self.is_success(result) for result in self.results]
        judged = any(verdict is not None for verdict in verdicts)
        # Without a target a run goes on after its success, so its length is not the time to it.
        hits = [r for r in self.results if self.target is not None and self.is_success(r)]
        return {
            "success_rate": verdicts.count(True) / len(verdicts) if judged else None,
            "evaluations_to_target": mean([result["evaluations"] for result in hits]),
            "iterations_to_target": mean([result["iterations"] for result in hits]),
            "expected_evaluations": sum(self.numbers("evaluations")) / len(hits) if hits else None,
        }
