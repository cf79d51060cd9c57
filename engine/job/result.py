"""What a run returns."""

from dataclasses import dataclass, field
from typing import Any

from engine.core.aliases import Json

# Left out of the JSON where they do not apply. Every other field is always there, null if unknown.
_OPTIONAL = frozenset({"x", "variables", "tour", "names", "observed", "violation", "tracking"})


@dataclass(frozen=True, kw_only=True)
class Result:
    """Numbers are finite or None. docs/jobs.md says what each field means."""

    value: float | None = None
    x: list[float] | None = None
    variables: dict[str, float] | None = None
    tour: list[int] | None = None
    names: list[str | None] | None = None
    optimum: float | None = None
    gap: float | None = None
    feasible: bool = True
    violation: float | None = None
    observed: float | None = None
    evaluations: int
    iterations: int
    seconds: float
    stopped: str
    alternatives: list[Json] = field(default_factory=list)
    epochs: list[Json] = field(default_factory=list)
    offline_error: float | None = None
    error_before_change: float | None = None
    tracking: Json | None = None
    warnings: list[str] = field(default_factory=list)
    request: Json = field(repr=False)
    trace: dict[str, list[Any]] = field(repr=False)
    details: Json = field(default_factory=dict)  # a kind's own fields, which read as attributes

    @classmethod
    def of(cls, **values: Any) -> "Result":
        common = {name: values.pop(name) for name in cls.__dataclass_fields__ if name in values}
        return cls(**common, details=values)

    def __getattr__(self, name: str) -> Any:
        try:
            return self.__dict__["details"][name]
        except KeyError:
            raise AttributeError(f"This result has no field {name!r}.") from None

    def to_json(self) -> Json:
        """The `result` of a job: every field but the request and the trace."""
        values = {name: getattr(self, name) for name in self.__dataclass_fields__}
        del values["request"], values["trace"], values["details"]
        return {
            k: v for k, v in values.items() if v is not None or k not in _OPTIONAL
        } | self.details
