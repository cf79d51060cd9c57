"""The plain loop that loads faultless data must agree with marshmallow, on every schema."""

import math
import random

import pytest
from marshmallow import ValidationError, fields

import api.app  # noqa: F401  It defines the service's schemas.
from engine.job.registry import ALGORITHMS
from engine.spec.fields import Direct, real, schema_of

VALUES = [None, True, -1, 0, 1, 2, 7.0, 0.5, 10**20, math.nan, "", "3", "none", [1], ["a"], {}]
VALUES += [{"evaluations": 5}, {"evaluations": 0}, {"sigma": 1}, {"url": "u", "secret": "s"}]


def descendants(schema):
    return [each for child in schema.__subclasses__() for each in (child, *descendants(child))]


SCHEMAS = list(dict.fromkeys([*(spec.schema for spec in ALGORITHMS), *descendants(Direct)]))


def outcome(load, *arguments):
    try:
        return repr(load(*arguments))  # so that order and types count too
    except ValidationError as error:
        return error.messages


def test_both_ways_give_the_same_values_or_the_same_errors(monkeypatch):
    rng, cases = random.Random(1), []
    for schema in (each() for each in SCHEMAS):
        required = [name for name, field in schema.fields.items() if field.required]
        for _ in range(60):
            names = rng.choices([*schema.fields, "other"], k=rng.randrange(3))
            data = {name: rng.choice(VALUES) for name in names + required * rng.randrange(2)}
            cases.append((schema, data, outcome(schema.load, data)))
    monkeypatch.delattr(Direct, "load")  # for nested schemas too
    for schema, data, found in cases:
        assert found == outcome(schema.load, data)
    assert sum(bool(data) and isinstance(found, str) for _, data, found in cases) > 200


def test_no_schema_declares_what_the_plain_loop_would_skip():
    for schema in (each() for each in SCHEMAS):
        hooks = {name for each in schema._hooks.values() for name, *_ in each}
        assert hooks <= {"_refuse_unknown"} and not schema.many, schema
        for field in schema.fields.values():
            options = ("data_key", "attribute", "dump_only", "pre_load", "post_load")
            assert not any(getattr(field, name, None) for name in options), field
            assert not (isinstance(field, fields.Nested) and field.many), field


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
