"""Reads a table with a row for each city, once its layout is known."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.core.aliases import Floats
from engine.instances.angles import Pair, is_angle, read_angle, read_pair
from engine.instances.axes import Layout
from engine.instances.cells import JOINT, Row, as_ids, is_blank, is_number
from engine.instances.guesses import like_degrees, mistyped_places, within_degrees
from engine.instances.headings import columns_of, order_in, words
from engine.instances.instance import Instance, InstanceError, Table, check_size, from_coordinates
from engine.instances.labels import name_column, with_table
from engine.instances.sheet import Sheet, listed, refuse_extra_cells, refuse_totals
from engine.spec.errors import quoted

_ON_EARTH = 'If they are degrees, give "metric": "haversine", or head the columns lat and lon.'
_PLAIN_NUMBERS = re.compile(rf"(?:-?\d[\d.,]*+{JOINT}?)++")
_SIDES = {"lat": ("north", "south"), "lon": ("east", "west")}
_HEMISPHERE = re.compile(r"ns$|ew$|.*hemis")
_SAMPLE = 50


def read_stops(sheet: Sheet, layout: Layout, *, row_word: str = "line") -> Instance:
    body = sheet.rows_from(layout.first, sheet.limits.cities)
    if not body:
        raise InstanceError("There are no cities below the headings.")
    _check_widths(body, layout)
    sheet.warnings += layout.warnings
    headings, roles = layout.headings, dict(layout.roles)
    read = _pairs if "place" in roles else _columns
    points, metric, guess = read(sheet, body, layout)
    placed = np.asarray(~np.isnan(points).any(axis=1))
    if not placed.any():
        raise InstanceError(f"No {row_word} has coordinates.")
    if row_word == "line":  # on a map, Total is a filling station
        refuse_totals(body[np.flatnonzero(placed)[-1]])
    rows = _chosen(body, placed)
    numbered = "id" in roles and as_ids([row.cell(roles["id"]) for row in rows[:_SAMPLE]])
    taken = [column for role, column in roles.items() if role != "id" or numbered]
    if (column := name_column(headings, rows, taken)) is not None:
        roles["name"] = column

    def described(which: np.ndarray) -> str:
        found = [body[index] for index in np.flatnonzero(which)[:10]]
        labels = (
            row.cell(roles.get("name", 0)) or row.packed.strip(JOINT).partition(JOINT)[0]
            for row in found
        )
        return listed(
            [
                f"{row_word} {r.line} ({quoted(text)})"
                for r, text in zip(found, labels, strict=True)
            ],
            int(which.sum()),
        )

    if row_word == "line" and len(sheet.rows) == 1 and body[0].width > 3:
        sheet.warnings.append(
            "The file is one line, and so one city. With curl, use --data-binary, since -d drops "
            "line ends."
        )
    if not placed.all():
        sheet.warnings.append(f"Left out for want of coordinates: {described(~placed)}.")
    at_zero = (points[:, :2] == 0).all(axis=1)
    others = points[placed & ~at_zero] if at_zero.any() else points[:0]
    if len(others) and _zero_is_odd(others, metric):
        if metric == "haversine" and like_degrees(others) and _zero_is_remote(others):
            sheet.warnings.append(
                f"Left out for lying at 0, 0, far from all others, as a failed search for an "
                f"address does: {described(at_zero)}. To keep such a stop, write 0.000001."
            )
            placed &= ~at_zero
            rows = _chosen(body, placed)
        else:
            sheet.warnings.append(
                f"Kept, though 0, 0 may stand for an unknown place: {described(at_zero)}. To "
                "leave a stop out, empty its coordinates."
            )
    if metric == "haversine" and len(rows) > 3:
        mistyped = placed.copy()
        mistyped[placed] = mistyped_places(points[placed])
        if mistyped.any():
            sheet.warnings.append(
                f"Kept, though far from all others: {described(mistyped)}. Check for a swapped "
                "latitude and longitude, or a wrong sign."
            )
    check_size(len(rows), sheet.limits.cities)
    ids = _ids(sheet, rows, roles, placed)
    if "id" not in roles:  # a route can still name its ends by such a column
        for column in columns_of(headings, "id"):
            cells = {row.cell(column) for row in rows[:_SAMPLE]}
            if column not in taken and len(cells) == len(rows[:_SAMPLE]):
                roles["code"] = column
                break
    instance = from_coordinates(points[placed], metric, name=sheet.name, ids=ids)
    instance = with_table(instance, sheet, headings, rows, roles)
    assert instance.table
    return replace(
        instance,
        table=instance.table if layout.headed else _headed_by_role(instance.table, roles),
        warnings=tuple(dict.fromkeys([*sheet.warnings, *filter(None, [guess])])),
        metric_guess=guess,
        longitude_first=layout.named_axes or "place" in roles,
    )


def _headed_by_role(table: Table, roles: dict[str, int]) -> Table:
    role_of = {column: role for role, column in roles.items()}
    headings = [role_of.get(k, f"column {k + 1}") for k in range(len(table.headings))]
    return Table(headings, table.rows)


def _chosen(body: list[Row], which: np.ndarray) -> list[Row]:
    return body if which.all() else [body[index] for index in np.flatnonzero(which).tolist()]


def _check_widths(body: Sequence[Row], layout: Layout) -> None:
    width = len(layout.headings)
    last = max(layout.roles.values()) + 1
    if "x" in layout.roles and not layout.named_axes:
        for row in body:
            if row.width > last and any(map(is_number, row.cells()[last:])):
                raise InstanceError(
                    f"Line {row.line} has more numbers than the other lines. Add headings x and y."
                )
    widest = max(body, key=lambda row: row.packed.count(JOINT))
    if widest.width > width and layout.named_axes:
        refuse_extra_cells(body, width)
    layout.headings += [""] * (widest.width - width)


def _ids(
    sheet: Sheet, rows: Sequence[Row], roles: dict[str, int], placed: np.ndarray
) -> list[int] | None:
    """A row that is left out keeps its number, so that mending it changes no other id."""
    if "id" in roles:
        typed = [row.cell(roles["id"]) for row in rows]
        if ids := as_ids(typed):
            for cell in (cell for cell in typed if cell[0] == "0" and cell[1:2].isdigit()):
                sheet.warnings.append(
                    f"A tour lists the id {cell} as {int(float(cell.replace(',', '.')))}; "
                    "solution.csv has it as typed."
                )
                break
            return ids
        sheet.warnings.append(
            "The ids are not distinct whole numbers, so tours list cities by position from 0."
        )
    return None if placed.all() else np.flatnonzero(placed).tolist()


def _columns(sheet: Sheet, body: list[Row], layout: Layout) -> tuple[Floats, str, str | None]:
    """The coordinates, NaN where a row has none; the metric; and a warning if that is a guess."""
    roles, headings = layout.roles, layout.headings
    axes = [axis for axis in ("lat", "lon", "x", "y", "z") if axis in roles]
    if "x" in roles and all(
        any(
            is_angle(cell := row.cell(roles[axis])) and not is_number(cell)
            for row in body[:_SAMPLE]
        )
        for axis in "xy"
    ):
        letters = (read_angle(row.cell(roles["x"])) for row in body[:_SAMPLE])
        swapped = any(angle and angle.axis == "lat" for angle in letters)
        axes = ["lat", "lon"]
        roles = dict(zip(axes, (roles[axis] for axis in ("xy" if swapped else "yx")), strict=True))
    parts = [*axes, *(role for role in roles if " " in role)]
    values = _values(sheet, body, headings, {role: roles[role] for role in parts})
    points = values[:, : len(axes)]
    if "lat" in roles:
        for index, axis in enumerate(axes):
            for part, size in (("minutes", 60), ("seconds", 3600)):
                if (role := f"{axis} {part}") in roles:
                    share = np.nan_to_num(values[:, parts.index(role)]) / size
                    points[:, index] += np.copysign(share, points[:, index])
        _apply_hemispheres(sheet, points, body, headings, roles)
        return points, "haversine", None
    known = points[~np.isnan(points).any(axis=1)]
    x, y = (quoted(headings[roles[axis]]) for axis in "xy")
    doubtful = (layout.headed and not layout.named_axes) or (len(known) and like_degrees(known))
    guess = f"The columns {x} and {y} were read as x and y on a plane. {_ON_EARTH}"
    return points, "euclidean", guess if doubtful else None


def _values(sheet: Sheet, body: list[Row], headings: list[str], roles: dict[str, int]) -> Floats:
    columns, width = list(roles.values()), len(headings)
    names = [headings[column] for column in columns]
    rows, angles = [], {}
    for index, row in enumerate(body):
        cells = row.cells(width)
        cells = [cells[column] for column in columns]
        packed = JOINT.join(cells)
        if not any(map(str.isdigit, packed)):  # such as a geocoder's "not found"
            packed = JOINT * (len(cells) - 1)
        elif not _PLAIN_NUMBERS.fullmatch(packed):
            for place, (role, cell) in enumerate(zip(roles, cells, strict=True)):
                if is_blank(cell) or cell == names[place]:  # a header may come again
                    cells[place] = ""
                elif role in ("lat", "lon") and not is_number(cell) and (angle := read_angle(cell)):
                    if angle.axis not in (None, role):
                        raise InstanceError(
                            f"Line {row.line}, column {names[place][:40]}: {quoted(cell)} is a "
                            f"{'latitude' if role == 'lon' else 'longitude'}."
                        )
                    cells[place], angles[index, place] = "", angle.degrees
            packed = JOINT.join(cells)
        rows.append(Row(row.line, packed))
    values = sheet.numbers(rows, names)
    for position, degrees in angles.items():
        values[position] = degrees
    return values


def _apply_hemispheres(
    sheet: Sheet, points: Floats, body: list[Row], headings: list[str], roles: dict[str, int]
) -> None:
    """South and west may be told by a column of letters, or by the heading."""
    lettered = _hemisphere_columns(body, headings, roles)
    told = [{*words(headings[roles[axis]])[1:]} for axis in _SIDES]
    for index, (axis, (plus, minus)) in enumerate(_SIDES.items()):
        column = lettered.get(axis, roles[axis])
        if axis in lettered:
            negative = np.array([row.cell(column).lower() == minus[0] for row in body])
        else:
            own = told[index] - told[1 - index]  # Salesforce ends both headings in __s
            negative = np.full(
                len(body), bool(own & {minus, minus[0]} and not own & {plus, plus[0]})
            )
        if negative.any() and not (points[:, index] < 0).any():
            points[negative, index] *= -1
            sheet.warnings.append(
                f"The column {quoted(headings[column])} was taken to mark degrees {minus}. If it "
                f"does not, {'delete' if axis in lettered else 'rename'} it."
            )


def _hemisphere_columns(
    body: list[Row], headings: list[str], roles: dict[str, int]
) -> dict[str, int]:
    """One such column alone is as likely a bus's direction, or S and N for yes and no."""
    sample = zip(*(row.cells(len(headings)) for row in body[:_SAMPLE]), strict=False)
    letters = [{cell.lower() for cell in cells} - {""} for cells in sample]
    found = {}
    for axis, (plus, minus) in _SIDES.items():
        fitting = [k for k, seen in enumerate(letters) if seen and seen <= {plus[0], minus[0]}]
        if fitting:
            found[axis] = min(fitting, key=lambda k: abs(k - roles[axis] - 0.5))
    return {
        axis: column
        for axis, column in found.items()
        if len(found) == 2 or _HEMISPHERE.match("".join(words(headings[column])))
    }


