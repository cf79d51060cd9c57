"""SciPy's forms of constraint, as residuals that must be 0 or at most 0."""

import warnings
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from engine.continuous.domain.space import Space
from engine.continuous.domain.tolerance import ROUNDING, TIGHTEST, Closeness, typical_sizes
from engine.core.aliases import Floats

_NEARLY = 1e3  # a residual within this many allowances is worth measuring the terms again
_SAME_SIZES = 0.5  # while no variable has moved by more than this share of itself
_PROBE = 1e-4  # of a variable's size


def as_numbers(returned: Any) -> Floats:
    """A masked number is undefined, whatever lies under its mask."""
    if isinstance(returned, np.ma.MaskedArray):
        returned = np.ma.filled(returned.astype(np.float64), np.nan)
    return np.asarray(returned, dtype=np.float64).ravel()


def _call(function: Callable[..., Any], args: Sequence[Any], x: Floats) -> Any:
    """In place of a lambda, which could not be pickled for a worker."""
    return function(x, *args)


class Constraint:
    """lower <= function(x) <= upper, for each of the function's outputs.

    Its residuals are those of the equalities, then of the finite lower ends, then of the upper.
    A function does not show its terms, so slope times variable stands in for each.
    """

    def __init__(self, given: Any, space: Space, point: Floats, closeness: Closeness) -> None:
        self._function: Callable[[Floats], Any]
        if isinstance(given, dict):
            kind = str(given.get("type")).lower()
            if kind not in ("eq", "ineq") or not callable(given.get("fun")):
                raise ValueError('A constraint needs a "type" of "eq" or "ineq", and a "fun".')
            self._function = partial(_call, given["fun"], given.get("args", ()))
            ends = 0.0, 0.0 if kind == "eq" else np.inf
        elif hasattr(given, "lb"):
            linear = given.A.dot if hasattr(given, "A") else np.asarray
            self._function = getattr(given, "fun", linear)
            ends = given.lb, given.ub
        else:
            raise TypeError(
                "A constraint is a dict, Bounds, a LinearConstraint or a NonlinearConstraint."
            )
        returned = np.asarray(self._function(point.copy()))
        size = self._size = returned.size
        lower, upper = (np.full(size, end, dtype=np.float64) for end in ends)
        if returned.dtype == np.bool_ and ((lower <= 0) & (upper >= 0)).any():
            warnings.warn(
                "A constraint returns True or False, and False counts as 0, which meets it. Return "
                "a number: for a <= b or a == b, that is b - a.",
                stacklevel=1,
            )
        equal = lower == upper
        groups = [equal, np.isfinite(lower) & ~equal, np.isfinite(upper) & ~equal]
        self._outputs = np.concatenate([np.flatnonzero(group) for group in groups])
        self._ends = np.concatenate([lower[groups[0]], lower[groups[1]], upper[groups[2]]])
        self._signs = np.repeat([1.0, -1.0, 1.0], [np.count_nonzero(group) for group in groups])
        self.is_equality = equal[self._outputs]
        is_kept = np.full(size, getattr(given, "keep_feasible", False), dtype=np.bool_)
        self.is_kept = is_kept[self._outputs] & ~self.is_equality  # as in SciPy
        self._space = space
        self._closeness = closeness
        self._typical = typical_sizes(space)
        self._has_steps = bool(space.is_integer.any() or (space.box[0] == space.box[1]).any())
        self.needs_allowances = self._has_steps or bool(self.is_equality.any())
        self._measured_at: Floats | None = None
        # Whether each continuous variable has been seen to move each residual.
        self._acts = np.zeros((point.size, self._ends.size), dtype=np.bool_)
        self._measured_residuals = np.zeros(self._ends.size)
        self._allowances = np.full(self._ends.size, np.inf)

    def residuals(self, x: Floats) -> Floats:
        values = as_numbers(self._function(x.copy()))
        if values.size != self._size:
            raise ValueError(
                f"A constraint returned {values.size} values at one point and {self._size} at "
                "another. It must always return as many."
            )
        return np.asarray(self._signs * (values[self._outputs] - self._ends))

    def allowances(self, x: Floats, residuals: Floats) -> Floats:
        """How far each residual may be off. Only a near miss costs calls of the function."""
        misses = np.where(self.is_equality, np.abs(residuals), residuals * self._has_steps)
        # The terms may have been 0 when measured. They have grown by the residual's change.
        with np.errstate(invalid="ignore"):
            grown = np.abs(residuals - self._measured_residuals)
        shares = np.where(self.is_equality, self._closeness.of_terms, ROUNDING)
        likely = np.fmax(self._allowances, shares * grown)
        is_near = (misses > 0) & (misses <= _NEARLY * likely) & np.isfinite(misses)
        if self._measured_at is None or (is_near.any() and self._has_moved(x, self._measured_at)):
            self._measured_at, self._measured_residuals = x.copy(), residuals
            self._allowances = self._measure(x, residuals)
        # An inequality is spared no rounding that a continuous variable can step aside from.
        is_free = (self._space.lower < x) & (x < self._space.upper)
        is_strict = self._acts[is_free].any(axis=0) & ~self.is_equality
        return np.where(np.isfinite(self._allowances) & ~is_strict, self._allowances, 0.0)

    def _has_moved(self, x: Floats, before: Floats) -> bool:
        reach = _SAME_SIZES * np.abs(before) + self._closeness.of_terms * self._typical
        return bool((np.abs(x - before) > reach).any())

    def _measure(self, x: Floats, residuals: Floats) -> Floats:
        """Infinite where the function is undefined, so that it is measured again elsewhere."""
        of_terms, of_constant, near_zero = self._closeness
        space, size, least = self._space, np.abs(self._ends), np.zeros(self._ends.size)
        with np.errstate(all="ignore"):
            for j in np.flatnonzero(space.lower < space.upper):
                step = (
                    1.0 if space.is_integer[j] else _PROBE * (abs(x[j]) + 1e-6 * self._typical[j])
                )
                probe = x.copy()
                probe[j] += step if x[j] + step <= space.upper[j] else -step
                if probe[j] == x[j] or probe[j] < space.lower[j]:
                    continue
                slopes = np.abs(self.residuals(probe) - residuals) / step
                slopes[~np.isfinite(slopes)] = 0.0
                size = size + slopes * abs(x[j])
                least = np.maximum(least, near_zero * slopes * self._typical[j])
                self._acts[j] |= (slopes > 0) & ~space.is_integer[j]
        is_smooth = self._acts.any(axis=0)
        ceiling = np.where(self._ends != 0, of_constant * np.abs(self._ends), np.inf)
        usual = np.where(is_smooth, np.minimum(of_terms * size, ceiling), 0.0)
        tolerances = np.maximum(usual, TIGHTEST * size + least * is_smooth)
        allowances = np.where(self.is_equality, tolerances, ROUNDING * size * self._has_steps)
        return np.where(np.isfinite(residuals), allowances, np.inf)
