"""Turns the texts of an objective, or a term that a change adds to it, into what a machine runs."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.continuous.domain.names import check_names
from engine.continuous.domain.space import Space
from engine.continuous.domain.tolerance import Closeness
from engine.continuous.expressions import assembler, terms
from engine.continuous.expressions.program import Program
from engine.continuous.expressions.scope import Scope
from engine.continuous.expressions.spellings import Vocabulary
from engine.continuous.expressions.syntax import Source
from engine.continuous.expressions.terms import Term
from engine.continuous.expressions.tolerances import Constraint, residual, tolerance
from engine.continuous.expressions.translator import Choice, Translator
from engine.spec.errors import DocumentError, Faults
from engine.spec.fields import is_number, vector

MOST_CHARACTERS = 100_000  # of the expression and its constraints together
MOST_CONSTRAINTS = 10_000
MOST_CONSTANT_NUMBERS = 1_000_000


@dataclass(frozen=True)
class Translation:
    sources: list[Source]  # the objective's, then each constraint's
    value: Term
    written: list[list[Constraint]]  # the comparisons of each constraint
    choices: list[Choice]
    dimension: int

    @property
    def constraints(self) -> list[Constraint]:
        return [each for comparisons in self.written for each in comparisons]


def compile_term(expression: str, names: Sequence[str], constants: Any, space: Space) -> Program:
    """An expression in the variables and `constants` of an objective that has been checked."""
    n = space.is_integer.size
    term = translate(expression, [], names, read_constants(constants, names), n, n)
    check_choices(term.choices, space)
    return assembler.assemble(terms.join([term.value]), n)


def translate(
    expression: str,
    texts: Any,
    names: Sequence[str],
    constants: Scope,
    dimension: int | None,
    most_coordinates: int,
) -> Translation:
    """`texts` are the constraints. Without a `dimension`, it follows the highest index used."""
    if not isinstance(texts, list | tuple) or not all(isinstance(each, str) for each in texts):
        raise DocumentError.at("objective.constraints", 'Must be a list such as ["x[0] <= 1"].')
    if sum(map(len, [expression, *texts])) + len(texts) > MOST_CHARACTERS:
        raise DocumentError.at(
            "objective.expression",
            f"With its constraints it may have at most {MOST_CHARACTERS:,} characters.",
        )
    scope = {**constants, **{name: terms.variables(j) for j, name in enumerate(names)}}
    translator = Translator(scope, dimension, most_coordinates)
    faults, vocabulary = Faults(), Vocabulary(scope)
    sources: list[Source] = []
    constraints: list[list[Constraint]] = []
    count = 0
    with faults:
        sources.append(Source(expression, "objective.expression", vocabulary))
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
    if translator.dimension == 0:
        raise DocumentError.at("objective.expression", "Uses no variable such as x[0].")
    return Translation(sources, value, constraints, translator.choices, translator.dimension)


def join_outputs(
    value: Term,
    constraints: Sequence[Constraint],
    space: Space,
    closeness: Closeness,
    given_tolerance: float | None,
) -> tuple[Term, list[bool]]:
    """All that a landscape gives for a point, and which of its constraints are equalities."""
    exact = given_tolerance == 0
    outputs = [value, *(residual(c, space, exact=exact) for c in constraints)]
    if given_tolerance is None:
        outputs += [
            tolerance(c.excess, space, closeness) for c in constraints if c.relation == "=="
        ]
    equalities = [c.relation == "==" for c in constraints for _ in range(c.excess.rows)]
    return terms.join(outputs), equalities


def check_choices(choices: Sequence[Choice], space: Space) -> list[str]:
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


def read_constants(given: Any, variables: Sequence[str]) -> dict[str, Term]:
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
