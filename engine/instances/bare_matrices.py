"""Reads a matrix, or a triangle, by its shape alone: its labels are missing, or do not match."""

import re
from collections.abc import Sequence

from engine.core.aliases import Floats
from engine.instances.cells import JOINT, Row, as_ids, holds_numbers, is_counting, is_number
from engine.instances.instance import Instance, InstanceError, check_size
from engine.instances.matrices import MOST_LABEL_COLUMNS, matrix_instance, read_block
from engine.instances.numeric_labels import SAMPLE, are_labels
from engine.instances.sheet import SPARE_ROWS, Sheet
from engine.instances.weights import is_weight
from engine.spec.errors import quoted


def bare_triangle(sheet: Sheet) -> Instance | None:
    """Rows that grow or shrink by one weight, with or without the diagonal and labels."""
    rows = _labels_off_the_diagonal(sheet.rows)
    left = _label_columns(rows) or int(_rows_are_numbered(rows))
    runs = [JOINT.join(row.packed.split(JOINT, left)[left:]).lstrip(JOINT) for row in rows]
    counts = [run.count(JOINT) + bool(run) for run in runs]
    lower = len(rows) > 2 and counts[-1] > counts[-2]
    start = len(rows) - 1
    while start and counts[start - 1] == counts[start] + (-1 if lower else 1):
        if runs[start - 1] and not is_weight(runs[start - 1].partition(JOINT)[0]):
            break
        start -= 1
    headed = _is_heading(runs[start:], lower)
    start += headed
    above, body, runs = rows[:start], rows[start:], runs[start:]
    least = counts[start] if lower else counts[-1]
    top = above.pop().cells() if above and above[-1].width >= len(body) else []
    if len(body) < 3 or least > 1 or any(map(holds_numbers, above)):
        return None
    if _is_data(top) and (lower or not headed):
        return None
    edge = [run.rpartition(JOINT)[2] if lower else run.partition(JOINT)[0] for run in runs]
    diagonal = least == 1 and _is_placeholder(edge, runs[-1 if lower else 0].split(JOINT))
    n = len(body) + (least == 1 and not diagonal)
    check_size(n, sheet.limits.matrix_cities, "A matrix")
    labels = [Row.of(row.line, row.cells(left)[:left]) for row in body]
    if n > len(body):
        place = 0 if lower else len(body)
        runs.insert(place, "")
        labels.insert(place, Row(body[0].line, ""))
        if len(top) - left < n:
            sheet.warnings.append(
                f"The {len(body)} rows were read as a triangle without its diagonal, of {n} "
                "cities. If they have a diagonal, fill it with zeros."
            )
    if left > _label_columns(rows):
        sheet.warnings.append(
            "The triangle's first column was read as labels. If it holds weights, add labels."
        )
    lines = [
        Row(label.line, run if lower else JOINT * (index + 1 - diagonal) * bool(run) + run)
        for index, (label, run) in enumerate(zip(labels, runs, strict=True))
    ]
    weights = read_block(sheet, lines, n, 0, n, range(n))
    return _with_any_labels(sheet, weights, top[-n:] if len(top) >= n else [], labels, left)


def _rows_are_numbered(rows: list[Row]) -> bool:
    """Of a lower triangle. Were those distances along a line, its slanting edge would not vary."""
    rows = [row for row in rows if is_number(row.first)]
    if len(rows) < 4 or rows[0].width > 1:
        return False
    varies = len({row.packed.rpartition(JOINT)[2] for row in rows[1:]}) > 1
    others = [row.cells()[1:] for row in rows[:SAMPLE]]
    return varies and are_labels([row.first for row in rows], others)


def _is_heading(runs: list[str], lower: bool) -> bool:
    """Whether the first row only happens to continue the triangle: a title above one that has its
    diagonal, or the numbers of the columns above an upper one."""
    if len(runs) < 4:
        return False
    if not lower:
        varies = len({run.partition(JOINT)[0] for run in runs[1:]}) > 1
        others = [run.split(JOINT) for run in runs[1 : SAMPLE + 1]]
        return varies and are_labels(runs[0].split(JOINT), others)
    edge = [run.rpartition(JOINT)[2] for run in runs[1:]]
    return not runs[0] and _is_placeholder(edge, runs[-1].split(JOINT))


def bare_matrix(sheet: Sheet) -> Instance | None:
    """A square of weights with labels down a side, across the top or nowhere."""
    widest, left = max(row.width for row in sheet.rows), _label_columns(sheet.rows)
    if not sheet.is_whole:
        check_size(widest - left, sheet.limits.matrix_cities, "A matrix")
        return None
    right = int(all(not is_weight(row.cell(widest - 1)) for row in sheet.rows[-2:]))
    squares = [
        square
        for first in (left, left + 1)  # a column of numbers may be ids
        if (square := _square(sheet, first, widest - right - first, numbered=first > left))
    ]
    if not squares:
        return None
    even, first, top, body = max(squares, key=lambda square: square[0])
    n = len(body)
    check_size(n, sheet.limits.matrix_cities, "A matrix")
    if not even:
        sheet.warnings.append(
            f"The {n} rows of {n} numbers were read as a matrix, though its diagonal varies. If "
            "they are places, head their coordinates x and y, or lat and lon."
        )
    weights = read_block(sheet, body, widest, first, first + n, range(n))
    others = [*range(first), *range(first + n, widest)]
    labels = [Row.of(row.line, map(row.cell, others)) for row in body]
    return _with_any_labels(sheet, weights, top, labels, len(others))


