"""Finds algorithms, benchmarks and kinds of objective by name."""

import pkgutil

from engine.continuous.catalogue import CONTINUOUS_ALGORITHMS
from engine.core.aliases import Json
from engine.declaration import AlgorithmSpec
from engine.document.errors import DocumentError, quoted, suggestion
from engine.functions.catalogue import BENCHMARKS
from engine.library import Library
from engine.limits import Limits
from engine.objective import Objective
from engine.tours.catalogue import TOUR_ALGORITHMS

ALGORITHMS: tuple[AlgorithmSpec, ...] = (*CONTINUOUS_ALGORITHMS, *TOUR_ALGORITHMS)

# The key that marks each form of objective, and what loads it from (objective, library, limits).
_LOADERS = {
    "benchmark": "engine.continuous.loading:load_benchmark",
    "expression": "engine.expressions.loading:load_expression",
    **dict.fromkeys(
        ["tsplib", "instance", "cities", "matrix"], "engine.tours.objective:load_objective"
    ),
}


def load_objective(given: Json, library: Library, limits: Limits) -> Objective:
    forms = [key for key in _LOADERS if key in given]
    if len(forms) > 1:
        raise DocumentError.at("objective", f"Give only one of {' and '.join(forms)}.")
    if not forms:
        errors = {"objective": [f"Needs one of: {', '.join(_LOADERS)}."]}
        for key in list(given)[:20]:
            if (hint := suggestion(key, _LOADERS)).startswith("Did"):
                errors[f"objective.{key}"] = [f"Unknown field. {hint}"]
        raise DocumentError(errors)
    objective: Objective = pkgutil.resolve_name(_LOADERS[forms[0]])(given, library, limits)
    return objective


def find_algorithm(kind: str, name: str) -> AlgorithmSpec:
    suited = {spec.name: spec for spec in ALGORITHMS if spec.kind == kind}
    if name in suited:
        return suited[name]
    if any(spec.name == name for spec in ALGORITHMS):
        fault = f"{name!r} does not solve {kind} problems. Choose from: {', '.join(suited)}."
    else:
        fault = f"{quoted(name)} is unknown. {suggestion(name, suited)}"
    raise DocumentError.at("algorithm", fault)


def describe_algorithms() -> list[Json]:
    return [spec.describe() for spec in ALGORITHMS]


def describe_benchmarks() -> list[Json]:
    return [benchmark.describe() for benchmark in BENCHMARKS.values()]
