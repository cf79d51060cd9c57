"""Finds algorithms, benchmarks and kinds of objective by name."""

import difflib
from importlib import import_module

from engine.continuous.benchmarks.catalogue import BENCHMARKS
from engine.core.aliases import Json
from engine.spec.algorithm import AlgorithmSpec
from engine.spec.errors import DocumentError, quoted, shared_instance, suggestion
from engine.spec.kind import Form, Kind
from engine.spec.library import Library
from engine.spec.limits import Limits
from engine.spec.objective import Objective

# The folders of `engine` that hold a kind of problem, each declared in its `kind.py`.
_FOLDERS = (
    "continuous",
    "tours",
    "medians",
    "clustering",
    "patterns",
)
_MOST_FIELDS = 20  # of an objective, that are compared with known names

_DECLARED: list[Kind] = [import_module(f"engine.{folder}.kind").KIND for folder in _FOLDERS]
KINDS = {kind.name: kind for kind in _DECLARED}
SOLUTION_FIELDS = {name: field for kind in _DECLARED for name, field in kind.solution.items()}
ALGORITHMS = tuple(spec for kind in _DECLARED for spec in kind.algorithms)


def load_objective(given: Json, library: Library, limits: Limits) -> Objective:
    kind, key = find_form(given)
    return kind.forms[key].load(given, library, limits)


def find_form(given: Json) -> tuple[Kind, str]:
    """The kind of an objective, and the key of the form in which it is written."""
    known = dict.fromkeys(key for kind in KINDS.values() for key in kind.forms)
    keys = [key for key in known if key in given]
    if len(keys) > 1:
        raise DocumentError.at("objective", f"Give only one of {' and '.join(keys)}.")
    if not keys:
        errors = {"objective": [f"Needs one of: {', '.join(known)}."]}
        for key in list(given)[:_MOST_FIELDS]:
            if (hint := suggestion(key, known)).startswith("Did"):
                errors[f"objective.{key}"] = [f"Unknown field. {hint}"]
        raise DocumentError(errors)
    (key,) = keys
    kinds = [kind for kind in KINDS.values() if key in kind.forms]
    if len(kinds) == 1:
        return kinds[0], key
    return max(kinds, key=lambda kind: _fit(kind.forms[key], given)), key


def _fit(form: Form, given: Json) -> tuple[int, int]:
    """Kinds may share a key, as tours and p-medians share `cities`. The objective is then of the
    form whose required fields it has most of, then of that which knows most of its fields, even
    misspelt, and then of the first. So a faulty objective gets the errors of what was meant."""
    fields = shared_instance(form.schema).fields
    return (
        sum(field.required and name in given for name, field in fields.items()),
        sum(
            name in fields or bool(difflib.get_close_matches(str(name)[:100], fields, cutoff=0.8))
            for name in list(given)[:_MOST_FIELDS]
        ),
    )


def find_algorithm(kind: str, name: str) -> AlgorithmSpec:
    for spec in KINDS[kind].algorithms:
        if spec.name == name:
            return spec
    suited = [spec.name for spec in KINDS[kind].algorithms]
    if any(spec.name == name for spec in ALGORITHMS):
        fault = f"{name!r} does not solve {kind} problems. Choose from: {', '.join(suited)}."
    else:
        fault = f"{quoted(name)} is unknown. {suggestion(name, suited)}"
    raise DocumentError.at("algorithm", fault)


def describe_algorithms() -> list[Json]:
    return [spec.describe() for spec in ALGORITHMS]


def describe_benchmarks() -> list[Json]:
    return [benchmark.describe() for benchmark in BENCHMARKS.values()]
