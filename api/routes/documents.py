"""The job document for OpenAPI, put together from the declarations that validate it.

The engine checks each part against the objective, so its top-level schema leaves the parts open.
Here each becomes a choice among named forms.
"""

from collections.abc import Mapping
from typing import Any

from apispec import APISpec
from marshmallow import Schema, fields

from engine.continuous.loading import BenchmarkSchema
from engine.continuous.objective import ContinuousObjective, EventSchema
from engine.document.fields import ABSENT, REQUIRED, choice
from engine.document.schedule import ListedSchema, PeriodicSchema
from engine.document.schema import EvaluationSchema, JobSchema
from engine.expressions.loading import ExpressionSchema
from engine.functions.catalogue import BENCHMARKS
from engine.registry import ALGORITHMS
from engine.tours.events import TourEventSchema
from engine.tours.objective import FORMS, TourObjective

Forms = Mapping[str, type[Schema]]


def _name(*words: str) -> str:
    return "".join(word.title().replace("_", "") for word in words)


def _any_of(forms: Forms) -> dict[str, Any]:
    return {"anyOf": [{"$ref": f"#/components/schemas/{name}"} for name in forms]}


def _one_of(forms: Forms, description: str, *, required: bool = False) -> fields.Raw:
    return fields.Raw(required=required, metadata={"description": description, **_any_of(forms)})


def _benchmark() -> type[Schema]:
    options = {name: field for each in BENCHMARKS.values() for name, field in each.options.items()}
    name = choice(REQUIRED, "See GET /v1/benchmarks, also for its options.", list(BENCHMARKS))
    # An option belongs to a few benchmarks, each with a default of its own.
    loose = {option: fields.Raw(metadata=field.metadata) for option, field in options.items()}
    return BenchmarkSchema.from_dict({**loose, "benchmark": name})


_OBJECTIVES: Forms = {
    "BenchmarkObjective": _benchmark(),
    "ExpressionObjective": ExpressionSchema,
    **{_name(form, "objective"): schema for form, schema in FORMS.items()},
}
_PARAMETERS = {
    _name(spec.kind, spec.name, "parameters"): spec.schema for spec in ALGORITHMS if spec.parameters
}
_CHANGES = {
    _name(name, "change"): change.schema.from_dict(
        {"type": choice(REQUIRED, change.summary, [name])}
    )
    for kind in (ContinuousObjective, TourObjective)
    for name, change in kind.change_types.items()
}
_SCHEDULES: Forms = {
    "PeriodicSchedule": PeriodicSchema.from_dict(
        {"change": _one_of(_CHANGES, "What happens between epochs.", required=True)}
    ),
    "ListedSchedule": ListedSchema,
}
_EVENTS = {"ContinuousEvent": EventSchema, "TourEvent": TourEventSchema}

EVENT = _any_of(_EVENTS)


class JobDocumentSchema(JobSchema):
    objective = _one_of(_OBJECTIVES, "What to optimise.", required=True)
    algorithm = choice(ABSENT, "By default `auto`.", sorted({spec.name for spec in ALGORITHMS}))
    parameters = _one_of(_PARAMETERS, "Those of the algorithm.")
    schedule = _one_of(_SCHEDULES, "How the problem changes during the run.")


class EvaluationDocumentSchema(EvaluationSchema):
    objective = _one_of(_OBJECTIVES, "As in a job document.", required=True)


def register_forms(spec: APISpec) -> None:
    for name, schema in {**_OBJECTIVES, **_PARAMETERS, **_CHANGES, **_SCHEDULES, **_EVENTS}.items():
        spec.components.schema(name, schema=schema)
