"""Where a continuous search may go: bounds, the start region, and whole or logarithmic variables.

Everything here is in the caller's units. The problem takes the logarithms.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.core.aliases import Floats, Json
from engine.spec.errors import DocumentError, quoted, suggestion
from engine.spec.fields import is_number, vector

Flags = NDArray[np.bool_]

LARGEST_COORDINATE = 1e100
UNBOUNDED = 1e150  # its square is still finite
_ROUNDING_REACH = 0.499  # so that the first and last whole values get their share of a range
_OPEN_REACH = 10.0  # the least that a first guess extends on a side with no bound
_OPEN_RATIO = 1e6  # the same on a logarithmic scale


def any_of(flags: Flags) -> bool:
    """On a short array, `flags.any()` takes several times as long."""
    return bool(np.count_nonzero(flags))


@dataclass(frozen=True)
class Space:
    """Each region is two rows: the low ends and the high ends."""

    bounds: Floats  # as given, with a first guess for each end that was left open
    box: Floats  # as searched: wider for integer variables, and of no width for fixed ones
    start: Floats
    is_open: Flags  # for each end, whether the search may pass it
    is_integer: Flags
    is_log: Flags
    is_guessed: Flags  # for each end, whether nothing that the caller gave suggests it

    @cached_property
    def bounded(self) -> bool:
        return not any_of(self.is_open)

    @cached_property
    def lower(self) -> Floats:
        if self.bounded:
            return np.array(self.box[0])
        least = np.where(self.is_log, np.where(self.is_integer, 1.0, 1 / UNBOUNDED), -UNBOUNDED)
        return np.where(self.is_open[0], least, self.box[0])

    @cached_property
    def upper(self) -> Floats:
        if self.bounded:
            return np.array(self.box[1])
        return np.where(self.is_open[1], UNBOUNDED, self.box[1])

    def contains(self, point: Floats) -> bool:
        return not any_of(~((self.lower <= point) & (point <= self.upper)))

    def without_limits(self) -> "Space":
        """For valuing any point just as it is given."""
        return replace(self, is_open=np.ones_like(self.is_open), is_log=np.zeros_like(self.is_log))

    def reaching(self, point: Floats) -> "Space":
        """With the first guesses moved out, so that a warm start lies well inside them."""
        if not self.is_guessed.any():
            return self
        reach = np.ceil(np.abs(point))
        wanted = np.array([np.where(self.is_log, point / 10, point - reach), point + reach])
        moved = self.is_guessed & np.array([wanted[0] < self.box[0], wanted[1] > self.box[1]])
        bounds, box, start = (
            np.where(moved, wanted, region) for region in (self.bounds, self.box, self.start)
        )
        return replace(self, bounds=bounds, box=box, start=start)


def read_pair(given: Any, path: str, *, may_be_open: bool) -> list[float]:
    """[low, high], in which an open end is infinite."""
    given = given.tolist() if isinstance(given, np.ndarray) else given
    if not (may_be_open and isinstance(given, list | tuple) and len(given) == 2):
        return list(vector(given, 2, path, largest=LARGEST_COORDINATE).tolist())
    pair = []
    for index, (end, unlimited) in enumerate(zip(given, (-math.inf, math.inf), strict=True)):
        if end is None or (isinstance(end, float) and end == unlimited):
            pair.append(unlimited)
        elif is_number(end) and abs(end) <= LARGEST_COORDINATE:
            pair.append(float(end))
        else:
            raise DocumentError.at(
                path,
                f"Item {index} must be a number within ±{LARGEST_COORDINATE:g}, or null for no "
                f"limit, not {quoted(end)}.",
            )
    return pair


def with_nulls(region: Any) -> Any:
    """A checked pair or list of pairs as JSON, which has no infinity."""
    if isinstance(region, list | tuple | np.ndarray):
        return [with_nulls(each) for each in region]
    return region if region is not None and math.isfinite(region) else None


def read_region(given: Any, dimension: int, path: str, *, may_be_open: bool = True) -> Floats:
    """From [low, high], or from one such pair for each coordinate."""
    if not isinstance(given, list | tuple) or not given:
        raise DocumentError.at(
            path, f"Must be [low, high] or one such pair for each coordinate, not {quoted(given)}."
        )
    if not isinstance(given[0], list | tuple):
        pairs = [read_pair(given, path, may_be_open=may_be_open)]
    elif len(given) != dimension:
        raise DocumentError.at(path, f"Has {len(given)} pairs for {dimension} coordinates.")
    else:
        pairs = [
            read_pair(pair, f"{path}.{j}", may_be_open=may_be_open) for j, pair in enumerate(given)
        ]
    for j, (low, high) in enumerate(pairs):
        if low > high:
            raise DocumentError.at(
                path, f"Coordinate {j} has its low end {low:g} above its high {high:g}."
            )
    region = np.empty((2, dimension))
    region.T[:] = pairs
    return region


def make_space(
    limits: Floats,
    start: Any,
    bounded: bool,
    integers: Any = (),
    log: Any = (),
    names: Sequence[str] = (),
) -> Space:
    """`integers` and `log` list coordinates by index, or by one of the `names`."""
    dimension = limits.shape[1]
    is_integer = _read_coordinates(integers, dimension, names, "objective.integers")
    is_log = _read_coordinates(log, dimension, names, "objective.log")
    is_null = np.isinf(limits)
    # Equal ends always fix a variable.
    is_open = is_null if bounded else is_null | (limits[0] < limits[1])
    _require_positive(limits, is_log, "objective.log")
    if start is None:
        bounds = (
            np.where(is_null, _first_guess(limits, is_log), limits) if any_of(is_null) else limits
        )
        box = _box(bounds, is_integer, is_open)
        return Space(bounds, box, box, is_open, is_integer, is_log, is_null)
    region = read_region(start, dimension, "objective.start", may_be_open=False)
    _require_positive(region, is_log, "objective.start")
    outside = np.flatnonzero((region[0] < limits[0]) | (region[1] > limits[1]))
    if bounded and outside.size:
        raise DocumentError.at(
            "objective.start",
            f"Coordinate {outside[0]} starts outside the bounds. Widen `bounds`, or set "
            '"bounded": false.',
        )
    # The start region gives an open end its scale, unless it is too narrow to have one.
    bounds = np.where(is_null, region, limits)
    is_narrow = bounds[1] - bounds[0] <= 2 * is_integer
    bounds = np.where(is_null & is_narrow, _first_guess(bounds, is_log), bounds)
    box = _box(bounds, is_integer, is_open)
    space = Space(bounds, box, region, is_open, is_integer, is_log, np.zeros_like(is_null))
    return replace(space, start=np.clip(region, space.lower, space.upper))


def _first_guess(limits: Floats, is_log: Flags) -> Floats:
    """For each end, one that suits the opposite end."""
    both_open = np.isinf(limits).all(axis=0)
    opposite = np.where(np.isinf(limits[::-1]), 1.0 * is_log, limits[::-1])
    reach = np.maximum(_OPEN_REACH, 2 * np.abs(opposite))
    ratio = np.where(both_open, math.sqrt(_OPEN_RATIO), _OPEN_RATIO)
    linear = np.array([opposite[0] - reach[0], opposite[1] + reach[1]])
    return np.where(is_log, np.array([opposite[0] / ratio, opposite[1] * ratio]), linear)


def _box(bounds: Floats, is_integer: Flags, is_open: Flags) -> Floats:
    if not any_of(is_integer):
        return bounds
    whole_ends = np.array([np.ceil(bounds[0]), np.floor(bounds[1])])
    if (empty := np.flatnonzero(is_integer & (whole_ends[0] > whole_ends[1]))).size:
        raise DocumentError.at(
            "objective.integers", f"The bounds of coordinate {empty[0]} hold no whole number."
        )
    reach = _ROUNDING_REACH * ((whole_ends[0] < whole_ends[1]) | is_open.any(axis=0))
    has_room = np.abs(whole_ends) < 1e12  # beyond, the sum could round to a half, and so outwards
    return np.where(is_integer, whole_ends + np.array([-reach, reach]) * has_room, bounds)


def _require_positive(region: Floats, is_log: Flags, path: str) -> None:
    if not any_of(is_log):
        return
    tiny = (region < 1 / UNBOUNDED) & np.isfinite(region)
    if (bad := np.flatnonzero(is_log & tiny.any(axis=0))).size:
        raise DocumentError.at(
            path,
            f"Coordinate {bad[0]} reaches {region[tiny[:, bad[0]], bad[0]][0]:g}, but a "
            "logarithmic scale holds only positive numbers. Give it a low end such as 1e-9.",
        )


def _is_mask(given: Sequence[Any], dimension: int) -> bool:
    """SciPy's form: a 0 or a 1 for each coordinate, where that makes no sense as indices."""
    if len(given) != dimension or not all(
        isinstance(each, Real) and each in (0, 1) for each in given
    ):
        return False
    return isinstance(given[0], bool) or sorted(given) != list(range(dimension))


