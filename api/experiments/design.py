"""From an experiment document to job documents.

Each objective is loaded once and each pair with an algorithm is checked once, however many runs
there are: runs differ in their seeds alone.
"""

import itertools
import math
import secrets
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

from api.experiments.labels import name_objective, tell_apart, with_settings
from api.experiments.layout import LabelledAlgorithm, LabelledObjective, Layout, Place
from api.experiments.schema import (
    MOST_ENTRIES,
    MOST_RUNS,
    AlgorithmEntrySchema,
    ExperimentSchema,
    ObjectiveEntrySchema,
)
from api.strict_json import dumps
from engine.core.aliases import Json
from engine.core.rng import Purpose, Stream
from engine.job.plan import Plan, plan_for
from engine.job.registry import load_objective
from engine.spec.errors import DocumentError, Faults, quoted, suggestion
from engine.spec.fields import load
from engine.spec.library import FolderLibrary, Library
from engine.spec.limits import DEFAULT_LIMITS, Limits
from engine.spec.objective import Objective

RANDOM = "random"
# These keep the check of any experiment within seconds.
MOST_OBJECTIVE_BYTES = 2 * 2**30  # the objectives' memory estimates together
MOST_REPEATED_BYTES = 8 * 2**20  # of schedules and warm starts, checked anew for each algorithm
MOST_CHECKING_SECONDS = 15  # of CPU time, for what sizes do not foretell, such as long formulas
_MOST_REFUSALS = 20  # of cells or objectives, after which the rest go unchecked


@dataclass(frozen=True)
class Cell:
    """One algorithm on one objective."""

    plan: Plan  # with stand-ins for the seeds
    drawn: tuple[str, ...]  # the objective's fields that each run draws afresh
    draws_schedule: bool

    def request(self, seed: int) -> Json:
        request: Json = {**self.plan.request, "seed": seed}
        request["objective"] = request["objective"] | dict.fromkeys(self.drawn, seed)
        if self.draws_schedule:
            schedule_seed = Stream(seed, Purpose.SCHEDULE).seed()
            request["schedule"] = request["schedule"] | {"seed": schedule_seed}
        return request


@dataclass(frozen=True)
class Design:
    request: Json  # posting it repeats the experiment
    name: str
    layout: Layout
    cells: list[list[Cell]]  # by objective, then by algorithm

    def cell(self, place: Place) -> Cell:
        return self.cells[place.objective][place.algorithm]

    def plan(self, place: Place) -> Plan:
        """With one run's job document as its request. To run it, see `local`."""
        cell = self.cell(place)
        return replace(cell.plan, request=cell.request(self.layout.run_seed(place)))


@dataclass(frozen=True)
class _Variant:
    """One point of an algorithm entry's sweep."""

    path: str
    entry: Json
    parameters: Json
    name: str


def prepare_experiment(
    document: Any, *, library: Library | None = None, limits: Limits = DEFAULT_LIMITS
) -> Design:
    """Raises DocumentError if any run could not start."""
    request = _without_nulls(load(ExperimentSchema, document))
    request.pop("webhook", None)  # It holds a secret, and the request is shown.
    request.setdefault("seed", secrets.randbits(32))
    faults = Faults()
    variants = _read_algorithms(request["algorithms"], faults)
    entries = _read_objectives(request["objectives"], faults)
    faults.raise_any()
    _check_size(request, entries, len(variants))

    cells: list[list[Cell]] = []
    memory, deadline = 0, time.thread_time() + MOST_CHECKING_SECONDS
    for index, entry in enumerate(entries):
        with faults:
            row = _Row(request, index, entry, library or FolderLibrary(), limits)
            memory += row.objective.memory
            cells.append(row.cells(variants))
        if index + 1 - len(cells) >= _MOST_REFUSALS:
            break
        if index + 1 < len(entries) and time.thread_time() > deadline:
            fault = (
                f"Only {index + 1} could be checked in {MOST_CHECKING_SECONDS} s. Split them up."
            )
            raise DocumentError.at("objectives", fault)
        if index and memory > MOST_OBJECTIVE_BYTES:
            fault = "Together these are too large for one experiment (about 3 million cities)."
            raise DocumentError.at("objectives", fault)
    faults.raise_any()

    objectives = _label_objectives(entries, cells)
    layout = Layout(
        objectives=objectives,
        algorithms=_label_algorithms(variants),
        warnings=[
            f"{objective.label}: {warning}"
            for objective, row in zip(objectives, cells, strict=True)
            for warning in row[0].plan.objective.warnings
        ],
        **{key: request[key] for key in ("runs", "seed", "measure", "success_gap")},
    )
    return Design(request, request.get("name") or _title(layout), layout, cells)


