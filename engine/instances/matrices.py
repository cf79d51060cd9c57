"""Makes an instance of a matrix whose layout has been found: its cells, gaps and labels."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from engine.core.aliases import Floats
from engine.instances.cells import (
    Row,
    as_ids,
)
from engine.instances.instance import Instance, InstanceError, from_matrix
from engine.instances.labels import name_column, with_table
from engine.instances.sheet import Sheet, refuse_totals
from engine.instances.weights import read_weights
from engine.spec.errors import quoted

MOST_LABEL_COLUMNS = 4


def read_block(
    sheet: Sheet,
    body: Sequence[Row],
    width: int,
    first: int,
    end: int,
    diagonal: Sequence[int | None],
) -> Floats:
    """Columns `first` to `end`. The cell on each row's `diagonal` may hold anything."""
    refuse_totals(body[-1])

    def rows() -> Iterator[Row]:
        for row, own in zip(body, diagonal, strict=True):
            cells = row.cells(width)
            if len(cells) > width:
                raise InstanceError(
                    f"Line {row.line} has {len(cells) - width + end - first} weights for "
                    f"{end - first} cities."
                )
            if own is not None:
                cells[first + own] = "0"
            yield Row.of(row.line, cells[first:end])

    return read_weights(sheet, rows(), [str(column + 1) for column in range(first, end)])


def matrix_instance(
    sheet: Sheet, matrix: Floats, headings: list[str], rows: list[Row], key: int
) -> Instance:
    """`rows` holds each city's labels, of which the one in column `key` identifies it."""
    labels = [row.cell(key) for row in rows]
    _fill_gaps(sheet, matrix, labels or list(map(str, range(len(matrix)))))
    ids = as_ids(labels)
    instance = from_matrix(matrix, name=sheet.name, ids=ids)
    if rows:
        roles = {"id" if ids else "name": key}
        if ids and (column := name_column(headings, rows, [key])) is not None:
            roles["name"] = column
        role_of = {column: role for role, column in roles.items()}
        # The corner says something about the weights, not about the labels below it.
        headings = [
            role_of.get(k) or heading or f"column {k + 1}" for k, heading in enumerate(headings)
        ]
        instance = with_table(instance, sheet, headings, rows, roles)
    return replace(instance, warnings=tuple(dict.fromkeys([*sheet.warnings, *instance.warnings])))


def _fill_gaps(sheet: Sheet, matrix: Floats, labels: Sequence[str]) -> None:
    """An empty triangle mirrors the other. Any other empty cell is a missing road."""
    n = len(matrix)
    np.fill_diagonal(matrix, 0)
    empty = np.isnan(matrix)
    if np.count_nonzero(empty) == n * (n - 1):
        raise InstanceError("The matrix has no weights: every cell is empty.")
    upper = ~np.tri(n, dtype=bool)
    for half, other in ((upper, upper.T), (upper.T, upper)):
        zeros = n > 2 and not matrix.any(where=half) and matrix.all(where=other)
        if zeros or empty.all(where=half):
            np.copyto(matrix, matrix.T.copy(), where=half)
            empty = np.isnan(matrix)
            if zeros:
                sheet.warnings.append(
                    "One triangle of the matrix is all zeros, and was taken to mirror the other. "
                    'If the zeros are weights, give them in a job, as "matrix".'
                )
            break
    if empty.any():
        for a, b in np.argwhere(empty & ~empty.T)[:1]:
            sheet.warnings.append(
                f"The cell from {quoted(labels[a])} to {quoted(labels[b])} is empty, but not the "
                "way back, so such roads were taken to be one-way. If they are not, fill in both "
                "cells, or only one triangle."
            )
        matrix[empty] = np.inf
