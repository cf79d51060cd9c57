"""The experiment document. What it shares with a job document is checked by the engine."""

from typing import Any

from marshmallow import INCLUDE, ValidationError, fields

from engine.job.labels import webhook_field, with_rule
from engine.job.schema import StopSchema, is_object
from engine.spec.fields import (
    ABSENT,
    Parameter,
    Strict,
    choice,
    raw,
    real,
    seed,
    text,
    whole,
)

MOST_RUNS = 10_000
MOST_ENTRIES = 1_000
MOST_PARAMETERS = 200
LONGEST_LABEL = 100
MEASURES = ("value", "offline_error", "distance", "evaluations", "seconds")


def _is_label(value: str) -> None:
    if not (value.strip() and len(value) <= LONGEST_LABEL and value.isprintable()):
        raise ValidationError(f"Must be one line of 1 to {LONGEST_LABEL} printable characters.")


def _is_parameters(value: Any) -> None:
    """An object, or an object of them. Each is copied for every point of a sweep."""
    is_object(value)
    for each in (value, *value.values()):
        if isinstance(each, dict) and len(each) > MOST_PARAMETERS:
            raise ValidationError(f"May have at most {MOST_PARAMETERS:,} entries.")


def _is_filled_list(value: Any) -> None:
    if not isinstance(value, list) or not 1 <= len(value) <= MOST_ENTRIES:
        raise ValidationError(f"Must be a list of 1 to {MOST_ENTRIES:,} entries.")


def _label(summary: str) -> Parameter:
    return with_rule(text(ABSENT, summary), _is_label)


def _object(summary: str, rule: Any = is_object) -> Parameter:
    return with_rule(raw(ABSENT, summary, type="object"), rule)


def _entries(summary: str) -> Parameter:
    metadata = {"description": summary, "type": "array", "items": {}}
    return fields.Raw(required=True, validate=_is_filled_list, metadata=metadata)


class ObjectiveEntrySchema(Strict):
    """What an entry of `objectives` may hold beside the objective's own fields."""

    class Meta:
        unknown = INCLUDE

    label = _label("Its name in tables and pictures.")
    stop = fields.Nested(StopSchema, allow_none=True)
    schedule = _object("In place of the experiment's.")
    initial = raw(ABSENT, "A point or a tour from which every run starts.")
    parameters = _object(
        "For this objective alone, by an algorithm's name or label.", _is_parameters
    )

    def handle_error(self, error: ValidationError, data: Any, **kwargs: Any) -> None:
        """Other fields are the objective's, so none is unknown here."""


class AlgorithmEntrySchema(Strict):
    algorithm = text("auto", "A name from GET /v1/algorithms.")
    parameters = _object("A list of values sweeps a parameter.", _is_parameters)
    label = _label("Its name in tables and pictures.")
    stop = fields.Nested(StopSchema, allow_none=True)


class ExperimentSchema(Strict):
    name = _label("A title.")
    objectives = _entries(
        "A job's objectives, each with an optional `label`, `stop`, `schedule`, `initial` and "
        '`parameters`. A `shift` or `rotate` of "random" is drawn afresh for each run.'
    )
    algorithms = _entries(
        "Names, or objects with `algorithm`, `parameters`, `label` and `stop`. A list of values "
        "sweeps a parameter."
    )
    runs = whole(10, "Of each algorithm on each objective.", minimum=1, maximum=MOST_RUNS)
    stop = fields.Nested(StopSchema, allow_none=True)
    schedule = _object("As in a job. Run k of every algorithm meets the same changes.")
    seed = seed(ABSENT, "Every run's seed follows from it. Drawn and reported if left out.")
    measure = choice(
        "auto",
        "What is compared. `auto` is the offline error where runs have one, else the value.",
        ("auto", *MEASURES),
    )
    webhook = webhook_field()
    success_gap = real(
        1e-8, "With no target, a run succeeds within this of a known optimum.", minimum=0
    )
