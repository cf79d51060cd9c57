"""Reads a list of roads: a row for each, with its two ends and its weight."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain

import numpy as np

from engine.core.aliases import Floats
from engine.instances.axes import Layout
from engine.instances.cells import JOINT, Row, as_ids, as_name, is_number
from engine.instances.headings import MOST_HEADINGS, UNIT, edge_ends, has_role, words
from engine.instances.instance import Instance, InstanceError, check_size, from_matrix
from engine.instances.sheet import SPARE_ROWS, Sheet, most_rows, refuse_extra_cells, refuse_totals
from engine.instances.weights import is_weight, read_weights
from engine.spec.errors import quoted

_TIME = re.compile(r"\d:\d\d")
_WHOLE_TIME = re.compile(r"[0-9]{1,5}")
_ABOVE_ZERO = re.compile(r"[0.,]*[1-9]")
_SAMPLE = 200


def headed_edges(sheet: Sheet, *, beside_places: bool) -> Instance | None:
    """Beside a column of places, "from" and "to" are more often opening hours."""
    for index, header in sheet.possible_headers():
        headings = header.cells()
        if (ends := edge_ends(headings)) is None:
            continue
        sample = sheet.rows[index + 1 :]
        units = bool(sample) and all(map(UNIT.fullmatch, sample[0].cells()))
        del sample[:units]
        weights = _weight_columns(sample, len(headings), ends)
        if len(headings[ends[0]]) == 1:  # i and j may be coordinates, after a column of ids
            weights = [c for c in weights if c > min(ends) or has_role(headings[c], "weight")]
        telling = any(has_role(headings[column], "weight") for column in weights)
        telling |= len(headings) == 3 and headings[ends[0]].lower() in ("from", "source")
        if not weights or (beside_places and _TIME.search(sample[0].cell(ends[0]))):
            continue
        if _are_ends(sample, ends) or (telling and not beside_places and _are_roads(sample, ends)):
            weights.sort(key=lambda column: _rank(headings[column]))
            return read_edges(sheet, index + 1 + units, headings, ends, weights)
    return None


def bare_edges(sheet: Sheet) -> Instance | None:
    """Two columns that name the same cities again and again, and then numbers."""
    for first, row in enumerate(sheet.rows[:SPARE_ROWS]):
        if not 3 <= row.width <= MOST_HEADINGS or not is_number(row.cells()[-1]):
            continue
        if row.packed.startswith(("level_", 2 * JOINT)):  # how pandas heads a stacked matrix
            continue
        sample = sheet.rows[first:]
        for ends in ((0, 1), (1, 2)):  # perhaps after a column that counts the rows
            weights = [c for c in _weight_columns(sample, row.width, ends) if c > ends[1]]
            lone = row.width == 3 and not any(map(is_number, row.cells()[:2]))
            if weights and (_are_ends(sample, ends) or (lone and _are_roads(sample, ends))):
                headings = [str(column + 1) for column in range(row.width)]
                if first and sheet.rows[first - 1].width == row.width:
                    headings = sheet.rows[first - 1].cells()
                sheet.warnings.append(
                    f"Each row was read as a road, from column {quoted(headings[ends[0]])} to "
                    f"column {quoted(headings[ends[1]])}. If the rows are places, head their "
                    "coordinates x and y, or lat and lon."
                )
                first += _states_the_size(sheet, first, ends)
                return read_edges(sheet, first, headings, ends, weights)
        break
    return None


def _states_the_size(sheet: Sheet, first: int, ends: tuple[int, int]) -> bool:
    """Whether the first row counts the cities and the roads, as in OR-Library's p-median files."""
    top, *body = sheet.rows_from(first, most_rows(sheet.limits), "roads")
    if top.cell(ends[1]) != str(len(body)):
        return False
    cities = set(chain.from_iterable(_pairs(body, ends)))
    if top.cell(ends[0]) != str(len(cities)) or top.cell(ends[1]) in cities:
        return False
    sheet.warnings.append(f"Line {top.line} was read as the numbers of cities and of roads.")
    return True


def warn_of_edges(sheet: Sheet, layout: Layout) -> None:
    """A table whose headings name coordinates may list roads all the same."""
    rows, headings, roles = sheet.rows[layout.first :], layout.headings, layout.roles
    if len(rows) < 3:
        return
    if (ends := edge_ends(headings)) and _join_cities(rows, headings, ends, [*roles.values()]):
        advice = "delete the columns of coordinates"
    elif "x" in roles:
        ends = roles["x"], roles["y"]
        if "z" in roles or not _has_lengths(rows, headings, ends):
            return
        if not _are_ends(rows, ends, ring_is_enough=True):
            return
        advice = "head those two columns from and to"
    else:
        return
    sheet.warnings.append(
        f"Each row was read as a place. If the rows are roads from {quoted(headings[ends[0]])} to "
        f"{quoted(headings[ends[1]])}, {advice}."
    )


