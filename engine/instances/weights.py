"""Reads cells that hold the weight of a road, or say that there is none."""

import re
from collections.abc import Iterable, Sequence

from engine.core.aliases import Floats
from engine.instances.cells import BLANKS, JOINT, Row, is_number
from engine.instances.instance import InstanceError
from engine.instances.sheet import Sheet
from engine.spec.errors import quoted

_INFINITE = {"inf", "+inf", "infinity", "+infinity", "∞"}
_EMPTY = BLANKS | {"x", "\N{MULTIPLICATION SIGN}", "*"}
_AS_NUMBER = dict.fromkeys(_INFINITE, "1e999") | dict.fromkeys(_EMPTY, "")
_NOT_PLAIN = re.compile(rf"[^\d.,{JOINT}]")
_WITH_UNIT = re.compile(r"([\d.,]+) ?(km|mi|miles|m|mins?|h|s)")
_DURATION = re.compile(r"(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")


def is_weight(cell: str) -> bool:
    return (
        is_number(cell)
        or cell.lower() in _AS_NUMBER
        or bool(_WITH_UNIT.fullmatch(cell) or _DURATION.fullmatch(cell))
    )


def read_weights(sheet: Sheet, rows: Iterable[Row], columns: Sequence[str]) -> Floats:
    """Rows of one cell for each of `columns`. NaN stands for an empty cell or a word for one."""
    spellings = _Spellings()
    plain = [
        Row.of(row.line, map(spellings.__getitem__, row.cells()))
        if _NOT_PLAIN.search(row.packed)
        else row
        for row in rows
    ]
    if len(spellings.units) > 1:
        raise InstanceError(
            f"The weights mix the units {' and '.join(sorted(spellings.units))}; use only one."
        )
    if ":" in "".join(spellings.units):
        unit = "seconds" if "h:mm:ss" in spellings.units else "minutes"
        sheet.warnings.append(f"Weights written as {spellings.units.pop()} were read as {unit}.")
    if words := sorted(spellings.words - {"null"}):
        sheet.warnings.append(f"Cells that hold {quoted(words[0])} were read as empty.")
    return sheet.numbers(plain, columns)


class _Spellings(dict[str, str]):
    """Gives each cell as a plain number, and notes what it took away."""

    def __init__(self) -> None:
        self.units: set[str] = set()
        self.words: set[str] = set()

    def __missing__(self, cell: str) -> str:
        plain = _AS_NUMBER.get(cell.lower(), cell)
        if cell and not plain:
            self.words.add(cell)
        elif match := _WITH_UNIT.fullmatch(cell):
            plain = match[1]
            self.units.add({"mins": "min", "miles": "mi"}.get(match[2], match[2]))
        elif match := _DURATION.fullmatch(cell):
            minutes = 60 * int(match[1]) + int(match[2])
            plain = str(round(60 * minutes + float(match[3])) if match[3] else minutes)
            self.units.add("h:mm:ss" if match[3] else "h:mm")
        if len(self) < 100_000:
            self[cell] = plain
        return plain