def mask_warnings(request: Json, dimension: int) -> Iterator[str]:
    for field in ("integers", "log"):
        given = list(request.get(field, ()))
        if not given or isinstance(given[0], bool):
            continue
        if _is_mask(given, dimension):
            chosen = np.flatnonzero(given).tolist()
            plainly = chosen if len(chosen) <= 20 else "their indices"
            yield (
                f"`{field}` lists coordinates, but holds a 0 or a 1 for each of them, so it is "
                f"read as a mask. Write {plainly} for that."
            )
        elif given == [1, 0] and dimension == 2:
            yield f"`{field}` lists coordinates, so [1, 0] means both. [0] means the first alone."


def _read_coordinates(given: Any, dimension: int, names: Sequence[str], path: str) -> Flags:
    if not isinstance(given, list | tuple):
        raise DocumentError.at(path, "Must be a list of coordinates, by name or from 0.")
    if _is_mask(given, dimension):
        return np.array(given, dtype=np.bool_)
    indices = {name: j for j, name in enumerate(names)}
    chosen = np.zeros(dimension, dtype=np.bool_)
    for entry in given:
        if isinstance(entry, str):
            if entry not in indices:
                hint = suggestion(entry, names) if names else "Give indices, from 0."
                raise DocumentError.at(path, f"{quoted(entry)} is unknown. {hint}")
            chosen[indices[entry]] = True
        elif is_number(entry) and entry == int(entry) and 0 <= entry < dimension:
            chosen[int(entry)] = True
        else:
            hint = " A mask needs an item for each." * isinstance(entry, bool)
            raise DocumentError.at(
                path,
                f"{quoted(entry)} is not a coordinate: they run from 0 to {dimension - 1}.{hint}",
            )
    return chosen
