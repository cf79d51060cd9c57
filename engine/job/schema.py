"""The top level of the documents that the engine reads. Each part is checked by its owner."""

from typing import Any

from marshmallow import ValidationError, fields

from engine.job.labels import LabelsSchema
from engine.spec.fields import (
    ABSENT,
    LARGEST_COUNT,
    Strict,
    raw,
    real,
    seed,
    text,
    whole,
)


def is_object(value: Any) -> None:
    if not isinstance(value, dict):
        raise ValidationError("Must be a JSON object.")


def _part(summary: str, *, required: bool = False) -> fields.Raw:
    metadata = {"description": summary, "type": "object"}
    return fields.Raw(
        required=required, allow_none=not required, validate=is_object, metadata=metadata
    )


_OBJECTIVE = "What to optimise: a benchmark, a formula, cities or any other form of objective."


class StopSchema(Strict):
    evaluations = whole(ABSENT, "Calls of the objective.", minimum=1, maximum=LARGEST_COUNT)
    iterations = whole(ABSENT, "Steps of the algorithm.", minimum=1, maximum=LARGEST_COUNT)
    seconds = real(ABSENT, "The solver's own time, set-up included.", above=0, maximum=1e9)
    target = real(ABSENT, "An objective value that is good enough.")
    stall = whole(ABSENT, "Evaluations in a row with no gain.", minimum=1, maximum=LARGEST_COUNT)


class JobSchema(LabelsSchema):
    objective = _part(_OBJECTIVE, required=True)
    algorithm = text("auto", "A name from GET /v1/algorithms.")
    parameters = _part("The algorithm's parameters.")
    schedule = _part("Periodic (`every`, `epochs`, `change`) or listed (`events`) changes.")
    initial = raw(ABSENT, "A solution to start from.", type="array", items={})
    history = raw(
        ABSENT,
        "Earlier evaluations of an `external` objective, each with `x` and `value`.",
        type="array",
        items={"type": "object"},
    )
    stop = fields.Nested(StopSchema, allow_none=True)
    seed = seed(ABSENT, "Drawn and reported if left out.")


class EvaluationSchema(Strict):
    objective = _part(_OBJECTIVE, required=True)
    points = raw(ABSENT, "For a continuous objective.", type="array", items={})
    tours = raw(ABSENT, "For a tour objective.", type="array", items={})
    solutions = raw(
        ABSENT, "For any other kind, each written as `initial` is.", type="array", items={}
    )
