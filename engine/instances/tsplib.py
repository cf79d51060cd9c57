"""The TSPLIB95 format (Reinelt, "TSPLIB 95"), for its problem types TSP and ATSP.

Every array is sized by the data that is there, never by what DIMENSION claims.
"""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from engine.core.aliases import Floats
from engine.instances.instance import (
    LARGEST_COORDINATE,
    ROUNDED_METRICS,
    Edge,
    Instance,
    InstanceError,
    check_size,
    from_coordinates,
    from_matrix,
)
from engine.spec.errors import quoted
from engine.spec.limits import Limits

# The order of a triangle's numbers: whether each row runs from the diagonal to the right, and
# whether it includes the diagonal. A triangle by columns is the opposite triangle by rows.
_TRIANGLES = {
    "UPPER_ROW": (True, False),
    "LOWER_ROW": (False, False),
    "UPPER_DIAG_ROW": (True, True),
    "LOWER_DIAG_ROW": (False, True),
    "UPPER_COL": (False, False),
    "LOWER_COL": (True, False),
    "UPPER_DIAG_COL": (False, True),
    "LOWER_DIAG_COL": (True, True),
}
_FIELDS = {
    "NAME", "TYPE", "COMMENT", "DIMENSION", "CAPACITY", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT",
    "EDGE_DATA_FORMAT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE",
}  # fmt: skip
_USED_SECTIONS = {"NODE_COORD", "EDGE_WEIGHT", "DISPLAY_DATA", "FIXED_EDGES", "TOUR"}
_MOST_KEYWORD_LINES = 10_000
_CHUNK = 2**20

_SIGNATURE = re.compile(
    r"^[ \t]*(?:\w{1,20}_SECTION\b|EDGE_WEIGHT_TYPE\b|DIMENSION[ \t]*:)", re.I | re.M
)
_KEYWORD_LINE = re.compile(r"^[ \t]*+([^\W\d]\w*|#)[ \t]*+([:=]?)(.*)", re.M)
_FOREIGN_CHARACTER = re.compile(r"[^0-9eE+\-.\s]")
_FILLED_LINE = re.compile(r"\S.*")
_SPACE = re.compile(r"\s|\Z")


@dataclass
class Section:
    """A stretch of the file's text that holds only numbers."""

    name: str
    text: str
    start: int
    end: int

    def numbers(self, most: int) -> Floats:
        """Read in chunks, so that a large matrix never exists as Python objects."""
        parts, count, start = [np.empty(0)], 0, self.start
        while start < self.end:
            space = _SPACE.search(self.text, min(start + _CHUNK, self.end), self.end)
            end = space.end() if space else self.end
            try:
                if _FOREIGN_CHARACTER.search(self.text, start, end):
                    raise ValueError
                parts.append(np.array(self.text[start:end].split(), dtype=np.float64))
            except ValueError:
                raise self._bad_number(start, end) from None
            count, start = count + len(parts[-1]), end
            if count > most:
                raise InstanceError(f"{self.name} holds far too many numbers for its DIMENSION.")
        return np.concatenate(parts)

    def ids(self, values: Floats) -> list[int]:
        broken = values[(values != np.floor(values)) | (np.abs(values) > LARGEST_COORDINATE)]
        if len(broken):
            raise InstanceError(f"{self.name} has {broken[0]:g} where a node's id belongs.")
        return list(map(int, values.tolist()))

    def lines(self) -> Iterator[re.Match[str]]:
        return _FILLED_LINE.finditer(self.text, self.start, self.end)

    def _bad_number(self, start: int, end: int) -> InstanceError:
        for word in re.compile(r"\S+").finditer(self.text, start, end):
            try:
                float("" if _FOREIGN_CHARACTER.search(word[0]) else word[0])
            except ValueError:
                break
        hint = " Separate numbers with spaces, and use a decimal point." if "," in word[0] else ""
        return InstanceError(
            f"Line {_line_of(word)}: {quoted(word[0])} in {self.name} is not a number.{hint}"
        )


