"""Reads the fields that all forms of a continuous objective share."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from marshmallow import Schema, fields

from engine.continuous.domain.space import (
    LARGEST_COORDINATE,
    Space,
    any_of,
    make_space,
    mask_warnings,
    read_region,
    with_nulls,
)
from engine.continuous.landscapes.landscape import Landscape, Mapped, random_rotation
from engine.continuous.problem.objective import ContinuousObjective
from engine.core.aliases import Floats, Json
from engine.core.rng import Purpose, Stream
from engine.spec.errors import DocumentError, quoted
from engine.spec.fields import (
    ABSENT,
    REQUIRED,
    Strict,
    flag,
    is_number,
    load,
    raw,
    real,
    seed,
    vector,
    whole,
)
from engine.spec.limits import Limits

LARGEST_ROTATION = 1_000  # a rotation is a dense matrix, made in cubic time


class NoiseSchema(Strict):
    sigma = real(REQUIRED, "The deviation of additive Gaussian noise.", minimum=0, maximum=1e100)


class ContinuousSchema(Strict):
    dimension = whole(ABSENT, "The number of coordinates.", minimum=1)
    bounds = raw(
        ABSENT, "[low, high] or a pair for each coordinate; null is no limit.", type="array"
    )
    start = raw(ABSENT, "Where the search begins, in the form of `bounds`.", type="array")
    bounded = flag(True, "False lets the search leave the bounds.")
    log = raw(ABSENT, "The coordinates to search on a logarithmic scale.", type="array")
    shift = raw(ABSENT, "A vector added to the optimum's position, or a seed for a random one.")
    rotate = seed(ABSENT, "Seeds a random rotation.")
    noise = fields.Nested(NoiseSchema, allow_none=True)
    penalty = real(ABSENT, "The price of a unit of violation. Adapts if left out.", above=0)
    tolerance = real(ABSENT, "How far an equality may be off. Default: by its size.", minimum=0)


def load_fields(schema: type[Schema], given: Json) -> Json:
    """A null field counts as one left out."""
    return {k: v for k, v in load(schema, given, "objective").items() if v is not None}


def read_space(request: Json, dimension: int, names: Sequence[str] = ()) -> Space:
    """From `bounds`, `start`, `bounded`, `integers` and `log`."""
    limits = read_region(request["bounds"], dimension, "objective.bounds")
    if any_of(np.isinf(limits)):
        request["bounds"] = with_nulls(request["bounds"])
    integers, log = request.get("integers", ()), request.get("log", ())
    return make_space(limits, request.get("start"), request["bounded"], integers, log, names)


def count_coordinates(request: Json, limits: Limits, names: Sequence[str] = ()) -> int | None:
    """The dimension, if it is given or follows from a field with an entry for each coordinate."""
    found: dict[str, int] = {}
    if "dimension" in request:
        found["dimension"] = request["dimension"]
    for name in ("bounds", "start"):
        region = request.get(name)
        if isinstance(region, list | tuple) and region and isinstance(region[0], list | tuple):
            found[name] = len(region)
    if isinstance(request.get("shift"), list | tuple) and request["shift"]:
        found["shift"] = len(request["shift"])
    for name, dimension in found.items():
        if dimension > limits.dimension:
            raise DocumentError.at(
                f"objective.{name}", f"At most {limits.dimension:,} coordinates are allowed."
            )
    # A short `shift` alone is more likely a slip than a choice of dimension.
    found.pop("shift", None)
    count = next(iter(found.values()), len(names) or None)
    if names and count != len(names):
        raise DocumentError.at(
            "objective.variables", f"Has {len(names)} names for {count} coordinates."
        )
    return count


def assemble(
    request: Json,
    space: Space,
    create: Callable[[int, bool], Landscape],
    *,
    anchor: Floats | None = None,
    constraint_count: int = 0,
    work: int = 0,
    warnings: Sequence[str] = (),
    **more: Any,
) -> ContinuousObjective:
    """Adds the shift, rotation and noise. The `anchor` is what they move and turn about.

    Unless the request has a `tolerance`, the landscape must give one for each equality.
    """
    n = space.is_integer.size
    pivot = (space.bounds[0] + space.bounds[1]) / 2 if anchor is None else anchor
    if "rotate" in request:
        if n > LARGEST_ROTATION:
            raise DocumentError.at(
                "objective.rotate", f"At most {LARGEST_ROTATION:,} dimensions can be rotated."
            )
        create = _rotated(create, request["rotate"], pivot)
        work += n * n
    return ContinuousObjective(
        request=request,
        dimension=n,
        space=space,
        shift=_read_shift(request, space, pivot),
        create_landscape=create,
        noise=request.get("noise", {}).get("sigma", 0.0),
        constraint_count=constraint_count,
        penalty=request.get("penalty"),
        tolerance=request.get("tolerance"),
        warnings=[*mask_warnings(request, n), *warnings],
        work=work,
        **more,
    )


def _rotated(
    create: Callable[[int, bool], Landscape], rotation_seed: int, pivot: Floats
) -> Callable[[int, bool], Landscape]:
    def create_rotated(landscape_seed: int, moving: bool) -> Landscape:
        inner = create(landscape_seed, moving)
        rotated = Mapped(inner, random_rotation(pivot.size, rotation_seed), pivot, pivot)
        rotated.optimum = inner.optimum
        return rotated

    return create_rotated


def _read_shift(request: Json, space: Space, pivot: Floats) -> Floats:
    given = request.get("shift")
    if given is None:
        return np.zeros(pivot.size)
    if not is_number(given):
        shift = vector(given, pivot.size, "objective.shift", largest=LARGEST_COORDINATE)
        request["shift"] = shift.tolist()
        return shift
    if given != int(given) or not 0 <= given < 2**63:
        raise DocumentError.at(
            "objective.shift",
            f"Must be a list of {pivot.size} numbers or a whole seed from 0, not {quoted(given)}.",
        )
    request["shift"] = int(given)
    low, high = space.bounds
    share = 0.25 + 0.5 * Stream(int(given), Purpose.SHIFT).uniform(pivot.size)
    drawn: Floats = low + share * (high - low) - pivot  # into the middle half of the bounds
    drawn[space.is_integer] = np.rint(drawn[space.is_integer])
    return drawn
