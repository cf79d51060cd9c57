"""Reads the `benchmark` form of an objective, and the fields that all continuous forms share."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
from marshmallow import Schema, fields

from engine.continuous.benchmarks.benchmark import Benchmark, Setting
from engine.continuous.benchmarks.catalogue import BENCHMARKS
from engine.continuous.landscapes.landscape import Landscape, Mapped, random_rotation
from engine.continuous.problem.objective import ContinuousObjective
from engine.continuous.problem.space import (
    LARGEST_COORDINATE,
    Space,
    any_of,
    make_space,
    mask_warnings,
    read_region,
    with_nulls,
)
from engine.core.aliases import Floats, Json
from engine.core.rng import Purpose, Stream
from engine.spec.errors import DocumentError, quoted, suggestion
from engine.spec.fields import (
    ABSENT,
    REQUIRED,
    Strict,
    choice,
    flag,
    is_number,
    load,
    raw,
    real,
    seed,
    text,
    vector,
    whole,
)
from engine.spec.library import Library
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


class BenchmarkSchema(ContinuousSchema):
    benchmark = text(REQUIRED, "A name from GET /v1/benchmarks.")


@cache
def _schema_of(name: str) -> type[Schema]:
    return BenchmarkSchema.from_dict(dict(BENCHMARKS[name].options))


def any_benchmark_schema() -> type[Schema]:
    """The fields of all benchmarks at once. Each has its own defaults, so none is given here."""
    options = {name: field for each in BENCHMARKS.values() for name, field in each.options.items()}
    name = choice(REQUIRED, "See GET /v1/benchmarks, also for its options.", list(BENCHMARKS))
    loose = {option: fields.Raw(metadata=field.metadata) for option, field in options.items()}
    return BenchmarkSchema.from_dict({**loose, "benchmark": name})


def load_benchmark(given: Json, library: Library, limits: Limits) -> ContinuousObjective:
    name = given["benchmark"]
    if not isinstance(name, str) or name not in BENCHMARKS:
        raise DocumentError.at(
            "objective.benchmark", f"{quoted(name)} is unknown. {suggestion(name, BENCHMARKS)}"
        )
    benchmark = BENCHMARKS[name]
    request: Json = {"benchmark": name}
    request |= benchmark.defaults | load_fields(_schema_of(name), given)
    n = request["dimension"] = _benchmark_dimension(benchmark, request, limits)
    request.setdefault("bounds", np.array(benchmark.bounds, dtype=float).tolist())
    space = read_space(request, n)
    displaced = "rotate" in request or is_number(request.get("shift"))
    if displaced and benchmark.optimum is None:
        raise DocumentError.at(
            "objective.rotate" if "rotate" in request else "objective.shift",
            f"{name} is placed at random already; the schedule's `seed` chooses how.",
        )
    options = {option: request.get(option) for option in benchmark.options}

    def create(landscape_seed: int, moving: bool) -> Landscape:
        low, high = space.bounds
        setting = Setting(n, low, high, options, library, landscape_seed, displaced or moving)
        landscape = benchmark.create(setting)
        if landscape.optimum is None and benchmark.optimum:
            landscape.optimum = benchmark.optimum(n)
        if landscape.optimum and setting.displaced:
            landscape.optimum = replace(landscape.optimum, holds_within=None)
        return landscape

    plain = create(0, False)
    return assemble(
        request,
        space,
        create,
        anchor=plain.optimum.position if plain.optimum else None,
        constraint_count=len(plain.equalities),
        work=benchmark.work(n, options) if benchmark.work else 0,
        benchmark=benchmark,
        maximise=benchmark.maximise,
    )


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


def count_coordinates(request: Json, limits: Limits) -> int | None:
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
    return next(iter(found.values()), None)


def _benchmark_dimension(benchmark: Benchmark, request: Json, limits: Limits) -> int:
    n = count_coordinates(request, limits) or benchmark.dimension
    path = "objective.dimension" if "dimension" in request else "objective.bounds"
    if benchmark.smallest_dimension is None and n != benchmark.dimension:
        raise DocumentError.at(path, f"{benchmark.name} has {benchmark.dimension} dimensions.")
    if n < (benchmark.smallest_dimension or 1):
        raise DocumentError.at(
            path, f"{benchmark.name} needs at least {benchmark.smallest_dimension} dimensions."
        )
    if n > limits.dimension:
        raise DocumentError.at("objective.dimension", f"At most {limits.dimension:,} are allowed.")
    return n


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