def _without_nulls(loaded: Json) -> Json:
    return {key: value for key, value in loaded.items() if value is not None}


def _read_algorithms(given: list[Any], faults: Faults) -> list[_Variant]:
    variants: list[_Variant] = []
    for index, item in enumerate(given):
        path = f"algorithms.{index}"
        with faults:
            written = {"algorithm": item} if isinstance(item, str) else item
            entry = _without_nulls(load(AlgorithmEntrySchema, written, path))
            variants += _sweep(entry, path, room=MOST_ENTRIES - len(variants))
    with faults:
        _refuse_equal_labels([(each.path, each.name) for each in variants if "label" in each.entry])
    return variants


def _sweep(entry: Json, path: str, room: int) -> Iterator[_Variant]:
    parameters = entry.get("parameters", {})
    swept = {name: values for name, values in parameters.items() if isinstance(values, list)}
    for name, values in swept.items():
        if not values or any(isinstance(value, dict | list) for value in values):
            fault = "A sweep needs a value or more, each a number, text, true or false."
            raise DocumentError.at(f"{path}.parameters.{name}", fault)
    if math.prod(map(len, swept.values())) > room:
        fault = f"With sweeps, an experiment may have at most {MOST_ENTRIES:,} algorithms."
        raise DocumentError.at(f"{path}.parameters", fault)
    label = entry.get("label") or entry["algorithm"]
    for combination in itertools.product(*swept.values()):
        point = dict(zip(swept, combination, strict=True))
        yield _Variant(path, entry, parameters | point, with_settings(label, point))


def _read_objectives(given: list[Any], faults: Faults) -> list[Json]:
    entries, labelled = [], []
    for index, item in enumerate(given):
        with faults:
            entries.append(load(ObjectiveEntrySchema, item, f"objectives.{index}"))
            if label := entries[-1].get("label"):
                labelled.append((f"objectives.{index}", label))
    with faults:
        _refuse_equal_labels(labelled)
    return entries


def _refuse_equal_labels(labelled: list[tuple[str, str]]) -> None:
    owners: dict[str, str] = {}
    for path, label in labelled:
        if owners.setdefault(label, path) != path:
            raise DocumentError.at(f"{path}.label", f"{owners[label]} has this label too.")


def _check_size(request: Json, entries: list[Json], algorithms: int) -> None:
    size = len(entries) * algorithms * request["runs"]
    if size > MOST_RUNS:
        raise DocumentError.at(
            "runs",
            f"Objectives ({len(entries)}) by algorithms ({algorithms}) by runs "
            f"({request['runs']}) make {size:,} runs; at most {MOST_RUNS:,} are allowed.",
        )
    repeated = 0
    for entry in entries:
        repeated += algorithms * len(dumps([_schedule(request, entry), entry.get("initial")]))
        if repeated > MOST_REPEATED_BYTES:
            raise DocumentError.at(
                "objectives",
                "Their schedules and warm starts, counted once for each algorithm, come to over "
                f"{MOST_REPEATED_BYTES // 2**20} MB. Split the experiment.",
            )


def _schedule(request: Json, entry: Json) -> Json | None:
    """An objective's own schedule holds even if it is null."""
    schedule: Json | None = entry.get("schedule", request.get("schedule"))
    return schedule


def _own_fields(entry: Json) -> Json:
    """The objective, as a job document has it."""
    extras = ObjectiveEntrySchema._declared_fields
    return {key: value for key, value in entry.items() if key not in extras}


