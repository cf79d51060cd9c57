"""The one declaration of an algorithm, which feeds validation, the catalogue and the docs."""

import pkgutil
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Any

from marshmallow import Schema

from engine.core.algorithm import Algorithm
from engine.core.aliases import Json
from engine.spec.errors import DocumentError
from engine.spec.fields import Parameter, describe, load, schema_of
from engine.spec.limits import Limits
from engine.spec.objective import Objective

_BYTES_PER_COORDINATE = 64  # about eight arrays of doubles
_resolve = cache(pkgutil.resolve_name)


def _budget_by_dimension(objective: Objective) -> int:
    return min(max(10_000 * objective.dimension, 100_000), 1_000_000)


@dataclass(frozen=True)
class AlgorithmSpec:
    name: str
    kind: str  # the name of the kind of problem that it solves
    summary: str  # one line on what it is good and bad at
    # "module:name" of what makes it from (problem, **parameters); imported when first run.
    factory: str
    parameters: Mapping[str, Parameter] = field(default_factory=dict)
    # (parameters, objective) may fill in defaults left as None, or raise DocumentError.
    complete: Callable[[Json, Any], None] | None = None
    # (parameters, objective) gives bytes, where the usual estimate from the populations is off.
    memory: Callable[[Json, Any], int] | None = None
    # From the objective, the evaluations of a job that sets no limit.
    budget: Callable[[Any], int] = _budget_by_dimension
    # From the objective, the `stop.stall` of such a job, if it is to have one.
    stall: Callable[[Any], int | None] = lambda objective: None

    @cached_property
    def schema(self) -> type[Schema]:
        return schema_of(self.parameters)

    def load(self) -> Callable[..., Algorithm]:
        factory: Callable[..., Algorithm] = _resolve(self.factory)
        return factory

    def check_parameters(self, given: Json, objective: Objective, limits: Limits) -> Json:
        parameters = load(self.schema, given, "parameters")
        if self.complete:
            self.complete(parameters, objective)
        for name, size in self._populations(parameters).items():
            if size > limits.population:
                raise DocumentError.at(
                    f"parameters.{name}", f"Must be at most {limits.population}, not {size}."
                )
        return parameters

    def estimate_memory(self, objective: Objective, parameters: Json) -> int:
        if self.memory:
            return self.memory(parameters, objective)
        members = max(sum(self._populations(parameters).values()), 8)
        return members * objective.dimension * _BYTES_PER_COORDINATE

    def _populations(self, parameters: Json) -> dict[str, int]:
        return {name: parameters.get(name) or 0 for name in self._population_names}

    @cached_property
    def _population_names(self) -> list[str]:
        return [name for name, each in self.parameters.items() if each.metadata.get("population")]

    def describe(self) -> Json:
        return {
            "name": self.name,
            "kind": self.kind,
            "summary": self.summary,
            "parameters": describe(self.parameters),
        }
