"""A checked continuous objective, whatever its landscape is made from."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from engine.continuous.environment import Environment, finite
from engine.continuous.space import LARGEST_COORDINATE, Space
from engine.core.aliases import Floats, Json
from engine.document.errors import DocumentError, join
from engine.document.fields import ABSENT, Strict, load, raw, real, vector
from engine.dynamics.continuous_changes import CONTINUOUS_CHANGES
from engine.functions.benchmark import Benchmark
from engine.functions.landscape import Landscape
from engine.objective import Objective

if TYPE_CHECKING:
    from engine.plan import Plan

MOST_POINTS = 1_000_000
_MOST_EVALUATION_WORK = 2e9  # rough operations, so that one request takes a second or two


class EventSchema(Strict):
    shift = raw(ABSENT, "Moves the landscape by this vector.", type="array")
    offset = real(ABSENT, "Adds this to every value.", minimum=-1e100, maximum=1e100)


@dataclass(kw_only=True)
class ContinuousObjective(Objective):
    kind = "continuous"
    change_types = CONTINUOUS_CHANGES

    request: Json
    dimension: int
    space: Space
    shift: Floats
    # (seed, whether a periodic schedule will move it) gives a landscape for one run.
    create_landscape: Callable[[int, bool], Landscape]
    benchmark: Benchmark | None = None
    variables: Sequence[str] = ()  # names for the coordinates, if it has any
    maximise: bool = False
    noise: float = 0.0
    constraint_count: int = 0
    penalty: float | None = None
    tolerance: float = 0.0
    work: int = 0  # operations for one point, where that is far above the dimension
    warnings: Sequence[str] = field(default_factory=tuple)

    @property
    def memory(self) -> int:
        return 500 * self.dimension + 32 * self.work

    def default_evaluations(self, algorithm: str) -> int:
        return min(max(10_000 * self.dimension, 100_000), 1_000_000)

    def default_schedule(self) -> Json | None:
        return self.benchmark.schedule if self.benchmark else None

    def check_initial(self, initial: Any) -> list[Any]:
        point = vector(initial, self.dimension, "initial", largest=LARGEST_COORDINATE)
        low, high = self.space.bounds
        if self.space.bounded and (outside := np.flatnonzero((point < low) | (point > high))).size:
            j = outside[0]
            raise DocumentError.at(
                "initial", f"Coordinate {j} is {point[j]:g}, outside [{low[j]:g}, {high[j]:g}]."
            )
        self._check_whole(point, "initial")
        return list(point.tolist())

    def _check_whole(self, point: Floats, path: str) -> None:
        if (broken := np.flatnonzero(self.space.is_integer & (point != np.rint(point)))).size:
            raise DocumentError.at(path, f"Coordinate {broken[0]} must be a whole number.")

    def check_events(self, events: Sequence[Json], paths: Sequence[str]) -> list[Json]:
        return [self._check_event(event, path) for event, path in zip(events, paths, strict=True)]

    def _check_event(self, given: Json, path: str) -> Json:
        event = {k: v for k, v in load(EventSchema, given, path).items() if v is not None}
        if not event:
            raise DocumentError.at(path, "An event needs `shift`, `offset` or both.")
        if "shift" in event:
            event["shift"] = vector(
                event["shift"], self.dimension, join(path, "shift"), largest=LARGEST_COORDINATE
            ).tolist()
        return event

    def evaluate(self, document: Json) -> list[Any]:
        if document.get("tours") is not None:
            raise DocumentError.at("tours", "A continuous objective takes `points`.")
        given = document.get("points")
        if not isinstance(given, list | np.ndarray):
            raise DocumentError.at("points", "Must be a list of points, each a list of numbers.")
        most = min(MOST_POINTS, int(_MOST_EVALUATION_WORK / max(self.work, self.dimension)))
        if len(given) > most:
            raise DocumentError.at("points", f"This objective takes at most {most:,} at a time.")
        points = np.empty((len(given), self.dimension))
        for index, point in enumerate(given):
            points[index] = vector(point, self.dimension, f"points.{index}", largest=1e150)
        return [finite(value) for value in self.values_at(points).tolist()]

    def values_at(self, points: Floats) -> Floats:
        """True values before any change, for points in rows, inside the bounds or not."""
        anywhere = replace(self.space, bounded=False)
        return Environment(self, self.create_landscape(0, False), anywhere).appraise(points)[0]

    def create_problem(self, plan: "Plan") -> Environment:
        schedule = plan.schedule or {}
        return Environment(
            self,
            self.create_landscape(schedule.get("seed", 0), "every" in schedule),
            self.space,
            initial=None if plan.initial is None else np.array(plan.initial, dtype=np.float64),
            seed=plan.seed,
        )
