"""Judges each constraint at the size of its own terms, so that its units do not matter."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce as fold

import numpy as np

from engine.continuous.domain.space import Space
from engine.continuous.domain.tolerance import ROUNDING, TIGHTEST, Closeness, typical_sizes
from engine.continuous.expressions import terms
from engine.continuous.expressions.terms import Term, add, affine, apply, constant, multiply
from engine.core.aliases import Floats

_NOT_STRICTLY = 1e-9  # the violation of a < b where the two are equal
_STEPS = ("floor", "round", "less", "less_equal", "equal", "lookup")


@dataclass(frozen=True)
class Constraint:
    """A list of numbers, each of which must stand in a relation to 0."""

    excess: Term
    relation: str  # "<=", "<" or "=="


def residual(constraint: Constraint, space: Space, *, exact: bool) -> Term:
    """What must be 0 or, for an inequality, at most 0.

    A variable that is whole or fixed cannot step aside from a rounding, as in 1.1 * 3 <= 3.3, so
    an inequality that has one allows for it, except where another of its variables can.
    """
    excess = constraint.excess
    if constraint.relation == "==":
        return excess
    if (
        not exact
        and _has_steps(excess, space)
        and excess not in terms.whole_terms([excess], space.is_integer)
    ):
        sign = 1 if constraint.relation == "<" else -1
        allowance = affine(_size(excess), sign * ROUNDING)
        if (free := _free_variables(excess, space)) is not None:
            allowance = apply("select", free, constant(0), allowance)
        excess = add(excess, allowance)
    if constraint.relation == "<":
        return apply("select", excess, excess, constant(_NOT_STRICTLY))
    return excess


def tolerance(excess: Term, space: Space, closeness: Closeness) -> Term:
    """How far each item of an equality may be from 0. `domain.tolerance` has the reasons."""
    size = _size(excess)
    if _stepwise(space)[terms.coordinates(excess)].all():
        return affine(size, TIGHTEST)
    constants, smallest = _constant_and_smallest_terms(excess, typical_sizes(space))
    ceiling = constant(np.where(constants != 0, closeness.of_constant * np.abs(constants), np.inf))
    usual = apply("minimum", affine(size, closeness.of_terms), ceiling)
    least = constant(closeness.near_zero * np.where(np.isfinite(smallest), smallest, 0))
    return apply("maximum", usual, add(affine(size, TIGHTEST), least))


def _stepwise(space: Space) -> np.ndarray:
    return np.asarray(space.is_integer | (space.box[0] == space.box[1]))


def _has_steps(result: Term, space: Space) -> bool:
    if _stepwise(space)[terms.coordinates(result)].any():
        return True
    return any(term.operation in ("floor", "round") for term in terms.walk(result))


def _free_variables(result: Term, space: Space) -> Term | None:
    """For each item, a count of the continuous variables that act on it from inside their bounds.

    None stands for a count that is 0 at every point.
    """
    counts: dict[Term, Term | None] = {}
    is_smooth = ~_stepwise(space)
    for term in terms.walk(result):
        count = None
        if term.operation == "variables" and is_smooth[j := term.data.astype(np.intp)].any():
            low = constant(np.where(is_smooth[j], space.lower[j], np.inf), looped=term.looped)
            high = constant(space.upper[j], looped=term.looped)
            count = multiply(apply("less", low, term), apply("less", term, high))
        elif term.operation not in _STEPS and any(counts[each] for each in term.arguments):
            count = _combine_counts(term, [counts[each] or _zeros(each) for each in term.arguments])
        counts[term] = count
    return counts[result]


def _zeros(like: Term) -> Term:
    return constant(np.zeros(() if like.size is None else like.size), looped=like.looped)


def _combine_counts(term: Term, inner: Sequence[Term]) -> Term:
    match term.operation, term.arguments:
        case "multiply", (a, b):  # a factor of 0 silences the other
            zero = constant(0)
            return add(apply("select", b, inner[0], zero), apply("select", a, inner[1], zero))
        case "select", (condition, _, _):
            return apply("select", condition, *inner[1:])
        case "sum" | "product" | "least" | "greatest", _:
            return terms.reduce("sum", inner[0])
        case "join" | "gather", _:
            return Term(term.operation, term.size, tuple(inner), term.data, term.looped)
        case _:
            return fold(add, inner)


def _size(result: Term) -> Term:
    """The sum of the sizes of its terms.

    A quotient or a function is one term: their slopes may be without bound, and a search would
    find the place where that lets any constraint pass.
    """
    sizes: dict[Term, Term] = {}
    for term in terms.walk(result):
        inner = [sizes[each] for each in term.arguments]
        match term.operation, term.arguments:
            case "affine", _:
                size = affine(inner[0], abs(term.data[0]), abs(term.data[1]))
            case "add" | "subtract", _:
                size = add(*inner)
            case "multiply", (a, b) if a.is_constant or b.is_constant:
                size = multiply(*inner)
            case "multiply", (a, b):
                first = multiply(inner[0], apply("abs", b))
                size = (
                    first
                    if a is b
                    else apply("maximum", first, multiply(apply("abs", a), inner[1]))
                )
            case "divide", (_, b) if b.is_constant:
                size = terms.divide(*inner)
            case "abs", _:
                size = inner[0]
            case "minimum" | "maximum", (a, _):
                size = apply("select", apply("equal", term, a), *inner)
            case "select", (condition, _, _):
                size = apply("select", condition, *inner[1:])
            case "sum" | "join" | "gather", _:
                size = Term(term.operation, term.size, tuple(inner), term.data, term.looped)
            case _:
                size = apply("abs", term)
        sizes[term] = size
    return sizes[result]


def _constant_and_smallest_terms(result: Term, typical: Floats) -> tuple[Floats, Floats]:
    """For each item, were its brackets multiplied out: the constant term and the smallest one.

    The variables take their `typical` sizes. Where there is no term but 0, the smallest is inf.
    """
    found: dict[Term, tuple[Floats, Floats]] = {}
    with np.errstate(all="ignore"):
        for term in terms.walk(result):
            parts = _expand(term, [found[each] for each in term.arguments], typical)
            offset, smallest = (np.broadcast_to(part, term.rows) for part in parts)
            found[term] = offset, np.where(smallest > 0, smallest, np.inf)
    return found[result]


def _expand(
    term: Term, inner: Sequence[tuple[Floats, Floats]], typical: Floats
) -> tuple[Floats | float, Floats | float]:
    offsets, sizes = [each[0] for each in inner], [each[1] for each in inner]
    match term.operation:
        case "constant":
            return term.data, np.abs(term.data)
        case "variables":
            return 0.0, typical[term.data.astype(np.intp)]
        case "affine":
            factor, offset = term.data
            return factor * offsets[0] + offset, np.fmin(
                abs(factor) * sizes[0], abs(offset) or np.inf
            )
        case "add":
            return offsets[0] + offsets[1], np.minimum(*sizes)
        case "subtract":
            return offsets[0] - offsets[1], np.minimum(*sizes)
        case "multiply":
            return offsets[0] * offsets[1], sizes[0] * sizes[1]
        case "divide":
            is_known = term.arguments[1].is_constant
            return offsets[0] / offsets[1] if is_known else 0.0, sizes[0] / sizes[1]
        case "sum":
            return np.cumsum(offsets[0])[-1], sizes[0].min()
        case "join":
            return np.concatenate(offsets), np.concatenate(sizes)
        case "gather":
            return offsets[0][term.data.astype(np.intp)], sizes[0][term.data.astype(np.intp)]
        case "sqrt":
            return 0.0, np.sqrt(sizes[0])
        case "abs" | "least" | "greatest":
            return 0.0, sizes[0] if term.operation == "abs" else sizes[0].min()
        case "minimum" | "maximum" | "hypot" | "select":
            return 0.0, np.minimum(*sizes[-2:])
        case "log" | "log_base" | "cos":  # their zeros do not lie at 0
            return 0.0, 1.0
        case _:
            return 0.0, min(1.0, sizes[0].min(initial=1.0))
