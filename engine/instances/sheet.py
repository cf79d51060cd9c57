"""A table's rows, from whatever file they came, and the warnings of whoever reads them."""

import re
from collections.abc import Iterator, Sequence
from itertools import islice

from engine.core.aliases import Floats
from engine.instances.cells import JOINT, Row, read_numbers
from engine.instances.headings import MOST_HEADINGS
from engine.instances.instance import InstanceError
from engine.spec.limits import DEFAULT_LIMITS, Limits

SPARE_ROWS = 100  # titles, headers and the like

_SUMMARY = re.compile(r"(grand |sub)?(totals?|summe|sum|average|mean):?", re.I)


def most_rows(limits: Limits) -> int:
    """Of a list of roads, which has more rows than cities."""
    return max(limits.cities, DEFAULT_LIMITS.cities) * 4


class Sheet:
    """`rows` holds no more than a matrix can have, which is enough to tell the layout. So a long
    file that holds no instance is refused before the rest is read."""

    def __init__(
        self, rows: Iterator[Row], separator: str, name: str, limits: Limits, *, trim: bool = True
    ) -> None:
        self.separator = separator
        self.name = name
        self.limits = limits
        self.warnings: list[str] = []
        enough = max(limits.matrix_cities, DEFAULT_LIMITS.matrix_cities) + SPARE_ROWS
        self.rows = list(islice(rows, enough + 1))
        self.is_whole = len(self.rows) <= enough
        self._rest = rows
        if not self.rows:
            raise InstanceError("The file has only empty cells.")
        margin = min(len(row.packed) - len(row.packed.lstrip(JOINT)) for row in self.rows)
        if margin and trim and self.is_whole:
            self.rows = [Row(row.line, row.packed[margin:]) for row in self.rows]

    def rows_from(self, first: int, most: int, of: str = "cities") -> list[Row]:
        self.rows += islice(self._rest, max(first + most + SPARE_ROWS + 1 - len(self.rows), 0))
        if len(self.rows) - first > most + SPARE_ROWS:
            raise InstanceError(f"An instance may have at most {most:,} {of}; this one has more.")
        return self.rows[first:]

    def possible_headers(self) -> Iterator[tuple[int, Row]]:
        """The first rows, as far as a few too wide for anything but a matrix."""
        wide = 0
        for index, row in enumerate(self.rows[:SPARE_ROWS]):
            yield index, row
            wide += row.width > MOST_HEADINGS
            if wide == 3:
                return

    def numbers(self, rows: Sequence[Row], columns: Sequence[str]) -> Floats:
        return read_numbers(rows, [name[:40] for name in columns], self.separator, self.warnings)


def refuse_extra_cells(rows: Sequence[Row], headings: int) -> None:
    for row in rows:
        if row.width > headings:
            raise InstanceError(
                f"Line {row.line} has {row.width} cells under {headings} headings. Put quotes "
                "round any name or number that contains the separator."
            )


def refuse_totals(last: Row) -> None:
    if _SUMMARY.fullmatch(last.packed.lstrip(JOINT).partition(JOINT)[0]):
        raise InstanceError(
            f"Line {last.line} looks like a row of totals. Delete it, or rename it if it is a city."
        )


def listed(items: Sequence[str], count: int) -> str:
    """The first few of `count` things, for a message."""
    shown = items[:10]
    return ", ".join(shown) + (f" and {count - len(shown):,} more" if count > len(shown) else "")