def _pairs(sheet: Sheet, body: list[Row], layout: Layout) -> tuple[Floats, str, str | None]:
    column = layout.roles["place"]
    heading = layout.headings[column]
    points, seen = np.full((len(body), 2), np.nan), None
    for index, row in enumerate(body):
        cell = row.cell(column)
        if pair := read_pair(cell):
            seen = seen or pair
            turned = {pair.order, seen.order} == {"lat lon", "lon lat"}
            points[index] = (pair.second, pair.first) if turned else pair[:2]
        elif is_number(cell.strip(", ")) or any(map(str.isdigit, cell[:2])):
            raise InstanceError(
                f"Line {row.line}, column {heading[:40]}: {quoted(cell)} is not two coordinates."
            )
    assert seen
    known = points[~np.isnan(points).any(axis=1)]
    order, guess = _order(seen, heading, known)
    if order == "x y":
        return points, "euclidean", guess
    return points if order == "lat lon" else points[:, ::-1], "haversine", guess


def _order(pair: Pair, heading: str, points: Floats) -> tuple[str, str | None]:
    """What two numbers in one cell are, and a warning if nothing but their size tells."""
    column = f"The column {quoted(heading)} was read as"
    on_plane = f"{column} x and y on a plane. {_ON_EARTH}"
    if order := pair.order or (None if pair.wkt else order_in(heading)):
        return order, on_plane if order == "x y" and like_degrees(points) else None
    lon_first = within_degrees(points[:, ::-1])
    if not like_degrees(points) or (pair.wkt and not lon_first):
        return "x y", on_plane if lon_first or within_degrees(points) else None
    otherwise = 'For x and y on a plane, give "metric": "euclidean".'
    if pair.wkt or not within_degrees(points):
        return "lon lat", f"{column} longitude and latitude. {otherwise}"
    turn = ' For the other order, head it "lon lat".' if lon_first else ""
    return "lat lon", f"{column} latitude and longitude.{turn} {otherwise}"


def _zero_is_odd(others: Floats, metric: str) -> bool:
    """Whether 0, 0 is unlike the other places. On a plane it is often the depot."""
    if metric == "haversine":
        return like_degrees(others) or (len(others) > 2 and _zero_is_remote(others))
    return len(others) > 2 and like_degrees(others) and _zero_is_remote(others)


def _zero_is_remote(others: Floats) -> bool:
    nearest = np.hypot(others[:, 0], others[:, 1]).min()
    return bool(len(others) > 1 and nearest > max(4, np.ptp(others[:, :2], axis=0).max() / 2))