@dataclass
class Outline:
    """A file's header fields and its sections, the latter keyed without their _SECTION."""

    fields: dict[str, str] = field(default_factory=dict)
    sections: dict[str, Section] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def keyword(self, key: str) -> str:
        """A field's first word, as some files follow it with a remark."""
        words = self.fields.get(key, "").split(maxsplit=1)
        return words[0].upper() if words else ""

    def section(self, key: str) -> Section:
        if key not in self.sections:
            raise InstanceError(f"The file has no {key}_SECTION.")
        return self.sections[key]

    def dimension(self) -> int | None:
        word = self.keyword("DIMENSION")
        if word and not re.fullmatch("[0-9]{1,18}", word):
            raise InstanceError(f"DIMENSION must be a number of cities, not {quoted(word)}.")
        return int(word) if word else None


def is_tsplib(text: str) -> bool:
    return _SIGNATURE.search(text, 0, _CHUNK) is not None


def outline(text: str) -> Outline:
    found = Outline()
    section: Section | None = None
    for count, line in enumerate(_KEYWORD_LINE.finditer(text)):
        if count == _MOST_KEYWORD_LINES:
            raise InstanceError(f"The file has more than {count:,} lines of keywords.")
        key, value = line[1].upper(), line[3].strip()
        opens_section = key.endswith("_SECTION") or key == "FIXED_EDGES"
        if section:
            if not (opens_section or key in _FIELDS or key == "EOF"):
                raise InstanceError(
                    f"Line {_line_of(line)}: {quoted(line[0].strip())} in {section.name} does not "
                    "start with a number."
                )
            section.end, section = line.start(), None
        if key == "EOF":
            break
        if opens_section:
            if key.removesuffix("_SECTION") in found.sections:
                raise InstanceError(f"Line {_line_of(line)}: {quoted(key)} comes a second time.")
            section = Section(key[:40], text, line.start(3), len(text))
            found.sections[key.removesuffix("_SECTION")] = section
        elif key in _FIELDS:
            if found.fields.setdefault(key, value) != value and key != "COMMENT":
                raise InstanceError(f"Line {_line_of(line)}: {key} has a second, other value.")
        elif line[2] and key != "#" and not found.warnings:
            found.warnings.append(f"The unknown keyword {quoted(key)} was ignored.")
    return found


def read_tsplib(text: str, name: str, limits: Limits) -> Instance:
    """The instance in a file. `name` stands in for a missing NAME."""
    file = outline(text)
    _refuse_other_problems(file)
    name = re.sub(r"\.a?tsp$", "", file.fields.get("NAME", "")[:200], flags=re.I) or name
    metric = file.keyword("EDGE_WEIGHT_TYPE")
    if metric == "EXPLICIT" or (not metric and "EDGE_WEIGHT" in file.sections):
        return _explicit_instance(file, name, limits)
    if metric not in ROUNDED_METRICS:
        fault = f"{quoted(metric)} is not supported" if metric else "is missing"
        raise InstanceError(
            f"EDGE_WEIGHT_TYPE {fault}; use one of {', '.join(ROUNDED_METRICS)} or EXPLICIT."
        )
    if "EDGE_WEIGHT" in file.sections:
        raise InstanceError(
            f"With an EDGE_WEIGHT_SECTION, EDGE_WEIGHT_TYPE must be EXPLICIT, not {metric}."
        )
    axes = 3 if metric.endswith("3D") else 2
    ids, coordinates = _nodes(file.section("NODE_COORD"), axes, file.dimension(), limits)
    return from_coordinates(
        coordinates,
        metric,
        name=name,
        ids=ids,
        fixed_edges=_fixed_edges(file, len(ids)),
        warnings=file.warnings,
    )


def _line_of(match: re.Match[str]) -> int:
    return match.string.count("\n", 0, match.start()) + 1


def _refuse_other_problems(file: Outline) -> None:
    kind = file.keyword("TYPE")
    if kind == "TOUR" or (not kind and set(file.sections) == {"TOUR"}):
        raise InstanceError("This file holds a tour (TYPE TOUR), not an instance.")
    if kind not in ("", "TSP", "ATSP"):
        raise InstanceError(f"TYPE {quoted(kind)} is not supported; only TSP and ATSP are.")
    for key, section in file.sections.items():
        if key not in _USED_SECTIONS:
            raise InstanceError(f"{section.name} is no part of a TSP or ATSP on a complete graph.")


