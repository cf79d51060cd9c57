"""Operations on whole lists and tables, built from those of the machine."""

from collections.abc import Sequence

import numpy as np

from engine.continuous.expressions.terms import (
    Term,
    TermError,
    add,
    affine,
    apply,
    constant,
    divide,
    join,
    multiply,
    number_of,
    power,
    reduce,
    subtract,
    take,
)

_MOST_PRODUCTS = 5_000_000  # in one product of tables, which is worked out at once


def length(items: Term) -> int:
    if items.size is None or items.looped:
        raise TermError("this needs a list")
    return items.size


def cell_count(items: Term) -> Term:
    """Of a table, all its cells, where `length` counts its rows."""
    return constant(items.data.size if items.is_table else length(items))


def list_length(items: Term) -> Term:
    """Takes no table, since R would count its cells and MATLAB its longer side."""
    if items.is_table:
        raise TermError("for a table, write len(A) to count its rows, or A.size its cells")
    return constant(length(items))


def filled_like(value: float, items: Term) -> Term:
    return constant(np.full(items.data.shape if items.is_table else length(items), value))


def _flat(items: Term) -> Term:
    if items.is_table:
        raise TermError("this needs a list, not a table")
    return items


def _part(items: Term, start: int, stop: int) -> Term:
    return take(items, np.arange(start, stop, dtype=np.float64))


def total(items: Term) -> Term:
    return reduce("sum", items)


def mean(items: Term) -> Term:
    return divide(total(items), constant(length(items)))


def sum_of_squares(items: Term) -> Term:
    squares = multiply(items, items)
    return squares if items.size is None else total(squares)


def variance(items: Term, spent_degrees: Term) -> Term:
    degrees = affine(spent_degrees, -1, length(items))
    return divide(sum_of_squares(subtract(items, mean(items))), degrees)


def norm(items: Term, order: Term | None = None) -> Term:
    p = 2 if order is None else number_of(order)
    if p is None or not p > 0:
        raise TermError("the order of a norm must be a positive constant, or inf")
    if p == 2:
        return apply("sqrt", sum_of_squares(items))
    sizes = apply("abs", items)
    if p == np.inf:
        return reduce("greatest", sizes)
    return power(total(power(sizes, constant(p))), constant(1 / p))


def log_sum_exp(items: Term) -> Term:
    top = reduce("greatest", items)
    return add(top, apply("log", total(apply("exp", subtract(items, top)))))


def filled(value: float, count: Term) -> Term:
    size = number_of(count)
    if size is None or not size.is_integer() or not 0 <= size <= 1e6:
        raise TermError("this needs a constant whole number, at most a million")
    return constant(np.full(int(size), value))


def evenly(low: Term, high: Term, count: Term) -> Term:
    size = filled(0, count).rows
    shares = np.arange(size) / max(size - 1, 1)
    return add(multiply(low, constant(1 - shares)), multiply(high, constant(shares)))


def reverse(items: Term) -> Term:
    return take(items, np.arange(length(items), dtype=np.float64)[::-1].copy())


def flip(items: Term) -> Term:
    """Takes no table, since NumPy would turn it both ways and MATLAB only one."""
    return reverse(_flat(items))


def roll(items: Term, shift: Term) -> Term:
    places = number_of(shift)
    if places is None or not places.is_integer():
        raise TermError("the shift must be a constant whole number")
    size = length(_flat(items))
    return take(items, np.roll(np.arange(size, dtype=np.float64), int(places) % max(size, 1)))


def in_order(items: Term) -> Term:
    """By Batcher's merge exchange, whose comparisons do not depend on the values."""
    size = length(items := _flat(items))
    if items.is_constant:
        return constant(np.sort(items.data) + (np.nan if np.isnan(items.data).any() else -0.0))
    places, powers = np.arange(size), [1 << k for k in range((size - 1).bit_length())][::-1]
    for k, bit in enumerate(powers):
        for reach, wanted in [(bit, 0), *((larger - bit, bit) for larger in powers[:k])]:
            is_low = (places & bit == wanted) & (places + reach < size)
            partners = places + reach * (1.0 * is_low - np.roll(is_low, reach))
            pair = items, take(items, partners)
            items = apply(
                "select", constant(1.0 * is_low), apply("minimum", *pair), apply("maximum", *pair)
            )
    return items