def _join_cities(
    rows: Sequence[Row], headings: list[str], ends: tuple[int, int], taken: list[int]
) -> bool:
    """Whether columns such as from and to hold the ends of roads, rather than opening hours."""
    weights = [c for c in _weight_columns(rows, len(headings), ends) if c not in taken]
    if not weights or _TIME.search(rows[0].cell(ends[0])) or _are_time_windows(rows, ends):
        return False
    if _are_ends(rows, ends, ring_is_enough=True):
        return True
    named = rows[0].cell(ends[0]) and not is_number(rows[0].cell(ends[0]))
    return bool(named) and _are_roads(rows, ends)


def _are_time_windows(rows: Sequence[Row], ends: tuple[int, int]) -> bool:
    """In whole hours, where cities would count from 0 or 1, or in round minutes."""
    pairs = [pair for pair in _pairs(rows[:_SAMPLE], ends) if all(pair)]
    if not pairs or not all(map(_WHOLE_TIME.fullmatch, chain.from_iterable(pairs))):
        return False
    times = np.array(pairs).astype(int)
    are_hours = 2 <= times.min() <= times.max() <= 24
    return bool((times[:, 0] < times[:, 1]).all() and (are_hours or not (times % 5).any()))


def _has_lengths(rows: Sequence[Row], headings: list[str], ends: tuple[int, int]) -> bool:
    """Whether a column suits the roads between these ends. Points of a grid have no such column,
    since a road from a city to itself has no length."""
    loops = [row for row in rows if row.cell(ends[0]) == row.cell(ends[1])]
    for column in _weight_columns(rows, len(headings), ends):
        heading = headings[column]
        is_third = column == len(headings) - 1 == max(ends) + 1 and min(ends) <= 1
        if has_role(heading, "id") or has_role(heading, "demand"):
            continue
        if (is_third or has_role(heading, "weight")) and not any(
            _ABOVE_ZERO.match(row.cell(column)) for row in loops
        ):
            return True
    return False


def _rank(heading: str) -> int:
    """A total goes before its parts, and any known word before the rest."""
    if not has_role(heading, "weight") or has_role(heading, "id") or "reverse" in words(heading):
        return 2
    return 0 if {"total", "agg"} & {*words(heading)} else 1


def _weight_columns(rows: Sequence[Row], width: int, ends: tuple[int, int]) -> list[int]:
    sample = [row.cells(width) for row in rows[:_SAMPLE]]
    return [
        column
        for column in range(width)
        if column not in ends
        and any(any(map(str.isdigit, cells[column])) for cells in sample)
        and 2 * sum(is_weight(cells[column]) for cells in sample) > len(sample)
    ]


def _pairs(rows: Sequence[Row], ends: tuple[int, int]) -> list[tuple[str, str]]:
    return [(row.cell(ends[0]), row.cell(ends[1])) for row in rows]


def _are_roads(rows: Sequence[Row], ends: tuple[int, int]) -> bool:
    """The weak test, where the headings speak for roads: some city is at both ends of one."""
    starts, stops = map(set, zip(*_pairs(rows, ends), strict=True))
    return len(rows) <= 2 or len(starts) == 1 or not starts.isdisjoint(stops)


def _are_ends(rows: Sequence[Row], ends: tuple[int, int], *, ring_is_enough: bool = False) -> bool:
    """The strong test: more distinct pairs than cities, most of which occur in both columns."""
    pairs = {pair for pair in _pairs(rows, ends) if pair[0] != pair[1]}
    starts, stops = {pair[0] for pair in pairs}, {pair[1] for pair in pairs}
    cities = starts | stops
    if "" in cities or any(is_number(city) and not as_ids([city]) for city in cities):
        return False
    shared = 2 * len(starts & stops) >= min(len(starts), len(stops))
    return len(pairs) + ring_is_enough > len(cities) and 2 * len(pairs) >= len(rows) and shared


