"""Finds the columns of a table that hold its coordinates."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from engine.instances.angles import is_angle, read_angle, read_pair
from engine.instances.cells import Row, holds_numbers, is_blank, is_counting, is_number
from engine.instances.guesses import within_degrees
from engine.instances.headings import (
    MOST_HEADINGS,
    UNIT,
    columns_of,
    edge_ends,
    has_role,
    order_in,
    plain,
    usual_roles,
    words,
)
from engine.instances.instance import InstanceError
from engine.instances.sheet import SPARE_ROWS, Sheet
from engine.spec.errors import quoted

EXPECTED = (
    "Expected TSPLIB, a table with columns lat and lon or x and y, a list of roads with columns "
    "from, to and distance, or a square matrix."
)

_SIZES = {"breite", "lange", "long", "longitud"}  # these also mean width and length
_FRACTION = re.compile(r"[.,]0*[1-9]")
_SAMPLE = 50


@dataclass
class Layout:
    first: int  # the row of the first city
    headings: list[str]
    roles: dict[str, int]  # lat and lon; x, y and perhaps z; or place, for both in one cell
    headed: bool = True  # whether the headings are the file's own
    named_axes: bool = True  # whether they told which columns to take
    several: bool = False  # whether other columns hold places too
    warnings: list[str] = field(default_factory=list)


def by_usual_headings(sheet: Sheet) -> Layout | None:
    for index, header in sheet.possible_headers():
        headings = header.cells()
        found, warnings = usual_roles(headings), list[str]()
        on_earth, on_plane = {"lat", "lon"} <= set(found), {"x", "y"} <= set(found)
        if any(map(is_number, headings)) and not any(
            _mostly(_column(sheet, index + 1, column), _is_coordinate)
            for role, column in found.items()
            if role != "id"
        ):
            continue  # a road from X to Y
        if on_earth and _are_sizes(sheet, index, headings, found):
            lat, lon = quoted(headings[found["lat"]]), quoted(headings[found["lon"]])
            if on_plane or _other_axes(headings, "x", "y") or by_notation(sheet):
                on_earth = False
                warnings.append(
                    f"The columns {lat} and {lon} were taken for sizes. If they are degrees, head "
                    "them lat and lon."
                )
            else:
                warnings.append(
                    f"The columns {lat} and {lon} were read as latitude and longitude. If they are "
                    "sizes, head the coordinates lat and lon, or x and y."
                )
        if on_earth:
            roles = {"lat": found["lat"], "lon": found["lon"]}
        elif not on_plane:
            sheet.warnings += warnings
            continue
        elif (pair := _other_axes(headings, "lat", "lon")) and {*pair} == {found["x"], found["y"]}:
            roles = {"lat": pair[0], "lon": pair[1]}  # as in "Y (latitude)"
        else:
            roles = {"x": found["x"], "y": found["y"]}
        first = _first_city(sheet, index, roles)
        roles = _with_minutes(sheet, first, headings, roles)
        for column in (roles[axis] for axis in ("lat", "lon", "x", "y") if axis in roles):
            twins = list(map(plain, headings)).count(plain(headings[column]))
            if twins > 1 and "lat minutes" not in roles:
                raise InstanceError(
                    f"Line {header.line}: two columns are called {quoted(headings[column])}."
                )
        if "x" in roles and "z" in found and _mostly(_column(sheet, first, found["z"]), is_number):
            roles["z"] = found["z"]
        if "id" in found:
            roles["id"] = found["id"]
        return Layout(first, headings, roles, warnings=warnings)
    return None


def by_other_headings(sheet: Sheet) -> Layout | None:
    for index, header in sheet.possible_headers():
        headings = header.cells()
        for axes in (("lat", "lon"), ("x", "y")):
            candidates = [""] * len(headings)  # without the likes of GPSLatitudeRef
            for column in (*columns_of(headings, axes[0]), *columns_of(headings, axes[1])):
                if _mostly(_column(sheet, index + 1, column), _is_coordinate):
                    candidates[column] = headings[column]
            if not (pair := _other_axes(candidates, *axes)):
                continue
            if axes[0] == "lat" and _mostly(_column(sheet, index + 1, pair[0]), _is_beyond_degrees):
                continue  # as in LAT_UTM
            roles = dict(zip(axes, pair, strict=True))
            layout = Layout(_first_city(sheet, index, roles), headings, roles)
            layout.roles = _with_minutes(sheet, layout.first, headings, roles)
            if len(columns_of(candidates, axes[0])) > 1 and "lat minutes" not in layout.roles:
                if edge_ends(headings) and columns_of(headings, "weight"):
                    return None
                layout.warnings.append(
                    f"Of several columns of coordinates, {quoted(headings[pair[0]])} and "
                    f"{quoted(headings[pair[1]])} were used. To use others, head them "
                    f"{' and '.join(axes)}."
                )
            return _with_id(sheet, layout)
    return None


def by_notation(sheet: Sheet) -> Layout | None:
    """Cells that can only be places, such as WKT or 60°10'N, whatever their heading."""
    sample = sheet.rows[: SPARE_ROWS + _SAMPLE]
    width = max(row.width for row in sample)
    if width > MOST_HEADINGS:
        return None
    columns = list(zip(*(row.cells(width) for row in sample), strict=True))
    for test in (read_pair, is_angle):
        starts = {
            column: next((index for index, cell in enumerate(cells) if test(cell)), len(cells))
            for column, cells in enumerate(columns)
        }
        found = [c for c, start in starts.items() if _mostly(columns[c][start:], test)]
        found = [c for c in found if not any(map(is_number, columns[c][: starts[c]]))]
        if not found:
            continue
        layout = _under_header(sheet, starts[found[0]], width, found)
        if test is read_pair:
            found = [c for c in found if _is_place(layout.headings[c], columns, c)]
            found.sort(key=lambda column: not has_role(layout.headings[column], "place"))
            layout.roles = {"place": found[0]} if found else {}
            if len(found) > 1:
                layout.several, used = True, quoted(layout.headings[found[0]])
                layout.warnings.append(f"Of several columns of places, {used} was used.")
        elif len(found) == 2:
            angles = [read_angle(columns[column][starts[column]]) for column in found]
            axes = [angle.axis if angle else None for angle in angles]
            if axes == ["lon", "lat"] or has_role(layout.headings[found[0]], "x"):
                found.reverse()
            elif axes != ["lat", "lon"]:
                layout.warnings.append(
                    "The first column of angles was taken for the latitude. If it is not, head "
                    "the columns lat and lon."
                )
            layout.roles = {"lat": found[0], "lon": found[1]}
        if layout.roles:
            return _with_id(sheet, layout)
    return None


