"""Reads the `expression` form of an objective."""

import math
from collections.abc import Sequence
from functools import cache, partial

import numpy as np

from engine.continuous.domain.names import name_variables
from engine.continuous.domain.space import Space
from engine.continuous.domain.tolerance import CLOSE, Closeness
from engine.continuous.expressions import assembler, terms
from engine.continuous.expressions.compiler import (
    check_choices,
    join_outputs,
    read_constants,
    translate,
)
from engine.continuous.expressions.diagnosis import diagnose
from engine.continuous.expressions.fitting import default_stall, recognise
from engine.continuous.expressions.lint import lint
from engine.continuous.expressions.machine import Machine
from engine.continuous.expressions.tolerances import Constraint
from engine.continuous.landscapes.landscape import Landscape
from engine.continuous.problem.loading import (
    ContinuousSchema,
    assemble,
    count_coordinates,
    load_fields,
    read_space,
)
from engine.continuous.problem.objective import ContinuousObjective
from engine.core.aliases import Floats, Json
from engine.spec.fields import ABSENT, REQUIRED, choice, raw, text
from engine.spec.library import Library
from engine.spec.limits import Limits


class ExpressionSchema(ContinuousSchema):
    expression = text(REQUIRED, "The objective, in terms of x[0], x[1] ... or of `variables`.")
    bounds = raw(REQUIRED, "[low, high], a pair for each coordinate, or a pair for each name.")
    sense = choice("min", "Whether to minimise or maximise.", ["min", "max"])
    variables = raw(ABSENT, "Names for the coordinates, in order.", type="array")
    constants = raw(ABSENT, "Named numbers, lists and tables.", type="object")
    constraints = raw(ABSENT, "Comparisons that a solution must meet.", type="array")
    integers = raw(ABSENT, "The coordinates, by index or name, that are whole.", type="array")


def load_expression(
    given: Json, library: Library, limits: Limits, closeness: Closeness = CLOSE
) -> ContinuousObjective:
    request: Json = {"expression": None} | load_fields(ExpressionSchema, given)
    names = name_variables(request)
    dimension = count_coordinates(request, limits, names)
    constants = read_constants(request.get("constants", {}), names)
    texts = request["expression"], request.get("constraints", [])
    translation = translate(*texts, names, constants, dimension, limits.dimension)
    sources, value, constraints = translation.sources, translation.value, translation.constraints
    n = request["dimension"] = translation.dimension
    space = read_space(request, n, names)
    is_used = np.isin(np.arange(n), terms.coordinates(value, *(c.excess for c in constraints)))
    warnings = [
        *check_choices(translation.choices, space),
        *lint(sources, names, constants, is_used.tolist()),
    ]
    result, equalities = join_outputs(
        value, constraints, space, closeness, request.get("tolerance")
    )
    program, maximise = assembler.assemble(result, n), request["sense"] == "max"
    # Noise is added to the sum alone, so the residuals would give the true value away.
    is_plain = "noise" not in request and "rotate" not in request
    fit = recognise(value, space, maximise=maximise) if is_plain else None

    def create(seed: int, moving: bool) -> Landscape:
        machine = Machine(program, n, equalities)
        return fit.landscape(machine, result) if fit else machine

    reload = cache(partial(load_expression, given, library, limits))
    return assemble(
        request,
        space,
        create,
        constraint_count=len(equalities),
        with_closeness=reload if any(equalities) and "tolerance" not in request else None,
        work=program.work,
        warnings=warnings,
        stall=default_stall(result, program.work, space, fit) if is_plain else None,
        maximise=maximise,
        variables=names,
        diagnose=partial(diagnose, sources, names, constants),
        slacks=[partial(_slack, each, request, space, closeness) for each in translation.written],
    )


def _slack(
    comparisons: Sequence[Constraint],
    request: Json,
    space: Space,
    closeness: Closeness,
    point: Floats,
) -> tuple[float, bool]:
    """Makes the largest excess an objective, so that it is judged just as a run judges it."""
    if not comparisons:
        return math.inf, True
    excesses = [
        terms.apply("abs", c.excess) if c.relation == "==" else c.excess for c in comparisons
    ]
    largest = terms.reduce("greatest", terms.join(excesses))
    result, equalities = join_outputs(
        largest, comparisons, space, closeness, request.get("tolerance")
    )
    machine = Machine(assembler.assemble(result, point.size), point.size, equalities)
    alone = assemble(request, space, lambda *_: machine)
    problem = alone.problem_on(alone.create_landscape(0, False), space.without_limits())
    (excess,), (violation,) = problem.appraise(point[np.newaxis])
    return 0.0 - float(excess), bool(violation == 0)
