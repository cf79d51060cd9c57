"""The fields of an objective, for each way in which the registry lets one be written."""

from dataclasses import replace
from typing import Any

from api.dashboard import cities
from api.dashboard.declared import adjust, choices_of, fields_of
from api.dashboard.forms import Choice, Field, Section, Texts
from api.dashboard.notations import BOUNDS, CONSTANTS, LINES, VALUE, WORDS
from engine.continuous.benchmarks.benchmark import Benchmark
from engine.continuous.benchmarks.catalogue import BENCHMARKS
from engine.continuous.problem.benchmark import BenchmarkSchema
from engine.continuous.problem.external import CallerSchema
from engine.core.aliases import Json
from engine.job.registry import KINDS, find_form
from engine.spec.errors import DocumentError
from engine.spec.kind import Kind

# A problem is a kind and the key of one of its forms, such as "tour.instance".
PROBLEMS = {f"{kind.name}.{key}": (kind, key) for kind in KINDS.values() for key in kind.forms}
BENCHMARK, ROUTE = "continuous.benchmark", "tour.instance"

_KIND_WORDS = {"tour": "Route:", "medians": "Depots:", "clustering": "Clusters:"}
_FORM_WORDS = {
    "benchmark": "A benchmark function",
    "expression": "My formula",
    "external": "My simulator",
    "instance": "stops in a file",
    "tsplib": "a named instance",
    "cities": "typed coordinates",
    "matrix": "a typed matrix",
    "rows": "typed rows",
    "patterns": "Patterns to memorise",
}
# What stands in view beside the required fields. The rest is folded away.
_LEADING = {
    "benchmark": ("benchmark", "dimension"),
    "expression": ("expression", "bounds", "constraints", "constants", "sense", "integers"),
    "external": ("bounds", "sense", "integers", "external.batch", "external.constraints"),
}
_LEADING_ELSEWHERE = ("start", "end", "closed", "capacity", "clusters")
_NAMED_BOUNDS = {
    "label": "Variables and their bounds",
    "lines": 3,
    "example": "radius: 1, 10\nheight: 1, none",
    "hint": "One to a line: a name, a colon, the lower bound and the upper. `none` is no limit.",
}
_AS_TYPED: dict[str, dict[str, Any]] = {
    "expression": {
        "label": "Formula",
        "lines": 2,
        "example": "2 * pi * radius * (radius + height)",
        "hint": "As in Python or a spreadsheet, in terms of the variables below.",
    },
    "constraints": {
        "notation": LINES,
        "lines": 2,
        "example": "pi * radius^2 * height >= 330",
        "hint": "One to a line, with <=, >= or ==. Optional.",
    },
    "constants": {
        "notation": CONSTANTS,
        "lines": 1,
        "hint": "One to a line, as in `price: 2.5` or `t: [1, 2, 3]`. Optional.",
    },
    "sense": {"label": "Goal", "choices": [Choice("min", "minimise"), Choice("max", "maximise")]},
    "integers": {"label": "Whole variables", "hint": "Their names, with commas between them."},
    "bounds": {"notation": BOUNDS, "hint": "Low and high, or a JSON list of such pairs."},
    "noise.sigma": {"label": "Noise"},
    "variables": {"notation": WORDS},
    "names": {"notation": WORDS},
    "patterns": {"notation": WORDS, "lines": 3},
    "cities": {"lines": 3, "example": "[[0, 0], [3, 4], [6, 0]]"},
    "matrix": {"lines": 3, "example": "[[0, 5, 6], [5, 0, 4], [6, 4, 0]]"},
    "rows": {"lines": 3, "example": "[[1.5, 20], [1.7, 22], [9.1, 64]]"},
}


def problem_of(objective: Json) -> str:
    try:
        kind, key = find_form(objective)
    except DocumentError:
        return BENCHMARK
    return f"{kind.name}.{key}"


def chosen_problem(texts: Texts, path: str) -> tuple[Kind, str]:
    return PROBLEMS.get(texts.get(path, ""), PROBLEMS[BENCHMARK])


def chosen_benchmark(texts: Texts, path: str) -> Benchmark | None:
    if chosen_problem(texts, path)[1] != "benchmark":
        return None
    return BENCHMARKS.get(texts.get(f"{path}.benchmark") or next(iter(BENCHMARKS)))


def objective_section(texts: Texts, path: str, title: str, *, of_job: bool) -> Section:
    kind, key = chosen_problem(texts, path)
    benchmark = chosen_benchmark(texts, path)
    fields = fields_of(BenchmarkSchema if key == "benchmark" else kind.forms[key].schema, path)
    if key == "external":
        caller = fields_of(CallerSchema, fields.pop("external").path)
        fields |= {f"external.{name}": field for name, field in caller.items()}
    adjust(fields, _AS_TYPED)
    if kind.name == "continuous":
        adjust(fields, {"start": {"notation": BOUNDS}})
    if key == "benchmark":
        _fit_to_benchmark(fields, benchmark, path, of_job)
    elif "bounds" in fields:
        adjust(fields, {"bounds": _NAMED_BOUNDS})
    reading = cities.fit(fields, texts, key, read=of_job) if key in ("instance", "tsplib") else None

    leading = [name for name, field in fields.items() if field.required] + list(_LEADING_ELSEWHERE)
    leading = list(_LEADING.get(key, leading))
    if benchmark:
        leading += ["bounds", "shift", *benchmark.options] if of_job else ["shift"]
    if reading:  # A warning may advise a field, which must then be in view.
        leading += [n for n in fields if any(f'"{n}":' in each for each in reading["warnings"])]
    shown = [fields.pop(name) for name in leading if name in fields]
    return Section(
        path,
        title,
        [_selector(path, of_job), *shown],
        list(fields.values()),
        takes_file=key == "instance",
        reading=reading,
    )


def _selector(path: str, of_job: bool) -> Field:
    choices = [
        Choice(
            name,
            f"{_KIND_WORDS.get(kind.name, '')} {_FORM_WORDS.get(key, key)}".strip(),
            kind.name,
            sets={f"{path}.external": True} if key == "external" else {},
        )
        for name, (kind, key) in PROBLEMS.items()
        if of_job or key != "external"
    ]
    return Field(path, "Problem", default=BENCHMARK, choices=choices, required=True, shapes=True)


def _fit_to_benchmark(
    fields: dict[str, Field], benchmark: Benchmark | None, path: str, of_job: bool
) -> None:
    fields["benchmark"] = replace(
        fields["benchmark"],
        choices=choices_of(BENCHMARKS),
        default=next(iter(BENCHMARKS)),
        hint=benchmark.summary if benchmark else "",
        shapes=True,
    )
    if benchmark is None:
        return
    about, least = benchmark.describe(), benchmark.smallest_dimension
    moved = "A whole number" if of_job else "`random`, afresh for each run, or a whole number"
    adjust(
        fields,
        {
            "dimension": {
                "default": str(benchmark.dimension),
                "hint": f"At least {least}." if least else f"Always {benchmark.dimension}.",
            },
            "bounds": {"default": BOUNDS.write(about["bounds"])},
            "shift": {"hint": f"{moved} moves the optimum to a random place."},
        },
    )
    adjust(fields, {name: {"default": VALUE.write(v)} for name, v in benchmark.defaults.items()})
    fields |= fields_of(benchmark.options, path)
