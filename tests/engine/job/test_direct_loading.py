"""The plain loop that loads faultless data must agree with marshmallow, on every schema."""

import math
import random

import pytest
from marshmallow import Schema, ValidationError

from api.routes.schemas import PageQuery, WaitQuery
from engine.job.registry import ALGORITHMS, KINDS
from engine.job.schema import EvaluationSchema, JobSchema, StopSchema
from engine.spec.fields import real, schema_of
from engine.spec.schedule import ListedSchema, PeriodicSchema

SCHEMAS = [
    *(JobSchema, EvaluationSchema, StopSchema, ListedSchema, PeriodicSchema, PageQuery, WaitQuery),
    *(spec.schema for spec in ALGORITHMS),
    *(form.schema for kind in KINDS.values() for form in kind.forms.values()),
]
VALUES = [None, True, -1, 0, 1, 2, 7.0, 0.5, 10**20, math.nan, "", "3", "none", [1], {}]
VALUES += [{"evaluations": 5}, {"evaluations": 0}, {"sigma": 1}]


def outcome(load, *arguments):
    try:
        return repr(load(*arguments))  # so that order and types count too
    except ValidationError as error:
        return error.messages


def test_both_ways_give_the_same_values_or_the_same_errors():
    rng, accepted = random.Random(1), 0
    for schema in (each() for each in SCHEMAS):
        required = [name for name, field in schema.fields.items() if field.required]
        for _ in range(60):
            names = rng.choices([*schema.fields, "other"], k=rng.randrange(3))
            data = {name: rng.choice(VALUES) for name in names + required * rng.randrange(2)}
            expected = outcome(Schema.load, schema, data)
            assert outcome(schema.load, data) == expected
            accepted += bool(data) and isinstance(expected, str)
    assert accepted > 200


@pytest.mark.parametrize(
    ("limits", "value", "message"),
    [
        ({"minimum": 1, "maximum": 2}, 1, None),
        ({"minimum": 1, "maximum": 2}, 2, None),
        ({"minimum": 1}, 0.5, "Must be at least 1, not 0.5."),
        ({"above": 1}, 1, "Must be above 1, not 1.0."),
        ({"maximum": 2}, 2.5, "Must be at most 2, not 2.5."),
    ],
)
def test_the_ends_of_a_range(limits, value, message):
    found = outcome(schema_of({"x": real(0, "", **limits)})().load, {"x": value})
    assert found == ({"x": [message]} if message else repr({"x": float(value)}))
