"""The periodic changes of a continuous problem."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from engine.continuous.changes import drifts, shifts
from engine.continuous.domain.space import LARGEST_COORDINATE
from engine.continuous.problem.objective import ContinuousObjective
from engine.core.aliases import Json
from engine.core.rng import Purpose, Stream
from engine.spec.errors import DocumentError
from engine.spec.fields import Parameter, flag, real, whole
from engine.spec.timeline import ChangeType, Moment, Solve, between_epochs


def _length(default: float | None, summary: str) -> Parameter:
    return real(default, summary, minimum=0, maximum=LARGEST_COORDINATE)


def _mean_width(objective: ContinuousObjective) -> float:
    widths = objective.space.bounds[1] - objective.space.bounds[0]
    return math.fsum(widths) / max(int((widths > 0).sum()), 1)


def _drift(summary: str, path: drifts.Path, **more: Parameter) -> ChangeType:
    severity = _length(None, "A coordinate's typical move. Default: 1% of the bounds' mean width.")
    parameters = {"severity": severity, **more}
    return ChangeType(summary, partial(drifts.drift, path), parameters, _complete_drift)


def _complete_drift(objective: ContinuousObjective, schedule: Json) -> None:
    if schedule["change"]["severity"] is None:
        schedule["change"]["severity"] = _mean_width(objective) / 100


def _shift(summary: str, easing: shifts.Easing | None) -> ChangeType:
    parameters = {
        "amplitude": _length(
            None, "Each coordinate is drawn within ± this. Default: 10% of the bounds' mean width."
        ),
        "transition": real(
            None,
            "How long the move lasts, in the schedule's unit. Default: a fifth of `every`."
            if easing
            else "No effect: a step takes no time.",
            minimum=0,
        ),
        "cumulative": flag(
            easing is None, "Move by the drawn vector, not to that distance from the first place."
        ),
    }
    return ChangeType(
        summary, partial(shifts.shift, easing), parameters, partial(_complete_shift, bool(easing))
    )


def _complete_shift(gradual: bool, objective: ContinuousObjective, schedule: Json) -> None:
    change, every, unit = schedule["change"], schedule["every"], schedule["unit"]
    if change["amplitude"] is None:
        change["amplitude"] = _mean_width(objective) / 10
    if not gradual:
        return
    transition = change["transition"]
    if transition is None:
        transition = every / 5 if unit == "seconds" else every // 5
    path = "schedule.change.transition"
    if transition > every:
        raise DocumentError.at(path, f"Must be at most `every` ({every}), not {transition:g}.")
    if unit != "seconds" and transition != int(transition):
        raise DocumentError.at(path, f"Must be a whole number of {unit}, not {transition:g}.")
    change["transition"] = transition if unit == "seconds" else int(transition)


def _move_peaks(
    objective: ContinuousObjective, problem: Any, schedule: Json, stream: Stream, solve: Solve
) -> Iterator[Moment]:
    return between_epochs(schedule, partial(problem.landscape.change, schedule["change"]))


def _complete_peaks(objective: ContinuousObjective, schedule: Json) -> None:
    if objective.default_schedule() is None:
        raise DocumentError.at(
            "schedule.change.type", "Only the benchmarks moving_peaks and gmpb have peaks to move."
        )


_PEAKS = ChangeType(
    "Each peak moves its own way, and changes in height and width.",
    _move_peaks,
    {
        "severity": _length(1.0, "How far each peak moves."),
        "correlation": real(0.0, "The share of its last move that it keeps.", minimum=0, maximum=1),
        "height_severity": _length(7.0, "The deviation of a change in height."),
        "width_severity": _length(1.0, "The deviation of a change in width."),
        "shape_severity": _length(1.0, "Scales the changes in gmpb's angles and ripples."),
    },
    _complete_peaks,
)


def _with_offsets(change_type: ChangeType) -> ChangeType:
    """Type II: the optimum's value changes with its position."""

    def moments(
        objective: ContinuousObjective, problem: Any, schedule: Json, stream: Stream, solve: Solve
    ) -> Iterator[Moment]:
        severity = schedule["change"]["offset_severity"]
        draws = Stream(schedule["seed"], Purpose.NOISE)  # its own, so that the path stays the same

        def apply(moment: Moment) -> None:
            moment.apply()
            problem.apply_event({"offset": severity * float(draws.normal(1)[0])})

        moves = change_type.moments(objective, problem, schedule, stream, solve)
        return (
            replace(each, apply=partial(apply, each)) if severity and each.opens_epoch else each
            for each in moves
        )

    severity = _length(0.0, "The deviation of a normal draw that each change adds to every value.")
    parameters = {**change_type.parameters, "offset_severity": severity}
    return replace(change_type, moments=moments, parameters=parameters)


_MOVES = {
    "linear": _drift("Every coordinate moves by the severity, always the same way.", drifts.linear),
    "circular": _drift(
        "The optimum goes round a circle in a random plane.",
        drifts.circular,
        period=whole(25, "The number of changes in one turn.", minimum=2),
    ),
    "gaussian": _drift("Every coordinate moves by a normal draw.", drifts.gaussian),
    "step": _shift("The optimum leaps at once.", None),
    "ramp": _shift("The optimum glides to a new place at an even speed.", shifts.ramp),
    "quadratic": _shift("The optimum glides to a new place, slowing down.", shifts.quadratic),
    "peaks": _PEAKS,
}
CONTINUOUS_CHANGES = {name: _with_offsets(each) for name, each in _MOVES.items()}
