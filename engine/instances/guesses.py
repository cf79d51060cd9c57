"""What a file leaves open, and the two fields that settle it: `metric` and `no_road`."""

from dataclasses import replace

import numpy as np

from engine.core.aliases import Floats
from engine.instances.instance import (
    ON_EARTH,
    ROUNDED_WEIGHTS,
    Instance,
    InstanceError,
    check_coordinates,
    from_matrix,
)

_SAMPLE = 1000


def within_degrees(points: Floats) -> bool:
    """Whether the columns can be latitude and longitude, in this order."""
    return bool((np.abs(points[:, :2]).max(axis=0) <= (90, 180)).all())


def like_degrees(points: Floats) -> bool:
    """In the range of degrees, in either order, and written as finely as places are."""
    points = points[:, :2]
    if not (within_degrees(points) or within_degrees(points[:, ::-1])):
        return False
    sample = points[:_SAMPLE]

    def finer_than(step: float) -> np.ndarray:
        return np.asarray(np.abs(sample / step - np.round(sample / step)) > 1e-9)

    # Quarters make a grid. Tenths are too coarse for places, unless all lie far from 0, 0.
    fine = finer_than(0.25)
    if (np.abs(sample).min(axis=0) <= np.ptp(sample, axis=0)).all():
        fine &= finer_than(0.1)
    return bool(fine.mean() >= 0.5 and np.abs(sample).max() > 1)


def mistyped_places(points: Floats) -> np.ndarray:
    """Which [lat, lon] lie far from the rest, but among them once swapped or with another sign."""
    sample = points[:: 1 + len(points) // _SAMPLE]
    centre = np.median(sample, axis=0)

    def off_centre(places: Floats) -> Floats:
        return np.asarray(np.abs((places - centre + 180) % 360 - 180).max(axis=1))

    radius = np.quantile(off_centre(sample), 0.7, method="lower")
    mistyped = off_centre(points) > max(1, 10 * radius)
    far = points[mistyped]
    mended = (far[:, ::-1], far * (-1, 1), far * (1, -1), -far)
    mistyped[mistyped] = np.min([off_centre(each) for each in mended], axis=0) <= 4 * radius
    return mistyped


def with_metric(instance: Instance, metric: str) -> Instance:
    """The same cities on a plane, as [x, y], or on Earth, as [lat, lon]."""
    if instance.coordinates is None:
        raise InstanceError("This file holds weights, not coordinates, so it takes no metric.")
    if instance.metric == "GEO":
        raise InstanceError("This TSPLIB file's GEO coordinates take no other metric.")
    points = instance.coordinates
    warnings = [warning for warning in instance.warnings if warning != instance.metric_guess]
    columns = dict(instance.columns)
    if metric == instance.metric and metric == "haversine":
        warnings = list(instance.warnings)  # the order of the two may still be a guess
    elif metric == "haversine" and instance.metric not in ON_EARTH:
        order = slice(1, None, -1) if instance.longitude_first else slice(0, 2)
        known = instance.longitude_first
        if not within_degrees(points[:, order]) and within_degrees(points[:, order][:, ::-1]):
            order, known = slice(0, 2) if known else slice(1, None, -1), False
        points = np.ascontiguousarray(points[:, order])
        if not known:
            which = "second" if order.start else "first"
            warnings.append(
                f"The {which} coordinate was taken for the latitude. If it is not, head the "
                "columns lat and lon."
            )
        columns = _renamed(columns, dict(zip(["x", "y"][order], ["lat", "lon"], strict=True)))
    elif metric == "euclidean" and instance.metric in ON_EARTH:
        points = np.ascontiguousarray(points[:, ::-1])
        columns = _renamed(columns, {"lon": "x", "lat": "y"})
    check_coordinates(points, metric, instance.ids)
    return replace(
        instance,
        metric=metric,
        coordinates=points,
        integral=False,
        columns=columns,
        warnings=tuple(warnings),
        metric_guess=None,
    )


def _renamed(columns: dict[str, str], roles: dict[str, str]) -> dict[str, str]:
    return {roles.get(role, role): heading for role, heading in columns.items() if role != "z"}


def without_roads(instance: Instance, mark: float) -> Instance:
    """The instance in which each weight that equals `mark` is a missing road."""
    if instance.matrix is None:
        return instance
    if instance.likely_mark is not None:
        doubt = _mark_warning(instance.likely_mark)
        warnings = tuple(warning for warning in instance.warnings if warning != doubt)
        instance = replace(instance, warnings=warnings, likely_mark=None)
    assert instance.matrix is not None
    made = from_matrix(np.where(instance.matrix == mark, np.inf, instance.matrix))
    warnings = tuple(each for each in instance.warnings if each != ROUNDED_WEIGHTS)
    return replace(
        instance,
        matrix=made.matrix,
        integral=made.integral,
        missing_roads=made.missing_roads,
        negative=made.negative,
        warnings=(*warnings, *made.warnings),
    )


def with_likely_mark(instance: Instance, *, only_negative: bool = False) -> Instance:
    """Warns of a weight that seems to stand for "no road"."""
    if instance.matrix is None or instance.dimension < 3:
        return instance
    mark = _negative_mark(instance.matrix) if instance.negative else None
    if not instance.negative and not only_negative:
        mark = 0.0 if _zero_is_mark(instance.matrix) else _huge_mark(instance.matrix)
    if mark is None:
        return instance
    return replace(instance, likely_mark=mark, warnings=(*instance.warnings, _mark_warning(mark)))


def _mark_warning(mark: float) -> str:
    shown = f"{mark:.0f}" if mark == round(mark) and abs(mark) < 1e16 else repr(mark)
    return (
        f"The weight {shown} was taken for a real one. If it means that there is no road, give "
        f'"no_road": {shown}.'
    )


def _negative_mark(matrix: Floats) -> float | None:
    """The only negative value, among weights that are otherwise lengths."""
    mark = float(matrix.min())
    return mark if matrix.max() > 0 and not ((matrix < 0) & (matrix != mark)).any() else None


def _zero_is_mark(matrix: Floats) -> bool:
    """Two stops at one address are also 0 apart, but are equally far from all others. And a whole
    row or column of zeros is the usual way to leave a route's end free."""
    zero = matrix == 0
    zero[zero.all(axis=1), :] = False
    zero[:, (matrix == 0).all(axis=0)] = False
    np.fill_diagonal(zero, False)
    starts = np.flatnonzero(zero.any(axis=1))
    for a in starts[:: 1 + len(starts) // 200]:
        for b in np.flatnonzero(zero[a])[[0, -1]]:
            both = np.isfinite(matrix[a]) & np.isfinite(matrix[b])
            one, other = matrix[a, both], matrix[b, both]
            if np.abs(one - other).sum() > 0.05 * (one + other).sum():
                return True
    return False


def _huge_mark(matrix: Floats) -> float | None:
    """A largest weight that stands far above the rest, or clearly above and is all nines."""
    mark = float(matrix.max(where=matrix != np.inf, initial=0))
    below = float(matrix.max(where=matrix < mark, initial=0))
    nines = mark >= 99 and set(f"{mark:.15g}") <= set("9.")
    return mark if below > 0 and mark >= below * (2 if nines else 20) else None
