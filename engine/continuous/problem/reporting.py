"""The part of a continuous problem that runs between evaluations: changes and reports."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from engine.continuous.domain.space import Space, any_of
from engine.continuous.landscapes.landscape import Landscape
from engine.continuous.landscapes.reshaped import Added, Raised, Reshaped
from engine.continuous.problem.accounting import MOST_ALTERNATIVES, ContinuousProblem
from engine.core.aliases import Floats, Json
from engine.core.finite import finite

_UNRECOVERED_SHARE = 0.05  # of what a change cost
_MOST_ENDS_TRIED = 10


class ReportingProblem(ContinuousProblem):
    """The objective is landscape(x - shift) + offset."""

    def __init__(
        self,
        landscape: Landscape,
        space: Space,
        *,
        shift: Floats,
        variables: Sequence[str],
        diagnose: Callable[[Floats], str | None] | None,
        create_term: Callable[[str], Landscape],
        maximise: bool,
        noise: float,
        penalty: float | None,
        tolerance: float | None,
        initial: Floats | None,
        seed: int,
    ) -> None:
        super().__init__(
            landscape,
            space,
            maximise=maximise,
            noise=noise,
            penalty=penalty,
            tolerance=tolerance,
            initial=initial,
            seed=seed,
        )
        self.space = space
        self.shift = shift.copy()  # a change may rebind this and `offset`
        self._sign = -1 if maximise else 1
        self._variables = variables
        self._diagnose = diagnose
        self._has_sized_equalities = tolerance is None and any(landscape.equalities)
        self._create_term = create_term
        self._initial = initial
        self._has_changed = False
        self._settled_loss = math.nan  # at the end of the last epoch
        self._setback = 0.0  # the furthest that this epoch's moves have put the answer from that
        self._place_landscape()

    def apply_event(self, event: Json) -> None:
        self.shift = self.shift + event.get("shift", 0.0)
        if "power" in event:
            self._reshape(Raised(self.landscape, self.offset, event["power"]))
            self.offset = 0.0
        if "add_term" in event:
            self._reshape(Added(self.landscape, self._create_term(event["add_term"]), self.shift))
        self.offset += event.get("offset", 0.0)

    def _reshape(self, landscape: Reshaped) -> None:
        self.set_landscape(landscape)
        if landscape.optimum is None:  # Then nothing says what the change has cost.
            self._settled_loss = math.nan

    def environment_changed(self) -> None:
        self._has_changed = True
        if isinstance(self.landscape, Reshaped):
            self.landscape.locate_optimum()
        self._place_landscape()
        self.forget_scores()
        self._await_recovery()

    def _baseline(self) -> float:
        """A value that moves with the optimum's, even where that is unknown."""
        return self.offset + (self.landscape.optimum.value if self.landscape.optimum else 0.0)

    def _loss(self) -> float:
        return self._sign * (self.best_true_value - self._baseline())

    def _await_recovery(self) -> None:
        if math.isfinite(setback := abs(self._loss() - self._settled_loss)):
            self._setback = max(self._setback, setback)
        goal = self._sign * self._baseline() + self._settled_loss
        goal += _UNRECOVERED_SHARE * self._setback + 1e-12 * abs(goal)  # an offset rounds values
        score = self._sign * self.best_true_value if self.best_violation == 0 else math.nan
        self.tracking.begin_still_period(self.evaluations, score, goal)

    def _place_landscape(self) -> None:
        self.set_shift(self.shift)
        optimum = self.landscape.optimum
        known = optimum is not None and self.space.contains(optimum.position + self.shift)
        if known and optimum and optimum.holds_within:
            low, high = optimum.holds_within
            known = (self.space.lower - self.shift).min() >= low
            known = known and (self.space.upper - self.shift).max() <= high
        if known and optimum:
            position = optimum.position + self.shift if optimum.unique else None
            self.set_optimum(optimum.value + self.offset, position)
        else:
            self.set_optimum(None, None)

    def best_value(self) -> float | None:
        return finite(self.best_true_value) if self.has_best else None

    def solution(self) -> Json:
        if not self.has_best:
            return {}
        solution: Json = {"x": self.best_point().tolist()}
        if self.constraint_count:
            solution["feasible"] = self.best_violation == 0
            solution["violation"] = finite(self.best_violation)
        return solution

    def _standing(self) -> Json:
        value, optimum = self.best_value(), finite(self.optimum_value)
        standing = {"value": value, **self.solution(), "optimum": optimum}
        standing["gap"] = None if value is None or optimum is None else finite(abs(value - optimum))
        if self.noise and self.has_best:
            standing["observed"] = finite(self._sign * self.best_score)
        return standing

    def close_epoch(self) -> Json:
        self._settled_loss, self._setback = self._loss(), 0.0
        return {
            "epoch": self.epoch,
            **self._standing(),
            "distance": finite(self.distance_to_optimum()),
            "evaluations": self.evaluations,
            **self.tracking.close_epoch(self.evaluations),
        }

    def settle(self) -> None:
        # Without changes the warm start has been compared already. Under noise it has had its
        # chance like any other point, and its true value must not give it a second.
        if self._initial is None or self.noise or not self._has_changed:
            return
        values, violations = self.appraise(self._initial[np.newaxis])
        best = self._rank(self.best_true_value, self.best_violation)
        if not self.has_best or self._rank(values[0], violations[0]) < best:
            self.adopt(self._initial)

    def _rank(self, value: float, violation: float) -> tuple[float, float]:
        return (violation, self._sign * value) if math.isfinite(value) else (math.inf, math.inf)

    def report(self, alternatives: Sequence[Any]) -> Json:
        report = self._standing()
        report["feasible"] = report["value"] is not None and self.best_violation == 0
        if self._variables and "x" in report:
            report["variables"] = dict(zip(self._variables, report["x"], strict=True))
        if self.dynamic or self.epoch:
            report |= self.tracking.report()
        if len(alternatives) and self.landscape.pure:
            report["alternatives"] = self._describe(np.array(alternatives, dtype=np.float64))
        if self.has_best:
            report["warnings"] = [*self._why_infeasible(), *self._open_ends_that_pay()]
        return report

    def _why_infeasible(self) -> Iterator[str]:
        if self.best_value() is None or not math.isfinite(self.best_violation):
            lacks = " at which the constraints had values too" if self.constraint_count else ""
            cause = self._diagnose and self._diagnose(self.best_point() - self.shift)
            yield f"No point was found with a value{lacks}." + (
                f" At `x`: {cause}" if cause else ""
            )
        elif self.best_violation > 0 and self._has_sized_equalities:
            yield (
                "No point met the constraints. An equality must hold to a millionth of its terms "
                "or better, which `auto` is best at; a `tolerance` allows more."
            )

    def _open_ends_that_pay(self) -> Iterator[str]:
        """Some algorithms keep to the first guess at an open end, and some problems have no end."""
        if not any_of(self.space.is_guessed):
            return
        space, x = self.space, self.best_point()
        step = 1e-3 * np.maximum(space.box[1] - space.box[0], np.abs(x))
        step = np.where(space.is_integer, np.ceil(step), np.where(space.is_log, 1e-3 * x, step))
        is_out = np.array([x - step <= space.bounds[0], x + step >= space.bounds[1]])
        for side, j in np.argwhere(space.is_guessed & is_out)[:_MOST_ENDS_TRIED]:
            further = x.copy()
            further[j] += step[j] if side else -step[j]
            pays = not space.contains(further) and abs(x[j]) > 1
            if self.landscape.pure and not pays:
                (value,), (violation,) = self.appraise(further[np.newaxis])
                pays = violation == 0 and self._sign * (value - self.best_true_value) < 0
            if pays:
                name = self._variables[j] if self._variables else f"x[{j}]"
                yield (
                    f"The value still improves as {name} goes {'above' if side else 'below'} "
                    f"{x[j]:g}, where it has no bound. Give it one, or a wider `start`."
                )

    def _describe(self, points: Floats) -> list[Json]:
        """The feasible points other than the best, valued afresh, best first."""
        points = np.clip(self.from_searched(points), self.space.lower, self.space.upper)
        points = np.where(self.space.is_integer, np.rint(points), points) + 0.0  # never -0
        # np.unique over rows takes a second at 100,000 coordinates.
        points = np.array(list({point.tobytes(): point for point in points}.values()))
        values, violations = self.appraise(points)
        # A point this near the answer is the same optimum, found less exactly.
        low, high = self.to_searched(self.space.box)
        apart = np.abs(self.to_searched(points) - self.to_searched(self.best_point()))
        distinct = (apart > 1e-4 * (high - low)).any(axis=1)
        kept = np.flatnonzero(distinct & np.isfinite(values) & (violations == 0))
        order = kept[np.argsort(self._sign * values[kept], kind="stable")][:MOST_ALTERNATIVES]
        return [{"value": float(values[k]), "x": points[k].tolist()} for k in order]
