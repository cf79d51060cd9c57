"""A solution as tables for a person to read, on the dashboard and in the terminal."""

import math
import time
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np

from api.solutions.figures import NOTHING, distance, instance_of, number, unit_of, whole
from api.solutions.formats import Listed
from engine.continuous.problem.objective import ContinuousObjective
from engine.core.aliases import Json
from engine.instances.instance import Instance
from engine.spec.kind import Kind
from engine.spec.objective import Objective
from engine.tours.problem.listing import route_listing

_SLACK_SECONDS = 2  # of CPU time, which only hundreds of rotated constraints use up
_AT_BOUND = 1e-9  # of the variable's size and range


@dataclass(frozen=True)
class Table:
    """Its cells may hold any text of the caller's."""

    name: str  # one word
    title: str
    headings: Sequence[str]
    numeric: Sequence[bool]  # for each column
    rows: Sequence[Sequence[str]]
    left_out: int = 0
    caption: str = ""


def tables_of(kind: Kind, objective: Objective | None, found: Json, most: int) -> list[Table]:
    """With at most `most` rows each. The objective is None if its data has been deleted."""
    field = next(iter(kind.solution))
    if not found.get(field):
        return []
    if isinstance(objective, ContinuousObjective):
        constraints = [_constraints(objective, found, most)] if objective.slacks else []
        return [_variables(objective, found["x"], most), *constraints]
    if kind.name == "tour":
        return [_stops(objective, found, most)]
    if kind.name == "medians":
        return [_medians(instance_of(objective), found, most)]
    if kind.name == "clustering":
        sizes = sorted(Counter[int](found["labels"]).items())
        rows = ([str(label), whole(size)] for label, size in sizes)
        return [_table("clusters", "Clusters", {"Cluster": False, "Rows": True}, rows, sizes, most)]
    rows = ([str(k), str(item)] for k, item in enumerate(found[field]))
    columns = {"Index": False, field.capitalize(): False}
    return [_table(field, "Solution", columns, rows, found[field], most)]


def _table(
    name: str,
    title: str,
    columns: dict[str, bool],
    rows: Iterable[Sequence[str]],
    items: Sequence[Any],
    most: int,
    caption: str = "",
) -> Table:
    """`columns` says which headings are of numbers. There is a row for each of the `items`."""
    shown = list(islice(rows, most))
    left_out = len(items) - len(shown)
    return Table(name, title, list(columns), list(columns.values()), shown, left_out, caption)


def _variables(objective: ContinuousObjective, x: Sequence[float | None], most: int) -> Table:
    space = objective.space

    def row(j: int, value: float | None) -> list[str]:
        ends = [None if space.is_open[side, j] else float(space.bounds[side, j]) for side in (0, 1)]
        notes = ["whole"] * bool(space.is_integer[j]) + ["log scale"] * bool(space.is_log[j])
        width = 0 if space.is_log[j] else float(np.ptp(space.bounds[:, j]))
        for end, side in zip(ends, ("lower", "upper"), strict=True):
            if end is not None and value is not None and _is_at(value, end, width):
                notes.append("fixed" if ends[0] == ends[1] else f"at its {side} bound")
                break
        name = objective.variables[j] if objective.variables else f"x[{j}]"
        bounds = ("none" if end is None else f"{end:.10g}" for end in ends)
        return [name, NOTHING if value is None else f"{value:.10g}", *bounds, ", ".join(notes)]

    columns = {"Variable": False, "Value": True, "Lower": True, "Upper": True, "Note": False}
    return _table("variables", "Variables", columns, map(row, range(len(x)), x), x, most)


def _is_at(value: float, end: float, width: float) -> bool:
    return math.isclose(value, end, rel_tol=_AT_BOUND, abs_tol=_AT_BOUND * min(width, 1))


def _constraints(objective: ContinuousObjective, found: Json, most: int) -> Table:
    texts = objective.request["constraints"]
    if found.get("epochs") or found.get("epoch"):
        caption = "Changes have moved this problem, so the slacks are not worked out."
        rows: Iterable[list[str]] = ([text] for text in texts)
        return _table(
            "constraints", "Constraints", {"Constraint": False}, rows, texts, most, caption
        )

    def judged() -> Iterator[list[str]]:
        point, deadline = np.array(found["x"], dtype=float), time.thread_time() + _SLACK_SECONDS
        for text, slack_at in zip(texts, objective.slacks, strict=True):
            slack, holds = slack_at(point)
            written = f"{slack:.6g}" if math.isfinite(slack) else NOTHING
            yield [text, written, "holds" if holds else "broken"]
            if time.thread_time() > deadline:
                return

    caption = (
        "The slack is how far one side may move before the constraint breaks, so one near 0 limits "
        "the answer. An equality that is off by d has the slack -d. A line with several "
        "comparisons shows their least slack."
    )
    columns = {"Constraint": False, "Slack": True, "State": False}
    return _table("constraints", "Constraints", columns, judged(), texts, most, caption)


def _names(instance: Instance | None, cities: Sequence[int], found: Json) -> dict[int, str]:
    """Of those cities, which begin the solution: a name, or else the id as it was typed."""
    codes = (
        dict(zip(instance.ids, instance.codes, strict=True)) if instance and instance.codes else {}
    )
    named = dict(zip(cities, found.get("names") or (), strict=False))
    return {city: named.get(city) or codes.get(city) or str(city) for city in cities}


def _stops(objective: Objective | None, found: Json, most: int) -> Table:
    instance = instance_of(objective)
    listing = objective.listing(found) if isinstance(objective, Listed) else None
    listing = listing or route_listing(found, found.get("legs"), found.get("closed", True))
    names = _names(instance, found["tour"][:most], found)

    def length(value: Any) -> str:
        return value if isinstance(value, str) else distance(value, instance)

    legs, totals = listing.columns["leg"], listing.columns["total"]
    rows = (
        [str(k + 1), names[city], length(legs[k]) if k else "", length(totals[k])]
        for k, city in enumerate(listing.cities)
    )
    unit = f" ({unit_of(instance)})" if unit_of(instance) else ""
    columns = {"Visit": False, "Stop": False, f"Leg{unit}": True, f"Total{unit}": True}
    caption = "Legs are straight lines over the Earth, not roads." if unit else ""
    return _table("stops", "Stops in order", columns, rows, listing.cities, most, caption)


def _medians(instance: Instance | None, found: Json, most: int) -> Table:
    medians, served = found["medians"], Counter[int](found["assignment"])
    names = _names(instance, medians[:most], found)
    rows = (
        [names[city], whole(served[city]), number(load)]
        for city, load in zip(medians, found["loads"], strict=True)
    )
    columns = {"Median": False, "Cities served": True, "Load": True}
    return _table("medians", "Medians", columns, rows, medians, most)