def by_content(sheet: Sheet) -> Layout:
    """Two columns of numbers, perhaps after one that counts the rows."""
    rows = sheet.rows
    first = next((i for i, row in enumerate(rows[:SPARE_ROWS]) if holds_numbers(row)), None)
    if first is None:
        raise InstanceError(
            f"No line holds two numbers, and addresses are not looked up. {EXPECTED}"
        )
    width = max(row.width for row in rows[first : first + 20])
    numeric = _numeric_columns(rows[first : first + 20], width)
    # A row above with a number in such a column is a city with a mistake, not a title.
    while first and any(is_number(rows[first - 1].cell(column)) for column in numeric):
        first -= 1
    if rows[first].width == 1 and rows[first].first.isdigit():
        raise InstanceError(
            f"Line {rows[first].line} holds only {rows[first].first[:20]}, which is not the number "
            "of rows below it. Correct it or delete it."
        )
    if rows[first].cells() == ["", "0", "1"]:  # how pandas heads unnamed columns
        first += 1
    if len(numeric) not in (2, 3) or (
        len(numeric) == 3 and not _counts_rows(sheet, first, numeric[0])
    ):
        count = f"{len(rows) - first}{'' if sheet.is_whole else ' or more'}"
        raise InstanceError(
            f"Found {count} rows with {len(numeric)} columns of numbers, and no headings that say "
            f"which are coordinates. {EXPECTED}"
        )
    roles = dict(zip(("y", "x", "id"), reversed(numeric), strict=False))
    layout = Layout(first, [str(column + 1) for column in range(width)], roles, False, False)
    if first and rows[first - 1].width > max(numeric):
        layout.headings, layout.headed = rows[first - 1].cells(width), True
    if len(numeric) == 3 and _is_ring(rows[first:], numeric[0], numeric[1]):
        layout.warnings.append(
            "Each row was read as a city's id, x and y. If the rows are roads, head the columns "
            "from, to and distance."
        )
    return layout


def _is_ring(rows: Sequence[Row], one: int, other: int) -> bool:
    """Whether the rows could as well be roads, one out of each city and one into it."""
    starts, ends = ([row.cell(column) for row in rows] for column in (one, other))
    return len(rows) > 3 and {*starts} == {*ends} and not any(map(str.__eq__, starts, ends))


def _column(sheet: Sheet, first: int, column: int) -> list[str]:
    return [row.cell(column) for row in sheet.rows[first : first + _SAMPLE]]


def _mostly(cells: Sequence[str], test: Callable[[str], object]) -> bool:
    filled = [cell for cell in cells if not is_blank(cell)]
    return 2 * sum(bool(test(cell)) for cell in filled) > len(filled)


def _is_coordinate(cell: str) -> bool:
    return is_number(cell) or read_angle(cell) is not None