def _square(
    sheet: Sheet, first: int, n: int, *, numbered: bool
) -> tuple[bool, int, list[str], list[Row]] | None:
    """Whether the diagonal is one placeholder, the first column, the top labels and the rows."""
    if not 2 + numbered <= n <= len(sheet.rows) <= n + SPARE_ROWS:
        return None
    above, body = sheet.rows[:-n], sheet.rows[-n:]
    top = above.pop().cells()[: first + n][-n:] if above and above[-1].width >= n else []
    if _is_data(top) or any(map(holds_numbers, above)):
        return None
    for cells in (row.cells()[first : first + n] for row in body[:2]):
        if not any(map(is_number, cells)) and not all(map(is_weight, cells[1:])):
            return None
    diagonal = {row.cell(first + index) for index, row in enumerate(body[:SPARE_ROWS])}
    even = len(diagonal) == 1 or all(re.fullmatch(r"-?[0.,]*", cell) for cell in diagonal)
    if numbered and not (even and as_ids([row.cell(first - 1) for row in body])):
        return None
    if n == 2 and body[0].cell(first + 1) != body[1].cell(first):
        return None
    # With so few columns, these are as likely coordinates.
    if len(diagonal) > 1 and n <= 3 and (n == 2 or not even):
        return None
    if not even and not all(map(is_weight, body[0].cells(first + n)[first + 1 : first + n])):
        return None
    return even, first, top, body


def _is_data(top: Sequence[str]) -> bool:
    labels = [cell for cell in top if cell]
    return any(map(is_number, labels)) and not is_counting(labels[not is_number(labels[0]) :])


def _is_placeholder(edge: Sequence[str], longest: Sequence[str]) -> bool:
    """Whether a triangle's slanting edge is a diagonal: no weights, or one that is out of range."""
    numbers = {cell for cell in edge if is_number(cell) and cell.strip("0.,-")}
    if not numbers or len({*edge}) > 1:
        return not numbers

    def size(cell: str) -> tuple[int, str]:
        whole = re.split(r"[.,]", cell)[0]
        return len(whole), whole

    others = [size(cell) for cell in longest if cell != edge[0]]
    return edge[0].startswith("-") or size(edge[0]) > max(others, default=size("99"))


def _label_columns(rows: Sequence[Row]) -> int:
    """How many columns on the left lead up to the last one of text."""
    last = [row.cells(MOST_LABEL_COLUMNS + 1)[: MOST_LABEL_COLUMNS + 1] for row in rows[-2:]]
    count = 0
    for column, cells in enumerate(list(zip(*last, strict=True))[:-1]):
        is_text = all(cells) and not any(map(is_number, cells)) and not all(map(is_weight, cells))
        if is_text and (column == 0 or any(row.width > column + 1 for row in rows[-2:])):
            count = column + 1
    return count


def _labels_off_the_diagonal(rows: list[Row]) -> list[Row]:
    """A road atlas writes each name on the diagonal. This moves it to the left."""
    if len(rows) < 3 or rows[-1].width != len(rows):
        return rows
    if any(is_weight(row.cell(index)) for index, row in enumerate(rows)):
        return rows
    moved = (
        Row.of(row.line, [cells.pop(index), *filter(None, cells)])
        for index, (row, cells) in enumerate((row, row.cells()) for row in rows)
    )
    return list(moved)


def _with_any_labels(
    sheet: Sheet, weights: Floats, top: list[str], side: list[Row], columns: int
) -> Instance:
    """Labels of which the top's, if there are both, differ from the side's."""
    if not columns or (top and not all(row.packed for row in side)):
        rows = [Row(row.line, label) for row, label in zip(side, top, strict=False)]
        return matrix_instance(sheet, weights, [""] * bool(top), rows, 0)
    loose = [[_loosely(row.first) for row in side], list(map(_loosely, top))]
    if top and loose[0] != loose[1] and not is_counting(loose[1]):
        if is_counting(loose[0]):
            side = [Row.of(row.line, [row.packed, top[k]]) for k, row in enumerate(side)]
            columns += 1
        else:
            _refuse_shifted(side, *loose)
            sheet.warnings.append(
                "The labels of the matrix's rows and columns differ; they were taken to be in the "
                "same order."
            )
    return matrix_instance(sheet, weights, [""] * columns, side, 0)


def _refuse_shifted(side: list[Row], down: list[str], across: list[str]) -> None:
    """Labels that mostly head both a row and a column, but not the same city's."""
    column_of = {label: column for column, label in enumerate(across) if label}
    shifted = [k for k, label in enumerate(down) if label in column_of and across[k] != label]
    if 2 * len(shifted) > len(down):
        k = shifted[0]
        raise InstanceError(
            f"Line {side[k].line}: {quoted(side[k].first)} labels row {k + 1} of the matrix, but "
            f"column {column_of[down[k]] + 1}. Give each city one row and one column, and put "
            "only weights in the cells."
        )


def _loosely(label: str) -> str:
    """R heads columns V1 or X101, and writes New York as New.York."""
    return re.sub(r"^[vx](?=\d)|[\W_]", "", label.casefold())
