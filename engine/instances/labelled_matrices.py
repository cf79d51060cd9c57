"""Reads a matrix, or a triangle, that has the same labels across the top as down a side."""

from dataclasses import replace

import numpy as np

from engine.instances.cells import JOINT, Row, as_name, is_number
from engine.instances.headings import has_role
from engine.instances.instance import Instance, InstanceError, check_size
from engine.instances.matrices import MOST_LABEL_COLUMNS, matrix_instance, read_block
from engine.instances.numeric_labels import numbers_are_labels, with_plain_ids
from engine.instances.sheet import Sheet
from engine.instances.weights import is_weight
from engine.spec.errors import quoted

_OTHER_ROLES = ("id", "demand", "lat", "lon", "x", "y")


def labelled_matrix(sheet: Sheet) -> Instance | None:
    """The labels may come in any order.

    A triangle without its diagonal may lack the first label on one side and the last on the other.
    """
    for index, header in sheet.possible_headers():
        body = sheet.rows[index + 1 :]
        if len(body) > 2 and body[-1].packed.strip(JOINT) == header.packed.strip(JOINT):
            body = body[:-1]
        if not 2 <= len(body) <= header.width:
            continue
        header, body = with_plain_ids(header, body)
        if _names_the_index(header, body):
            body = body[1:]
        # R leaves the corner out, and prints a triangle from its second row.
        short = header.width == len(body) and (
            any(as_name(row.first).casefold() == as_name(header.first).casefold() for row in body)
            or (len(body) > 2 and body[0].width == 2 and body[0].first == header.cell(1))
        )
        headings = [""] * short + header.cells()
        right = max(row.width for row in body) - 1
        if right == len(headings) and not is_weight(body[-1].cell(right)):
            headings.append("")
        if right >= len(headings) and is_number(header.first):  # a row of a triangle
            continue
        # Below rows of data, such as those of a triangle, a near match is mere chance.
        below_data = any(
            row.width >= header.width - 1 and any(map(is_number, row.cells()[1:]))
            for row in sheet.rows[:index]
        )
        if below_data and {row.first for row in body} != {*headings[1:]}:
            continue
        for column in dict.fromkeys([*range(min(MOST_LABEL_COLUMNS, right + 1)), right]):
            if column < len(headings) and (
                instance := _labelled_by(sheet, header, headings, body, column)
            ):
                if below_data:
                    skipped = f"The numbers above line {header.line} were not read."
                    return replace(instance, warnings=(skipped, *instance.warnings))
                return instance
    return None


def _names_the_index(header: Row, body: list[Row]) -> bool:
    """Whether the first row is only the heading that pandas gives the labels of a pivot table."""
    alone = len(body) == header.width > 2 and body[0].width == 1 and body[1].width > 2
    return alone and not is_weight(body[0].first) and body[0].first not in header.cells()


def _labelled_by(
    sheet: Sheet, header: Row, headings: list[str], body: list[Row], column: int
) -> Instance | None:
    top = [as_name(heading).casefold() for heading in headings]
    top[column] = ""
    ahead = [as_name(row.cell(column)).casefold() for row in body[:3]]
    if sum(label not in top for label in ahead) > 1:
        return None
    labels = [as_name(row.cell(column)) for row in body]
    side = [label.casefold() for label in labels]
    row_of = {label: row for row, label in enumerate(side)}
    matches = [place for place, label in enumerate(top) if label in row_of]
    unmatched = row_of.keys() - {*top}
    repeated = 2 * len(row_of) <= len(side)  # as in a column that gives each place's kind
    if "" in row_of or len(unmatched) > 1 or not matches or repeated:
        return None
    first, end = matches[0], matches[-1] + 1
    if first < column < end:
        return None
    if all(map(is_weight, side)) and not numbers_are_labels(
        sheet, header, headings[column], body, labels, first
    ):
        return None
    for place, label in enumerate(top):
        if place != column and label and label not in row_of:
            is_city = is_number(body[-1].cell(place)) or not body[-1].cell(place)
            is_other = any(has_role(headings[place], role) for role in _OTHER_ROLES)
            if is_city and not is_other and (place > column or column >= end):
                first, end = min(first, place), max(end, place + 1)
    cities = top[first:end]
    rowless = [label for label in cities if label not in row_of]
    body = _aligned(body, first, end) if column < first else body
    if len({*cities}) < len(cities) or len(row_of) < len(side) or rowless or unmatched:
        if not all(all(map(is_weight, row.cells()[first:end])) for row in body[:2]):
            return None
        order = _order_of_triangle(body, first, side, cities)
        if order is None and unmatched:
            return None
        if order is None:
            label = (rowless or [a for a in cities if (cities + side).count(a) > 2] or cities)[0]
            raise InstanceError(
                f"Line {header.line}: the matrix's column {quoted(label)} needs exactly one row "
                "of that name."
            )
    else:
        order = cities
    position = {label: place for place, label in enumerate(order)}
    column_of = {label: place for place, label in enumerate(cities)}
    check_size(len(order), sheet.limits.matrix_cities, "A matrix")
    weights = read_block(sheet, body, len(headings), first, end, [column_of.get(a) for a in side])
    if not side == cities == order:
        given, weights = weights, np.full((len(order), len(order)), np.nan)
        weights[np.ix_([position[a] for a in side], [position[a] for a in cities])] = given
    others = [place for place in range(len(headings)) if not first <= place < end]
    if any(has_role(headings[place], axis) for place in others for axis in ("lat", "x")):
        sheet.warnings.append(
            "The lengths are the matrix's. To go by the coordinates, delete its columns."
        )
    rows = [
        Row.of(body[row_of[label]].line, map(body[row_of[label]].cell, others))
        if label in row_of
        else Row(header.line, JOINT * others.index(column) + headings[top.index(label)])
        for label in order
    ]
    return matrix_instance(
        sheet, weights, [headings[k] for k in others], rows, others.index(column)
    )


def _order_of_triangle(
    body: list[Row], first: int, side: list[str], top: list[str]
) -> list[str] | None:
    """All the labels, if they and the filled cells are those of a triangle."""
    for order, lower in (([top[0], *side], True), ([*side, top[-1]], False)):
        if len({*order}) < len(order) or top not in (order, order[:-1] if lower else order[1:]):
            continue
        shift = len(order) - len(top)
        empty = (
            cells[index + 2 : len(top)] if lower else cells[: max(index - shift, 0)]
            for index, cells in enumerate(row.cells()[first:] for row in body)
        )
        if len(order) > 3 - shift and not any(any(map(is_number, cells)) for cells in empty):
            return order
    # The top may have all the labels but one, and the side all of them.
    if len({*side}) == len(side) and top in (side[:-1], side[1:]):
        bare = body[0] if top == side[:-1] else body[-1]
        if not any(map(is_number, bare.cells()[first:])):
            return side
    return None


def _aligned(body: list[Row], first: int, end: int) -> list[Row]:
    """An upper triangle may be typed without its leading empty cells."""
    width = end - first
    counts = [row.width - first for row in body]
    if len(body) < 3 or counts != list(range(counts[0], counts[0] - len(body), -1)):
        return body
    if counts[-1] > 1 or not all(row.cell(first) for row in body[:-1]):
        return body
    return [
        Row.of(row.line, [*row.cells()[:first], *[""] * (width - count), *row.cells()[first:]])
        for row, count in zip(body, counts, strict=True)
    ]
