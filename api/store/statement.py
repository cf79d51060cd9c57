"""Statements on the path of every job, compiled once and then run by the driver itself.

For a small statement, SQLAlchemy's execution takes several times as long as the database does.
"""

from collections import namedtuple
from collections.abc import Mapping, Sequence
from typing import Any

import sqlalchemy as sa


class Statement:
    """Its constants are written into the SQL, so whatever varies must be a `bindparam`.

    Values pass to and from the driver as they are, which suits text and numbers.
    """

    def __init__(self, statement: sa.Executable) -> None:
        self._statement = statement
        self._compiled: dict[tuple[str, ...], tuple[str, list[str] | None]] = {}
        columns = [str(each.key) for each in getattr(statement, "exported_columns", ())]
        self._row: Any = columns and namedtuple("Row", columns, rename=True)

    def run(self, connection: sa.Connection, values: Mapping[str, Any]) -> list[Any]:
        """Its rows. As with `execute`, a value that is named after a column sets that column."""
        dialect = connection.dialect
        key = (dialect.name, *values)
        if key not in self._compiled:
            self._compiled[key] = _compile(self._statement, dialect, list(values))
        sql, order = self._compiled[key]
        driver: Any = connection.connection.dbapi_connection
        if order is None:  # PostgreSQL
            rows = driver.run(sql, values)
        else:
            rows = driver.execute(sql, [values[name] for name in order]).fetchall()
        return list(map(self._row._make, rows)) if rows else []

    def run_many(self, connection: sa.Connection, rows: Sequence[Mapping[str, Any]]) -> None:
        if len(rows) == 1:
            self.run(connection, rows[0])
        else:
            connection.execute(self._statement, rows)  # which saves round trips

    def first(self, connection: sa.Connection, values: Mapping[str, Any]) -> Any | None:
        return next(iter(self.run(connection, values)), None)


def _compile(
    statement: sa.Executable, dialect: sa.Dialect, names: list[str]
) -> tuple[str, list[str] | None]:
    """The SQL, and the order of its parameters if the driver takes them by position."""

    class Compiler(dialect.statement_compiler):  # type: ignore[misc,name-defined]
        def visit_bindparam(self, parameter: sa.BindParameter[Any], **options: Any) -> Any:
            options["literal_binds"] = not parameter.required
            return super().visit_bindparam(parameter, **options)

    compiled = Compiler(dialect, statement, column_keys=names)
    return compiled.string, compiled.positiontup
