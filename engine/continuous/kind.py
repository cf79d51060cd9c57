"""Continuous problems: variables within bounds, some perhaps whole, under constraints."""

from marshmallow import fields

from engine.continuous.changes.catalogue import CONTINUOUS_CHANGES
from engine.continuous.problem.benchmark import any_benchmark_schema, load_benchmark
from engine.continuous.problem.expression import ExpressionSchema, load_expression
from engine.continuous.problem.external import ExternalSchema, load_external
from engine.continuous.problem.objective import EventSchema
from engine.continuous.solvers.catalogue import CONTINUOUS_ALGORITHMS
from engine.spec.kind import Form, Kind

KIND = Kind(
    name="continuous",
    forms={
        "benchmark": Form(any_benchmark_schema(), load_benchmark),
        "expression": Form(ExpressionSchema, load_expression),
        "external": Form(ExternalSchema, load_external),
    },
    algorithms=CONTINUOUS_ALGORITHMS,
    solution={"x": fields.List(fields.Float(allow_none=True))},
    evaluated="points",
    change_types=CONTINUOUS_CHANGES,
    event=EventSchema,
)
