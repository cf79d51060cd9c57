"""Reads the `expression` form of an objective."""

import math
from collections.abc import Collection, Sequence
from functools import cache, partial
from typing import Any

import numpy as np

from engine.continuous.expressions import assembler, terms
from engine.continuous.expressions.diagnosis import diagnose
from engine.continuous.expressions.fitting import default_stall, recognise
from engine.continuous.expressions.lint import lint
from engine.continuous.expressions.machine import Machine
from engine.continuous.expressions.spellings import Vocabulary
from engine.continuous.expressions.syntax import Source
from engine.continuous.expressions.terms import Term
from engine.continuous.expressions.tolerances import Constraint, residual, tolerance
from engine.continuous.expressions.translator import Choice, Translator
from engine.continuous.landscapes.landscape import Landscape
from engine.continuous.problem.loading import (
    ContinuousSchema,
    assemble,
    count_coordinates,
    load_fields,
    read_space,
)
from engine.continuous.problem.names import check_names, name_variables
from engine.continuous.problem.objective import ContinuousObjective
from engine.continuous.problem.space import Space
from engine.continuous.problem.tolerance import CLOSE, Closeness
from engine.core.aliases import Floats, Json
from engine.spec.errors import DocumentError, Faults
from engine.spec.fields import ABSENT, REQUIRED, choice, is_number, raw, text, vector
from engine.spec.library import Library
from engine.spec.limits import Limits

MOST_CHARACTERS = 100_000  # of the expression and its constraints together
MOST_CONSTRAINTS = 10_000
MOST_CONSTANT_NUMBERS = 1_000_000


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
    dimension = count_coordinates(request, limits)
    if names and dimension not in (None, len(names)):
        raise DocumentError.at(
            "objective.variables", f"Has {len(names)} names for {dimension} coordinates."
        )
    constants = _read_constants(request.get("constants", {}), names)
    scope = constants | {name: terms.variables(j) for j, name in enumerate(names)}
    translator = Translator(scope, len(names) or dimension, limits.dimension)
    sources, value, written = _translate(translator, request, scope)
    constraints = [each for comparisons in written for each in comparisons]
    if translator.dimension == 0:
        raise DocumentError.at("objective.expression", "Uses no variable such as x[0].")
    n = request["dimension"] = translator.dimension
    space = read_space(request, n, names)
    is_used = np.isin(np.arange(n), terms.coordinates(value, *(c.excess for c in constraints)))
    warnings = [
        *_check_choices(translator.choices, space),
        *lint(sources, names, constants, is_used.tolist()),
    ]
    result, equalities = _outputs(value, constraints, request, space, closeness)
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
        held_to=reload if any(equalities) and "tolerance" not in request else None,
        work=program.work,
        warnings=warnings,
        stall=default_stall(result, program.work, space, fit) if is_plain else None,
        maximise=maximise,
        variables=names,
        diagnose=partial(diagnose, sources, names, constants),
        slacks=[partial(_slack, each, request, space, closeness) for each in written],
    )


def _outputs(
    value: Term,
    constraints: Sequence[Constraint],
    request: Json,
    space: Space,
    closeness: Closeness,
) -> tuple[Term, list[bool]]:
    """All that a landscape gives for a point, and which of its constraints are equalities."""
    exact = request.get("tolerance") == 0
    outputs = [value, *(residual(c, space, exact=exact) for c in constraints)]
    if "tolerance" not in request:
        outputs += [
            tolerance(c.excess, space, closeness) for c in constraints if c.relation == "=="
        ]
    equalities = [c.relation == "==" for c in constraints for _ in range(c.excess.rows)]
    return terms.join(outputs), equalities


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
    result, equalities = _outputs(largest, comparisons, request, space, closeness)
    machine = Machine(assembler.assemble(result, point.size), point.size, equalities)
    alone = assemble(request, space, lambda *_: machine)
    problem = alone.problem_on(alone.create_landscape(0, False), space.without_limits())
    (excess,), (violation,) = problem.appraise(point[np.newaxis])
    return 0.0 - float(excess), bool(violation == 0)


