"""Tells what a table holds: places, a list of roads or a matrix."""

import re

from engine.instances import axes
from engine.instances.bare_matrices import bare_matrix, bare_triangle
from engine.instances.cells import JOINT, holds_numbers
from engine.instances.edges import bare_edges, headed_edges, warn_of_edges
from engine.instances.instance import Instance
from engine.instances.labelled_matrices import labelled_matrix
from engine.instances.sheet import Sheet
from engine.instances.stops import read_stops

_COUNT = re.compile(r"\d{1,9}")
_RULE = re.compile(f"[-=][-=+{JOINT}]++")


def read_sheet(sheet: Sheet) -> Instance:
    return read_headed_sheet(sheet) or read_bare_sheet(sheet)


def read_headed_sheet(sheet: Sheet) -> Instance | None:
    """What the table's own headings or notation say that it is."""
    _drop_rule(sheet)
    # A labelled matrix goes first, since its cities may be called X and Y.
    known = len(sheet.warnings)
    if instance := labelled_matrix(sheet):
        return instance
    about_a_matrix = slice(known, len(sheet.warnings))
    if layout := axes.by_usual_headings(sheet) or axes.by_other_headings(sheet):
        del sheet.warnings[about_a_matrix]
        warn_of_edges(sheet, layout)
        return read_stops(sheet, layout)
    layout = axes.by_notation(sheet)
    if instance := headed_edges(sheet, beside_places=layout is not None and not layout.several):
        return instance
    return read_stops(sheet, layout) if layout else None


def read_bare_sheet(sheet: Sheet) -> Instance:
    """What the shape of its numbers suggests."""
    if sheet.is_whole and (instance := bare_triangle(sheet)):
        return instance
    _drop_count(sheet)
    return bare_matrix(sheet) or bare_edges(sheet) or read_stops(sheet, axes.by_content(sheet))


def _drop_rule(sheet: Sheet) -> None:
    """Dashes that underline the headings, unless the table also has them for empty cells."""
    rows = sheet.rows[:5]
    if len(rows) < 3 or not _RULE.fullmatch(rows[1].packed) or holds_numbers(rows[0]):
        return
    if not any(cell and not cell.strip("-=") for row in rows[2:] for cell in row.cells()):
        del sheet.rows[1]


def _drop_count(sheet: Sheet) -> None:
    """A first line that gives the number of rows, or of cities and then of roads."""
    counts = sheet.rows[0].cells()
    if len(sheet.rows) < 2 or len(counts) > 2 or not all(map(_COUNT.fullmatch, counts)):
        return
    if len(counts) == 2 and sheet.rows[1].width < 3:
        return
    if len(sheet.rows) - 1 <= int(counts[-1]) + 1:
        below = len(sheet.rows_from(1, sheet.limits.cities))
        if below - int(counts[-1]) in ((0,) if holds_numbers(sheet.rows[1]) else (0, 1)):
            del sheet.rows[0]
