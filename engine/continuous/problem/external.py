"""The `external` form of an objective, which only the caller can evaluate."""

from dataclasses import dataclass
from typing import Any, NoReturn, Self

from engine.continuous.domain.names import name_variables
from engine.continuous.problem.loading import (
    ContinuousSchema,
    assemble,
    count_coordinates,
    load_fields,
    read_space,
)
from engine.continuous.problem.objective import ContinuousObjective
from engine.continuous.problem.outcome import read_outcome
from engine.core.aliases import Json
from engine.spec.errors import DocumentError, Faults, quoted, suggestion
from engine.spec.fields import ABSENT, REQUIRED, Strict, choice, load, raw, real, schema_of, whole
from engine.spec.library import Library
from engine.spec.limits import Limits

MOST_VARIABLES = 1_000
MOST_CONSTRAINTS = 1_000
LARGEST_BATCH = 1_000
_BYTES_PER_TRIAL = 600  # in Python's objects, before its numbers
_SHARED_FIELDS = ("dimension", "start", "bounded", "log", "penalty")
# An entry of the history may be copied whole from a list of trials.
_ENTRY_FIELDS = ("x", "variables", "value", "constraints", "id", "status")


class CallerSchema(Strict):
    batch = whole(1, "How many points you can work on at once.", minimum=1, maximum=LARGEST_BATCH)
    constraints = whole(
        0, "How many come with each value. Each holds at 0 or below.", maximum=MOST_CONSTRAINTS
    )
    timeout = real(
        3600.0, "Seconds until an untold trial is handed out again.", above=0, maximum=1e9
    )


ExternalSchema = schema_of(
    {
        "external": raw(
            REQUIRED,
            "true, or an object with `batch`, `constraints` and `timeout`.",
            anyOf=[{"type": "boolean"}, {"type": "object"}],
        ),
        "bounds": raw(REQUIRED, "[low, high], a pair for each coordinate, or one for each name."),
        "sense": choice("min", "Whether to minimise or maximise.", ["min", "max"]),
        "variables": raw(ABSENT, "Names for the coordinates, in order.", type="array", items={}),
        "integers": raw(ABSENT, "The whole coordinates, by index or name.", type="array", items={}),
    }
    | {name: ContinuousSchema().fields[name] for name in _SHARED_FIELDS},
    "ExternalSchema",
)


@dataclass(kw_only=True)
class ExternalObjective(ContinuousObjective):
    batch: int
    equalities: tuple[bool, ...]  # for each constraint
    timeout: float = float("inf")
    default_evaluations: int | None = None  # in place of the algorithm's

    @classmethod
    def of(cls, objective: ContinuousObjective, **more: Any) -> Self:
        return cls(**vars(objective), **more)

    @property
    def title(self) -> str:
        return f"external, {self.dimension}-D"

    @property
    def residual_count(self) -> int:
        """The numbers after a value: the constraints, then each equality's own tolerance."""
        return self.constraint_count + (sum(self.equalities) if self.tolerance is None else 0)

    def log_memory(self, trials: int) -> int:
        return trials * (_BYTES_PER_TRIAL + 16 * self.dimension + 32 * self.constraint_count)

    def check_live_event(self, *_: Any) -> NoReturn:
        raise DocumentError.at("", "An external objective takes no changes: start a new job.")

    def check_history(self, history: Any, limits: Limits) -> list[Json]:
        if not isinstance(history, list | tuple):
            raise DocumentError.at("history", 'Must be a list such as [{"x": [1], "value": 2}].')
        if len(history) > limits.trials:
            raise DocumentError.at("history", f"May hold at most {limits.trials:,} evaluations.")
        entries = [self._check_entry(each, f"history.{k}") for k, each in enumerate(history)]
        return [entry for entry in entries if entry]

    def _check_entry(self, given: Any, path: str) -> Json | None:
        if not isinstance(given, dict):
            raise DocumentError.at(
                path, f"Must be an object with `x` and `value`, not {quoted(given)}."
            )
        for name in given:
            if name not in _ENTRY_FIELDS:
                hint = suggestion(name, _ENTRY_FIELDS[:4])
                raise DocumentError.at(f"{path}.{name}", f"Unknown field. {hint}")
        if given.get("status") == "pending":
            return None
        outcome = read_outcome(given, self.residual_count, path)
        point = given.get("x", given.get("variables"))
        named = given.get("variables")
        if self.variables and isinstance(named, dict) and set(named) == set(self.variables):
            point = named  # the job that it comes from may have listed them in another order
        if isinstance(point, dict) and self.variables:
            if odd := sorted(map(str, set(point) ^ set(self.variables))):
                raise DocumentError.at(
                    f"{path}.x", f"Needs a number for each variable; see {quoted(odd[0])}."
                )
            point = [point[name] for name in self.variables]
        try:
            return {"x": self.check_initial(point), **outcome.to_json()}
        except DocumentError as error:
            raise DocumentError({f"{path}.x": error.errors["initial"]}) from None


def load_external(given: Json, library: Library, limits: Limits) -> ExternalObjective:
    faults = Faults()
    with faults:
        request = load_fields(ExternalSchema, given)
    with faults:
        caller = _read_caller(given["external"])
    faults.raise_any()
    request["external"] = caller
    names = name_variables(request)
    n = count_coordinates(request, limits, names)
    if not n:
        raise DocumentError.at("objective.bounds", "Give a pair for each variable, or `dimension`.")
    if n > MOST_VARIABLES:
        raise DocumentError.at(
            "objective.bounds", f"An external objective has at most {MOST_VARIABLES:,} variables."
        )
    request["dimension"] = n
    objective = assemble(
        request,
        read_space(request, n, names),
        _refuse,
        constraint_count=caller["constraints"],
        maximise=request["sense"] == "max",
        variables=names,
    )
    return ExternalObjective.of(
        objective,
        batch=caller["batch"],
        equalities=(False,) * caller["constraints"],
        timeout=caller["timeout"],
        default_evaluations=max(1_000, 100 * n),
    )


def _read_caller(given: Any) -> Json:
    if given is not True and not isinstance(given, dict):
        raise DocumentError.at(
            "objective.external", 'Must be true, or an object such as {"batch": 4}.'
        )
    present = {} if given is True else {k: v for k, v in given.items() if v is not None}
    return load(CallerSchema, present, "objective.external")


def _refuse(*_: Any) -> NoReturn:
    raise DocumentError.at(
        "objective.external",
        "Only you can evaluate this objective. Post it as a job and use `ask` and `tell`, or use "
        "`apicalis.Optimizer` or `apicalis solve --command`.",
    )
