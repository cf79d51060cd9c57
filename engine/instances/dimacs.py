"""The graph format of the DIMACS challenges: a line `p`, then a line for each arc or edge."""

import re
from collections.abc import Iterator
from dataclasses import replace

from engine.instances.cells import Row
from engine.instances.edges import read_edges
from engine.instances.instance import Instance, InstanceError
from engine.instances.sheet import Sheet
from engine.spec.errors import quoted
from engine.spec.limits import Limits

_HEAD = 2**16  # characters, within which the comments end
_PROBLEM = re.compile(r"^[ \t]*+p[ \t]++[a-z]++[ \t]++(\d{1,15})[ \t]++\d++[ \t]*+$", re.I | re.M)
_ROAD = re.compile(r"^[ \t]*+([ae])[ \t]++(\d.*)", re.I | re.M)
_DATA = re.compile(r"^[ \t]*+(?![cnv]\b)\S.*", re.I | re.M)  # neither a comment nor about a node
_ENDS = re.compile(r"[ \t]*+[ae](?:[ \t]++\d++(?!\S)){2}", re.I)


def is_dimacs(text: str) -> bool:
    """A table of places with letters for ids may have such lines too, but not only such."""
    problem = _PROBLEM.search(text, 0, _HEAD)
    if not problem or _ROAD.search(text, 0, problem.start()):
        return False
    lines = _DATA.findall(text, problem.end(), 2 * _HEAD)
    return 2 * sum(bool(_ENDS.match(line)) for line in lines) > len(lines)


def read_dimacs(text: str, name: str, limits: Limits) -> Instance:
    sheet = Sheet(_roads(text), " ", name, limits)
    instance = read_edges(sheet, 0, ["from", "to", "weight"], (0, 1), [2], directed=True)
    problem = _PROBLEM.search(text, 0, _HEAD)
    assert problem
    if int(problem[1]) == instance.dimension:
        return instance
    warning = (
        f"The line {quoted(problem[0].strip())} declares {int(problem[1]):,} cities, but the "
        f"roads join {instance.dimension:,}, and only those were read."
    )
    return replace(instance, warnings=(warning, *instance.warnings))


def _roads(text: str) -> Iterator[Row]:
    """An arc `a` goes one way, and an edge `e` both ways."""
    line, counted = 1, 0
    for road in _ROAD.finditer(text):
        line, counted = line + text.count("\n", counted, road.start()), road.start()
        cells = road[2].split(maxsplit=3)
        if len(cells) != 3:
            raise InstanceError(
                f"Line {line}: a road of a DIMACS graph needs two cities and one weight, not "
                f"{quoted(road[0].strip())}."
            )
        yield Row.of(line, cells)
        if road[1] in "eE":
            yield Row.of(line, [cells[1], cells[0], cells[2]])