def _is_beyond_degrees(cell: str) -> bool:
    return is_number(cell) and bool(re.match(r"-?[1-9]\d{3}", cell))


def _numeric_columns(sample: Sequence[Row], width: int) -> list[int]:
    columns = zip(*(row.cells(width)[:width] for row in sample), strict=True)
    return [i for i, cells in enumerate(columns) if 2 * sum(map(is_number, cells)) > len(cells)]


def _counts_rows(sheet: Sheet, first: int, column: int) -> bool:
    if len({row.cell(column) for row in sheet.rows[first:]}) < len(sheet.rows) - first:
        return False
    return is_counting([row.cell(column) for row in sheet.rows_from(first, sheet.limits.cities)])


def _other_axes(headings: list[str], one: str, other: str) -> tuple[int, int] | None:
    ones, others = columns_of(headings, one), columns_of(headings, other)
    ones, others = [c for c in ones if c not in others], [c for c in others if c not in ones]
    if not ones or not others:
        return None
    # Of "salon", "shopLat" and "shopLon", the two that are spelled alike.
    stem = words(headings[ones[0]])
    return ones[0], max(others, key=lambda column: len({*words(headings[column])} & {*stem}))


def _are_sizes(sheet: Sheet, index: int, headings: list[str], found: dict[str, int]) -> bool:
    """German says Breite and Länge both of a place and of a parcel. A place has more digits."""
    if not all(_SIZES & {*plain(headings[found[axis]]).split()} for axis in ("lat", "lon")):
        return False
    pairs = zip(*(_column(sheet, index + 1, found[axis]) for axis in ("lat", "lon")), strict=True)
    angles = [(read_angle(lat), read_angle(lon)) for lat, lon in pairs]
    points = np.array([(lat.degrees, lon.degrees) for lat, lon in angles if lat and lon])
    if not len(points) or not within_degrees(points):
        return True
    if points.min() < 0:
        return False
    digits = 1 if np.median(points[:, 0]) > 20 else 2
    return bool((np.abs(points - points.round(digits)) > 1e-9).mean() < 0.5)


def _first_city(sheet: Sheet, header: int, roles: dict[str, int]) -> int:
    """The row after the header, or after a row of units."""
    for row in sheet.rows[header + 1 : header + 2]:
        if any(map(row.cell, roles.values())) and all(map(UNIT.fullmatch, row.cells())):
            return header + 2
    return header + 1


def _with_minutes(
    sheet: Sheet, first: int, headings: list[str], roles: dict[str, int]
) -> dict[str, int]:
    """Adds the columns, such as LatM and LatS, that carry on from whole degrees."""
    if "lat" not in roles or any(map(_FRACTION.search, _column(sheet, first, roles["lat"]))):
        return roles
    parts = {}
    for axis in ("lat", "lon"):
        for step, part in enumerate(("minutes", "seconds"), start=1):
            heading = "".join(headings[roles[axis] + step :][:1])
            last = "".join(words(heading)[-1:])
            if not (last and part.startswith(last) and (last[1:] or has_role(heading, axis))):
                break
            parts[f"{axis} {part}"] = roles[axis] + step
    return roles | parts if {"lat minutes", "lon minutes"} <= set(parts) else roles


def _under_header(sheet: Sheet, first: int, width: int, columns: list[int]) -> Layout:
    """The header is the nearest row above that has something in these columns."""
    for index in reversed(range(first)):
        if not any(is_blank(sheet.rows[index].cell(column)) for column in columns):
            return Layout(index + 1, sheet.rows[index].cells(width), {}, named_axes=False)
    return Layout(first, [str(column + 1) for column in range(width)], {}, False, False)


def _is_place(heading: str, columns: Sequence[Sequence[str]], column: int) -> bool:
    """Two whole numbers may as well be opening hours, beside the real coordinates."""
    pairs = list(filter(None, map(read_pair, columns[column])))
    if any(pair.wkt or pair.order for pair in pairs) or order_in(heading):
        return True
    numeric = sum(_mostly(cells, is_number) for cells in columns)
    fine = any(round(pair.first, 1) != pair.first for pair in pairs)
    return fine or numeric < 2 or has_role(heading, "place")


def _with_id(sheet: Sheet, layout: Layout) -> Layout:
    """A column that counts the rows before two of coordinates, or else one headed as an id."""
    taken = list(layout.roles.values())
    numeric = _numeric_columns(sheet.rows[layout.first :][:20], len(layout.headings))
    counts = len(numeric) == 3 and numeric[0] not in taken and set(numeric[1:]) <= set(taken)
    found = usual_roles(layout.headings) if layout.headed else {}
    if counts and _counts_rows(sheet, layout.first, numeric[0]):
        layout.roles["id"] = numeric[0]
    elif "id" in found and found["id"] not in taken:
        layout.roles["id"] = found["id"]
    return layout
