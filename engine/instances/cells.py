"""Rows of cells, and their numbers in whichever regional style they were saved."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from engine.core.aliases import Floats
from engine.instances.instance import InstanceError
from engine.spec.errors import quoted

JOINT = "\x1f"  # decoded text holds no control characters

# What R, pandas, Excel, databases and people write for "no value".
BLANKS = frozenset({
    "", "na", "n/a", "n.a.", "#n/a", "#na", "#nv", "<na>", "nan", "null", "none", "nil", "\\n", "-",
    "--", "---", "\N{EN DASH}", "\N{EM DASH}", "?", "#value!", "#ref!", "#error!",
})  # fmt: skip

_SAMPLED_COLUMNS = 200
_CELLS_AT_ONCE = 4096
_ID = re.compile(r"([0-9]{1,15})(?:[.,]0+)?")
_GROUP_SPACE = "[ '\N{RIGHT SINGLE QUOTATION MARK}\N{NARROW NO-BREAK SPACE}\N{THIN SPACE}]"


def _number_pattern(decimal: str, grouping: str) -> re.Pattern[str]:
    whole = rf"(?:[1-9]\d{{0,2}}(?:(?:[{grouping}]|{_GROUP_SPACE})\d{{3}})+|\d+)"
    return re.compile(rf"[+-]?(?:{whole}(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][+-]?\d+)?°?")


_STYLES = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}
_NOT_PLAIN = {mark: re.compile(rf"[^0-9eE+\-{mark}{JOINT}]") for mark in _STYLES}


class Row(NamedTuple):
    """Cells kept as one string, since a large matrix has too many to keep apart."""

    line: int
    packed: str

    @classmethod
    def of(cls, line: int, cells: Iterable[str]) -> "Row":
        return cls(line, JOINT.join(cells))

    @property
    def width(self) -> int:
        return self.packed.count(JOINT) + 1

    @property
    def first(self) -> str:
        return self.packed.partition(JOINT)[0]

    def cell(self, column: int) -> str:
        cells = self.packed.split(JOINT, column + 1)
        return cells[column] if column < len(cells) else ""

    def cells(self, width: int = 0) -> list[str]:
        """At least `width` cells."""
        cells = self.packed.split(JOINT)
        return cells + [""] * (width - len(cells))


def is_number(cell: str) -> bool:
    return len(cell) < 400 and bool(_STYLES["."].fullmatch(cell) or _STYLES[","].fullmatch(cell))


def as_name(cell: str) -> str:
    name = " ".join(cell[:1000].split())
    return name if name.isascii() else unicodedata.normalize("NFC", name)


def is_blank(cell: str) -> bool:
    return cell.lower() in BLANKS


def holds_numbers(row: Row) -> bool:
    return len(list(islice(filter(is_number, row.cells()), 2))) == 2


def as_ids(labels: Sequence[str] | None) -> list[int] | None:
    """The labels as numbers, if they are distinct and whole."""
    if not labels or not _ID.fullmatch(labels[0]):
        return None
    ids = [int(match[1]) for match in map(_ID.fullmatch, labels) if match]
    return ids if len(set(ids)) == len(labels) else None


def is_counting(labels: Sequence[str]) -> bool:
    """Whether these are the numbers from 0 or 1 on, in any order."""
    ids = as_ids(labels)
    return ids is not None and min(ids) <= 1 and max(ids) - min(ids) == len(ids) - 1


def read_numbers(
    rows: Sequence[Row], columns: Sequence[str], separator: str, warnings: list[str]
) -> Floats:
    """Rows of one cell for each of `columns`. An empty cell gives NaN."""
    decimal = _decimal_mark(rows, separator, warnings)
    values = np.empty((len(rows), len(columns)))
    rows_at_once = max(_CELLS_AT_ONCE // len(columns), 1)
    for first in range(0, len(rows), rows_at_once):
        block = rows[first : first + rows_at_once]
        try:
            numbers = _plain_numbers(JOINT.join(row.packed for row in block), decimal)
        except ValueError:
            numbers = [
                _number(cell, decimal, row.line, column)
                for row in block
                for cell, column in zip(row.cells(), columns, strict=True)
            ]
        values[first : first + len(block)] = np.reshape(numbers, (len(block), -1))
    return values


def _plain_numbers(packed: str, decimal: str) -> Floats | list[float]:
    """The quick way, for cells that hold no thousands separator and nothing odd."""
    if _NOT_PLAIN[decimal].search(packed):
        raise ValueError
    cells = packed.replace(",", ".").split(JOINT)
    if "" in cells:
        return [float(cell or "nan") for cell in cells]
    return np.array(cells, dtype=np.float64)


def _decimal_mark(rows: Sequence[Row], separator: str, warnings: list[str]) -> str:
    """Decided by the first cell that reads in only one style; 1,234 reads in both."""
    doubtful: dict[str, tuple[int, str]] = {}
    for row in rows:
        if "," not in row.packed and "." not in row.packed:
            continue
        for cell in row.cells()[:_SAMPLED_COLUMNS]:
            marks = [mark for mark in _STYLES if mark in cell]
            if not marks or not is_number(cell):
                continue
            styles = [mark for mark, style in _STYLES.items() if style.fullmatch(cell)]
            if len(styles) == 1:
                return styles[0]
            doubtful.setdefault(marks[0], (row.line, cell))
    # Spreadsheets separate with semicolons exactly where the decimal mark is a comma.
    if separator == ";" and doubtful:
        mark = "," if "," in doubtful else "."
        line, cell = doubtful[mark]
        warnings.append(f"Line {line}: the '{mark}' in {cell} was read as a decimal mark.")
        return mark
    if "," in doubtful:
        line, cell = doubtful[","]
        raise InstanceError(
            f"Line {line}: the comma in {cell} may mark decimals or thousands. Save the numbers "
            "with a decimal point and without thousands separators."
        )
    return "."


def _number(cell: str, decimal: str, line: int, column: str) -> float:
    if not cell:
        return np.nan
    if not is_number(cell):
        raise InstanceError(f"Line {line}, column {column}: {quoted(cell)} is not a number.")
    if not _STYLES[decimal].fullmatch(cell):
        raise InstanceError(
            f"Line {line}, column {column}: {quoted(cell)} does not use the decimal mark "
            f"'{decimal}' of the other numbers."
        )
    return float(re.sub(rf"[^\deE+\-{decimal}]", "", cell).replace(",", "."))