def _nodes(
    section: Section, axes: int, declared: int | None, limits: Limits
) -> tuple[list[int], Floats]:
    count = 0
    for count, line in enumerate(section.lines(), start=1):
        check_size(count if count <= limits.cities else max(count, declared or 0), limits.cities)
        if len(line[0].split(maxsplit=axes + 1)) != axes + 1:
            section.numbers(most=4 * limits.cities)  # a bad number is the likelier cause
            raise InstanceError(
                f"Line {_line_of(line)}: a node of {section.name} needs an id and {axes} "
                f"coordinates, not {quoted(line[0].strip())}."
            )
    if declared is not None and declared != count:
        raise InstanceError(f"DIMENSION is {declared}, but {section.name} has {count} nodes.")
    rows = section.numbers(most=4 * limits.cities).reshape(count, axes + 1)
    return section.ids(rows[:, 0]), rows[:, 1:]


def _explicit_instance(file: Outline, name: str, limits: Limits) -> Instance:
    matrix = _matrix(file, limits)
    ids, display = list(range(1, len(matrix) + 1)), None
    drawing = file.sections.get("DISPLAY_DATA") or file.sections.get("NODE_COORD")
    if drawing:
        try:
            drawn_ids, points = _nodes(drawing, 2, len(matrix), limits)
        except InstanceError as error:
            file.warnings.append(f"The coordinates for drawing were ignored. {error}")
        else:
            if np.abs(points).max() <= LARGEST_COORDINATE:
                ids, display = sorted(drawn_ids), points[np.argsort(drawn_ids)]
    instance = from_matrix(
        matrix,
        name=name,
        ids=ids,
        fixed_edges=_fixed_edges(file, len(ids)),
        display=display,
        warnings=file.warnings,
    )
    if file.keyword("TYPE") == "TSP" and not instance.symmetric:
        warning = "TYPE is TSP, but the matrix is not symmetric; it is solved as an ATSP."
        return replace(instance, warnings=(*instance.warnings, warning))
    return instance


def _matrix(file: Outline, limits: Limits) -> Floats:
    layout = file.keyword("EDGE_WEIGHT_FORMAT")
    if layout != "FULL_MATRIX" and layout not in _TRIANGLES:
        fault = f"{quoted(layout)} is not supported" if layout else "is missing"
        raise InstanceError(
            f"EDGE_WEIGHT_FORMAT {fault}; use one of FULL_MATRIX, {', '.join(_TRIANGLES)}."
        )
    n = file.dimension()
    if n is None:
        raise InstanceError("DIMENSION is missing.")
    check_size(n, limits.matrix_cities, f"DIMENSION is {n}. A matrix")
    rightwards, diagonal = _TRIANGLES.get(layout, (True, True))
    needed = n * n if layout == "FULL_MATRIX" else math.comb(n + diagonal, 2)
    # A little more is still read, so that the message can say how many there are.
    weights = file.section("EDGE_WEIGHT").numbers(most=min(3 * needed + 10**5, needed + 10**6))
    if len(weights) != needed:
        raise InstanceError(
            f"DIMENSION is {n}, for which {layout} needs {needed} weights, but "
            f"EDGE_WEIGHT_SECTION has {len(weights)}."
        )
    if layout == "FULL_MATRIX":
        return weights.reshape(n, n)
    matrix, taken = np.zeros((n, n)), 0
    for row in range(n):
        first, last = (row + 1 - diagonal, n) if rightwards else (0, row + diagonal)
        matrix[row, first:last] = matrix[first:last, row] = weights[taken : taken + last - first]
        taken += last - first
    return matrix


def _fixed_edges(file: Outline, cities: int) -> list[Edge]:
    section = file.sections.get("FIXED_EDGES")
    if section is None:
        return []
    ends = section.ids(section.numbers(most=4 * cities + 1))
    if ends[-1:] == [-1]:
        ends.pop()
    if len(ends) % 2:
        raise InstanceError(f"{section.name} needs two nodes for each edge, and then -1.")
    return list(zip(ends[::2], ends[1::2], strict=True))