def read_edges(
    sheet: Sheet,
    first: int,
    headings: list[str],
    ends: tuple[int, int],
    weights: list[int],
    *,
    directed: bool = False,
) -> Instance:
    """If the format says that each row is `directed`, no way back is ever assumed."""
    body, weight = sheet.rows_from(first, most_rows(sheet.limits), "roads"), weights[0]
    if not all(map(body[-1].cell, ends)):
        refuse_totals(body[-1])
    # pgRouting gives the way back in a column of its own.
    back = [column for column in weights[1:] if "reverse" in words(headings[column])][:1]
    others = [c for c in weights[1:] if c not in back and not has_role(headings[c], "id")]
    if others := [column for column in others if headings[column]]:
        sheet.warnings.append(
            f"The weights were taken from the column {quoted(headings[weight])}, not "
            f"{quoted(headings[others[0]])}. To use another column, delete this one."
        )
    labels, a, b = _cities(sheet, body, len(headings), ends)
    used = [weight, *back]
    values = read_weights(
        sheet,
        (Row.of(row.line, map(row.cell, used)) for row in body),
        [headings[column] for column in used],
    )
    values = np.nan_to_num(values, nan=np.inf, posinf=np.inf, neginf=-np.inf)
    if back:
        a, b = np.concatenate([a, b]), np.concatenate([b, a])
    matrix = _matrix(sheet, labels, a, b, values.T.reshape(-1), directed)
    ids = as_ids(labels)
    instance = from_matrix(
        matrix, name=sheet.name, ids=ids, names=None if ids else labels, warnings=sheet.warnings
    )
    roles = {"from": ends[0], "to": ends[1], "weight": weight}
    return replace(
        instance,
        codes=labels if ids and labels != list(map(str, ids)) else None,
        columns={role: headings[column][:200] for role, column in roles.items()},
    )


def _cities(
    sheet: Sheet, body: Sequence[Row], width: int, ends: tuple[int, int]
) -> tuple[list[str], np.ndarray, np.ndarray]:
    """The labels in the order of their first mention, or of their numbers, and each road's ends."""
    refuse_extra_cells(body, width)
    cells = list(chain.from_iterable(_pairs(body, ends)))
    spellings = dict.fromkeys(cells)
    if "" in spellings:
        raise InstanceError(f"Line {body[cells.index('') // 2].line}: a road needs both its ends.")
    by_key: dict[str, str] = {}
    for cell in spellings:
        by_key.setdefault(as_name(cell).casefold(), as_name(cell))
    for name in map(as_name, spellings):
        if name != (first := by_key[name.casefold()]):
            sheet.warnings.append(
                f"{quoted(first)} and {quoted(name)} were taken for one city. If they are two, "
                "rename one."
            )
            break
    check_size(len(by_key), sheet.limits.matrix_cities, "A list of roads")
    keys = sorted(by_key, key=lambda key: as_ids([key]) or []) if as_ids([*by_key]) else [*by_key]
    position = {key: index for index, key in enumerate(keys)}
    of_cell = {cell: position[as_name(cell).casefold()] for cell in spellings}
    a, b = np.fromiter(map(of_cell.__getitem__, cells), np.intp, len(cells)).reshape(-1, 2).T
    return [by_key[key] for key in keys], a, b


def _matrix(
    sheet: Sheet, labels: list[str], a: np.ndarray, b: np.ndarray, values: Floats, directed: bool
) -> Floats:
    a, b, values = a[a != b], b[a != b], values[a != b]
    n = len(labels)
    matrix, given = np.full((n, n), np.inf), np.zeros((n, n), dtype=bool)
    np.minimum.at(matrix, (a, b), values)
    given[a, b] = True

    def road(index: np.intp) -> str:
        return f"from {quoted(labels[a[index]])} to {quoted(labels[b[index]])}"

    for index in np.flatnonzero(values != matrix[a, b])[:1]:
        sheet.warnings.append(f"The road {road(index)} has several weights; the least was used.")
    one_way = ~given[b, a] & (not directed)  # where that may not be meant
    if len(a) and one_way.all():
        matrix[b, a], given[b, a] = matrix[a, b], True
        sheet.warnings.append(
            "No road is listed both ways, so each was taken to go both ways. For a one-way road, "
            "list the way back with an empty weight."
        )
    elif one_way.any():
        sheet.warnings.append(
            f"Some roads are listed both ways, so the others, such as {road(one_way.argmax())}, "
            "were taken to be one-way."
        )
    if unlisted := n * (n - 1) - np.count_nonzero(given):
        sheet.warnings.append(
            f"{unlisted:,} of the {n * (n - 1):,} ways between two cities are not listed, and were "
            "taken to have no road. A route passes each city only once."
        )
    return matrix