def median(items: Term) -> Term:
    if (size := length(items)) == 0:
        raise TermError("an empty list has no median")
    return mean(_part(in_order(items), (size - 1) // 2, size // 2 + 1))


def polynomial(coefficients: Term, at: Term) -> Term:
    """By Horner's rule; the highest power comes first."""
    value = multiply(constant(0), at)
    for k in range(length(coefficients := _flat(coefficients))):
        value = add(multiply(value, at), take(coefficients, np.array(float(k))))
    return value


def interpolate(at: Term, knots: Term, values: Term) -> Term:
    """Straight between the knots, and level beyond them."""
    size = length(knots := _flat(knots))
    if not knots.is_constant or size < 2 or not (np.diff(knots.data) > 0).all():
        raise TermError("the second argument must be a constant list that rises")
    if length(values := _flat(values)) != size:
        raise TermError(f"lists of {size} and {values.size} items cannot be combined")
    if at.is_constant and np.isnan(at.data).any():
        raise TermError("the first argument is undefined")
    left = constant(0)
    for k in reversed(range(max((size - 2).bit_length(), 1))):  # a binary search
        further = apply("minimum", affine(left, 1, 1 << k), constant(size - 2))
        left = apply("select", apply("less", at, choose(knots, further)), left, further)
    right = affine(left, 1, 1)
    low, high = choose(knots, left), choose(knots, right)
    share = divide(subtract(at, low), subtract(high, low))
    share = apply("minimum", apply("maximum", share, constant(0)), constant(1))
    first, second = choose(values, left), choose(values, right)
    return add(first, multiply(share, subtract(second, first)))


def differences(items: Term) -> Term:
    size = length(items)
    return subtract(_part(items, 1, size), _part(items, 0, size - 1))


def running(operation: str, items: Term) -> Term:
    """The running sums or products, in Hillis and Steele's log2(n) steps."""
    size, reach = length(items), 1
    while reach < size:
        later = apply(operation, _part(items, reach, size), _part(items, 0, size - reach))
        items, reach = join([_part(items, 0, reach), later]), 2 * reach
    return items


def transpose(table: Term) -> Term:
    return constant(np.ascontiguousarray(table.data.T)) if table.is_table else table


def dot(a: Term, b: Term) -> Term:
    """As NumPy's `@`. A table is always constant."""
    if a.is_table and b.is_table:
        if a.data.size * b.data.shape[1] > _MOST_PRODUCTS:
            raise TermError("these tables are too large to multiply: write A @ (B @ x)")
        return constant(np.array([dot(constant(row), b).data for row in a.data]))
    if b.is_table:
        a, b = transpose(b), a
    inner = a.data.shape[1] if a.is_table else length(a)
    if inner != length(b):
        raise TermError(f"a product of {inner} items with {b.size} does not fit")
    if not a.is_table:
        return total(multiply(a, b))
    if len(a.data) <= inner or inner == 0:  # whichever takes fewer instructions
        return join([total(multiply(constant(row), b)) for row in a.data])
    result = multiply(constant(a.data[:, 0]), take(b, np.array(0.0)))
    for j in range(1, inner):
        result = add(result, multiply(constant(a.data[:, j]), take(b, np.array(float(j)))))
    return result


def stack(items: Sequence[Term]) -> Term:
    """What [a, b, ...] makes: a list of numbers, or a table of constant rows."""
    if items and all(item.is_constant and item.data.ndim == 1 for item in items):
        if any(item.looped or item.size != items[0].size for item in items):
            raise TermError("the rows of a table must be lists of one length")
        return constant(np.array([item.data for item in items]))
    if any(item.size is not None for item in items):
        raise TermError("this needs one number for each item, not a list")
    return join(items)


def _look_up(values: np.ndarray, index: Term) -> Term:
    return apply("lookup", index, table=np.append(values.size, values))


def choose(items: Term, index: Term) -> Term:
    """items[index]. An index that depends on the variables may leave the list: it has no value."""
    size = length(items)
    if items.is_table:
        if index.size is not None:
            raise TermError("a table takes one row at a time")
        return choose_cell(items, index, constant(range(items.data.shape[1])))
    if items.is_constant:
        return _look_up(items.data, index)
    if index.is_constant:
        return take(items, index.data, looped=index.looped)
    if index.size is not None:
        raise TermError("write a loop, such as [v[k] for k in x], to choose from this list")
    is_chosen = apply("equal", _look_up(np.arange(size), index), constant(range(size)))
    return total(apply("select", is_chosen, items, constant(0)))


def choose_cell(table: Term, row: Term, column: Term) -> Term:
    rows, columns = table.data.shape
    first = _look_up(columns * np.arange(rows), row)
    return _look_up(table.data, add(first, _look_up(np.arange(columns), column)))