class _Row:
    """Checks one objective with each algorithm, and blames each fault on where it was written."""

    def __init__(
        self, request: Json, index: int, entry: Json, library: Library, limits: Limits
    ) -> None:
        self._request = request
        self._path = f"objectives.{index}"
        self._entry = entry
        self._limits = limits
        self._drawn = tuple(key for key in ("shift", "rotate") if entry.get(key) == RANDOM)
        with _moved({"objective": self._path}):
            given = _own_fields(entry) | dict.fromkeys(self._drawn, 0)
            if "external" in given:
                raise DocumentError.at("objective.external", "Only a single job can be external.")
            self.objective: Objective = load_objective(given, library, limits)

    def cells(self, variants: list[_Variant]) -> list[Cell]:
        self._check_own_parameters(variants)
        faults, cells = Faults(), []
        for index, variant in enumerate(variants):
            with faults:
                cells.append(self._cell(variant))
            if index + 1 - len(cells) >= _MOST_REFUSALS:
                break
        faults.raise_any()
        return cells

    def _check_own_parameters(self, variants: list[_Variant]) -> None:
        known = {name for variant in variants for name in _names(variant)}
        for name, parameters in (self._entry.get("parameters") or {}).items():
            path = f"{self._path}.parameters.{name}"
            if name not in known:
                fault = f"No algorithm here is called {quoted(name)}."
                raise DocumentError.at(path, f"{fault} {suggestion(name, sorted(known))}")
            if not isinstance(parameters, dict):
                raise DocumentError.at(path, "Must be a JSON object.")

    def _cell(self, variant: _Variant) -> Cell:
        entry, path = self._entry, self._path
        origins = {
            "objective": path,
            "initial": f"{path}.initial",
            "algorithm": f"{variant.path}.algorithm",
            "parameters": f"{variant.path}.parameters",
        }
        if "schedule" in entry:
            origins["schedule"] = f"{path}.schedule"
        parameters, stop = dict(variant.parameters), dict(self._request.get("stop", {}))
        for name in _names(variant):
            own = (entry.get("parameters") or {}).get(name, {})
            parameters |= own
            origins |= {f"parameters.{key}": f"{path}.parameters.{name}.{key}" for key in own}
        for source, source_path in ((entry, path), (variant.entry, variant.path)):
            own = source.get("stop") or {}
            stop |= own
            origins |= {f"stop.{key}": f"{source_path}.stop.{key}" for key in own}
        job = {
            "algorithm": variant.entry["algorithm"],
            "parameters": parameters,
            "schedule": _schedule(self._request, entry),
            "initial": entry.get("initial"),
            "stop": stop,
            "seed": 0,
        }
        with _moved(origins):
            plan = plan_for(self.objective, job, self._limits, Faults())
        seeded = (job["schedule"] or {}).get("seed") is not None
        return Cell(plan, self._drawn, draws_schedule=plan.schedule is not None and not seeded)


def _names(variant: _Variant) -> list[str]:
    """What an objective's `parameters` may call the algorithm, the most specific last."""
    return [variant.entry[key] for key in ("algorithm", "label") if key in variant.entry]


@contextmanager
def _moved(origins: dict[str, str]) -> Iterator[None]:
    """Rewrites the paths of a job document's faults as paths in the experiment's."""

    def move(path: str) -> str:
        first, dot, rest = path.partition(".")
        return origins.get(path) or origins.get(first, first) + dot + rest

    try:
        yield
    except DocumentError as error:
        raise DocumentError({move(path): texts for path, texts in error.errors.items()}) from None


def _label_objectives(entries: list[Json], cells: list[list[Cell]]) -> list[LabelledObjective]:
    objectives = [row[0].plan.objective for row in cells]
    pairs = list(zip(entries, objectives, strict=True))
    labels = tell_apart(
        [entry.get("label") or name_objective(objective) for entry, objective in pairs],
        [{} if entry.get("label") else _brief_fields(entry) for entry in entries],
    )
    return [
        LabelledObjective(
            label, each.maximise, [cell.plan.stop.get("target") for cell in row], each.kind
        )
        for label, each, row in zip(labels, objectives, cells, strict=True)
    ]


def _brief_fields(entry: Json) -> Json:
    bulky = ("cities", "matrix", "names", "instance")
    return {key: value for key, value in _own_fields(entry).items() if key not in bulky}


def _label_algorithms(variants: list[_Variant]) -> list[LabelledAlgorithm]:
    labels = tell_apart(
        [variant.name for variant in variants],
        [{} if "label" in variant.entry else variant.parameters for variant in variants],
    )
    return [
        LabelledAlgorithm(label, variant.entry["algorithm"], variant.parameters)
        for label, variant in zip(labels, variants, strict=True)
    ]


def _title(layout: Layout) -> str:
    def listing(labels: list[str], noun: str) -> str:
        written = ", ".join(labels)
        return written if len(labels) == 1 or len(written) <= 40 else f"{len(labels)} {noun}"

    algorithms = listing([each.label for each in layout.algorithms], "algorithms")
    return f"{algorithms} on {listing([each.label for each in layout.objectives], 'objectives')}"
