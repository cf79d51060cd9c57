"""A checked continuous objective, whatever its landscape is made from."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from engine.continuous.benchmarks.benchmark import Benchmark
from engine.continuous.domain.space import LARGEST_COORDINATE, Space
from engine.continuous.domain.tolerance import CLOSE, Closeness, closeness_for
from engine.continuous.expressions.compiler import compile_term
from engine.continuous.expressions.machine import Machine
from engine.continuous.expressions.program import Program
from engine.continuous.landscapes.landscape import Landscape
from engine.continuous.problem.reporting import ReportingProblem
from engine.core.aliases import Floats, Json
from engine.core.finite import finite
from engine.data.plain_table import plain_table
from engine.spec.errors import DocumentError, join
from engine.spec.fields import ABSENT, Strict, load, raw, real, text, vector
from engine.spec.objective import Objective

MOST_POINTS = 1_000_000
_BLOCK_CELLS = 20_000
_MOST_EVALUATION_WORK = 2e9  # rough operations, so that one request takes a second or two
# Each power and term of a job makes every later evaluation dearer.
MOST_RESHAPINGS = 100
MOST_TERM_CHARACTERS = 100_000
_MOST_TERM_WORK = 2e6


class EventSchema(Strict):
    shift = raw(ABSENT, "Moves the landscape by this vector.", type="array")
    power = real(ABSENT, "Raises every value to this, keeping its sign.", above=0, maximum=100)
    add_term = text(ABSENT, "An expression to add to the objective.")
    offset = real(ABSENT, "Adds this to every value.", minimum=-1e100, maximum=1e100)


@dataclass(kw_only=True)
class ContinuousObjective(Objective):
    kind = "continuous"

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
    tolerance: float | None = 0.0  # None: the landscape gives each equality's own
    # Loads the objective again, with its equalities held that closely.
    with_closeness: "Callable[[Closeness], ContinuousObjective] | None" = None
    work: int = 0  # operations for one point, where that is far above the dimension
    stall: int | None = None  # the `stop.stall` that suits `auto`, if any does
    warnings: Sequence[str] = field(default_factory=tuple)
    # Says, if it can, why the landscape is undefined at a point.
    diagnose: Callable[[Floats], str | None] | None = None
    # The terms that its schedule adds, by their text, as they were compiled to be checked.
    listed_terms: dict[str, Program] = field(default_factory=dict)
    # For each constraint as written: its least slack at a point, and whether it holds there.
    slacks: Sequence[Callable[[Floats], tuple[float, bool]]] = ()

    @property
    def memory(self) -> int:
        return 500 * self.dimension + 32 * self.work

    @property
    def title(self) -> str:
        return f"{self.benchmark.name if self.benchmark else 'expression'}, {self.dimension}-D"

    def for_algorithm(self, name: str) -> "ContinuousObjective":
        if self.with_closeness is None or (closeness := closeness_for(name)) == CLOSE:
            return self
        return self.with_closeness(closeness)

    def default_schedule(self) -> Json | None:
        return self.benchmark.schedule if self.benchmark else None

    def check_initial(self, initial: Any) -> list[Any]:
        point = vector(initial, self.dimension, "initial", largest=LARGEST_COORDINATE)
        space = self.space
        low, high = np.where(space.is_open, [[-np.inf], [np.inf]], space.bounds)
        low = np.where(space.is_log, np.maximum(low, space.lower), low)
        # "bounded": false takes any warm start, and the problem puts its fixed variables right.
        is_held = (low < high) | self.request.get("bounded", True)
        if (outside := np.flatnonzero(is_held & ((point < low) | (point > high)))).size:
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
        checked = [self._check_event(*each) for each in zip(events, paths, strict=True)]
        _limit_reshapings(checked, "schedule.events")
        work = 0
        for event, path in zip(checked, paths, strict=True):
            if (term := event.get("add_term")) is not None:
                self.listed_terms[term] = self._check_term(term, path, _MOST_TERM_WORK - work)
                work += self.listed_terms[term].work + self.dimension
        return checked

    def check_live_event(self, event: Json, earlier: Sequence[Json], schedule: Json | None) -> Json:
        checked = self._check_event(event, "")
        if key := next((key for key in ("power", "add_term") if key in checked), None):
            _limit_reshapings([*(schedule or {}).get("events", ()), *earlier, checked], key)
        if "add_term" in checked:
            self._check_term(checked["add_term"], "", _MOST_TERM_WORK)
        return checked

    def _check_term(self, expression: str, path: str, most_work: float) -> Program:
        try:
            program = self._compile(expression)
        except DocumentError as error:
            faults = [fault for each in error.errors.values() for fault in each]
            raise DocumentError({join(path, "add_term"): faults}) from None
        if program.work + self.dimension > most_work:
            fault = f"The terms may take at most {_MOST_TERM_WORK:,.0f} operations for a point."
            raise DocumentError.at(join(path, "add_term"), fault)
        return program

    def _compile(self, term: str) -> Program:
        constants = self.request.get("constants", {})
        return self.listed_terms.get(term) or compile_term(
            term, self.variables, constants, self.space
        )

    def _check_event(self, given: Json, path: str) -> Json:
        event = {k: v for k, v in load(EventSchema, given, path).items() if v is not None}
        if not event:
            raise DocumentError.at(path, "An event needs `shift`, `offset`, `power` or `add_term`.")
        if "shift" in event:
            event["shift"] = vector(
                event["shift"], self.dimension, join(path, "shift"), largest=LARGEST_COORDINATE
            ).tolist()
        return event

    def evaluate(self, document: Json) -> list[Any]:
        given = document.get("points")
        if not isinstance(given, list | np.ndarray):
            raise DocumentError.at("points", "Must be a list of points, each a list of numbers.")
        most = min(MOST_POINTS, int(_MOST_EVALUATION_WORK / max(self.work, self.dimension)))
        if len(given) > most:
            raise DocumentError.at("points", f"This objective takes at most {most:,} at a time.")
        points = np.empty((len(given), self.dimension))
        step = max(1, _BLOCK_CELLS // self.dimension)
        for start in range(0, len(given), step):
            block = given[start : start + step]
            plain = plain_table(block, self.dimension)
            if plain is not None and np.abs(plain).max() <= 1e150:
                points[start : start + step] = plain
                continue
            for index, point in enumerate(block, start):
                points[index] = vector(point, self.dimension, f"points.{index}", largest=1e150)
        return [finite(value) for value in self.values_at(points).tolist()]

    def values_at(self, points: Floats) -> Floats:
        """True values before any change, for points in rows, inside the bounds or not."""
        anywhere = self.space.without_limits()
        return self.problem_on(self.create_landscape(0, False), anywhere).appraise(points)[0]

    def create_problem(
        self, *, seed: int, schedule: Json | None, initial: list[Any] | None
    ) -> ReportingProblem:
        schedule = schedule or {}
        landscape = self.create_landscape(schedule.get("seed", 0), "every" in schedule)
        if initial is None:
            return self.problem_on(landscape, self.space, seed=seed)
        start = np.clip(np.array(initial, dtype=np.float64), self.space.lower, self.space.upper)
        return self.problem_on(landscape, self.space.reaching(start), initial=start, seed=seed)

    def problem_on(
        self, landscape: Landscape, space: Space, *, initial: Floats | None = None, seed: int = 0
    ) -> ReportingProblem:
        return ReportingProblem(
            landscape,
            space,
            shift=self.shift,
            variables=self.variables,
            diagnose=None if "rotate" in self.request else self.diagnose,
            create_term=lambda term: Machine(self._compile(term), self.dimension, ()),
            maximise=self.maximise,
            noise=self.noise,
            penalty=self.penalty,
            tolerance=self.tolerance,
            initial=initial,
            seed=seed,
        )


def _limit_reshapings(events: Sequence[Json], path: str) -> None:
    terms = [event["add_term"] for event in events if "add_term" in event]
    if len(terms) + sum("power" in event for event in events) > MOST_RESHAPINGS:
        raise DocumentError.at(path, f"A job takes at most {MOST_RESHAPINGS} powers and terms.")
    if sum(map(len, terms)) > MOST_TERM_CHARACTERS:
        fault = f"A job's terms may have at most {MOST_TERM_CHARACTERS:,} characters together."
        raise DocumentError.at(path, fault)
