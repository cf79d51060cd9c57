"""Reads the `benchmark` form of an objective."""

from dataclasses import replace
from functools import cache

import numpy as np
from marshmallow import Schema, fields

from engine.continuous.benchmarks.benchmark import Benchmark, Setting
from engine.continuous.benchmarks.catalogue import BENCHMARKS
from engine.continuous.landscapes.landscape import Landscape
from engine.continuous.problem.loading import (
    ContinuousSchema,
    assemble,
    count_coordinates,
    load_fields,
    read_space,
)
from engine.continuous.problem.objective import ContinuousObjective
from engine.core.aliases import Json
from engine.spec.errors import DocumentError, quoted, suggestion
from engine.spec.fields import (
    REQUIRED,
    choice,
    is_number,
    text,
)
from engine.spec.library import Library
from engine.spec.limits import Limits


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