def _translate(
    translator: Translator, request: Json, declared: Collection[str]
) -> tuple[list[Source], Term, list[list[Constraint]]]:
    """The parsed texts, the objective's first; its value; and each constraint's comparisons."""
    texts = request.get("constraints", [])
    if not isinstance(texts, list | tuple) or not all(isinstance(each, str) for each in texts):
        raise DocumentError.at("objective.constraints", 'Must be a list such as ["x[0] <= 1"].')
    if sum(map(len, [request["expression"], *texts])) + len(texts) > MOST_CHARACTERS:
        raise DocumentError.at(
            "objective.expression",
            f"With its constraints it may have at most {MOST_CHARACTERS:,} characters.",
        )
    faults, vocabulary = Faults(), Vocabulary(declared)
    sources: list[Source] = []
    constraints: list[list[Constraint]] = []
    count = 0
    with faults:
        sources.append(Source(request["expression"], "objective.expression", vocabulary))
        value = translator.objective(sources[-1])
    for index, constraint in enumerate(texts):
        if translator.is_exhausted:
            break
        with faults:
            sources.append(Source(constraint, f"objective.constraints.{index}", vocabulary))
            found = translator.constraint(sources[-1])
            constraints.append([each for each in found if each.excess.rows])
            count += sum(each.excess.rows for each in found)
        if count > MOST_CONSTRAINTS:
            raise DocumentError.at(
                "objective.constraints", f"At most {MOST_CONSTRAINTS:,} are allowed."
            )
    faults.raise_any()
    return sources, value, constraints


def _check_choices(choices: Sequence[Choice], space: Space) -> list[str]:
    """Refuses an index that is not whole, and warns of bounds that reach outside its list."""
    whole = terms.whole_terms([each.index for each in choices], space.is_integer)
    warnings = {}
    for each in choices:
        source, index, factor, offset = each.source, each.index, 1.0, 0.0
        if index not in whole:
            raise source.error(
                each.node, "an index must be whole: list its variables in `integers`, or round it"
            )
        if index.operation == "affine":
            (factor, offset), index = index.data, index.arguments[0]
        if index.operation == "variables":
            j = index.data.astype(np.intp)
            reached = factor * np.rint([space.lower[j], space.upper[j]]) + offset
            if reached.min() < 0 or reached.max() >= each.size:
                reason = (
                    f"the bounds let this index leave 0 to {each.size - 1}, and no such point "
                    "has a value. Indices count from 0"
                )
                warnings[each.node] = f"{source.path}: {source.remark(each.node, reason)}"
    return list(warnings.values())[:10]


def _read_constants(given: Any, variables: list[str]) -> dict[str, Term]:
    if not isinstance(given, dict):
        raise DocumentError.at("objective.constants", 'Must be an object such as {"t": [1, 2]}.')
    check_names(list(given), "objective.constants")
    constants, room = {}, MOST_CONSTANT_NUMBERS
    for name, value in given.items():
        path = f"objective.constants.{name}"
        if name in variables or (name == "x" and not variables):
            raise DocumentError.at(path, "This name is taken by the variables.")
        if is_number(value):
            constants[name] = terms.constant(float(value))
            continue
        if not isinstance(value, list | tuple):
            raise DocumentError.at(path, "Must be a number, a list of numbers or a list of rows.")
        is_table = bool(value) and isinstance(value[0], list | tuple)
        if (room := room - len(value) * (max(len(value[0]), 1) if is_table else 1)) < 0:
            raise DocumentError.at(path, f"At most {MOST_CONSTANT_NUMBERS:,} numbers are allowed.")
        if is_table:
            rows = [vector(row, len(value[0]), f"{path}.{k}") for k, row in enumerate(value)]
            constants[name] = terms.constant(np.array(rows))
        else:
            constants[name] = terms.constant(vector(value, len(value), path))
    return constants
