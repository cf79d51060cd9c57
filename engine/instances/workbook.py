"""Excel workbooks, through openpyxl and xlrd. Formulas count by the values that Excel stored."""

import datetime
import io
import re
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain, islice
from typing import Any
from zipfile import ZipFile

from engine.instances.cells import JOINT, Row
from engine.instances.instance import Instance, InstanceError
from engine.instances.packing import member_of
from engine.instances.sheet import Sheet, listed
from engine.instances.spreadsheet import read_bare_sheet, read_headed_sheet
from engine.instances.text import without_controls
from engine.spec.errors import quoted
from engine.spec.limits import Limits

XLS_MARK = b"\xd0\xcf\x11\xe0"

_MOST_SHEETS = 20
_MOST_ROWS = 2**20  # as in Excel
_MOST_LEADING_EMPTY_ROWS = 10_000
_MOST_EMPTY_CELLS = 2 * 10**7  # enough for the largest triangle
_ZERO_PADDED = re.compile("0{2,20}")
_HIDDEN_ROW = re.compile(rb'<row [^<>]{0,300}hidden="(?:1|true)"')
_HIDDEN = "The workbook's hidden or filtered rows count too. To leave a stop out, delete its row."

Sheets = list[tuple[str, Iterator[Row]]]


def read_xlsx(archive: ZipFile, name: str, limits: Limits) -> Instance:
    """openpyxl gets the parts unpacked, at their declared sizes, and parses through defusedxml."""
    import openpyxl

    plain, hidden = io.BytesIO(), False
    with _damage_explained():
        with ZipFile(plain, "w") as copy:
            for path in dict.fromkeys(archive.namelist()):
                copy.writestr(path, part := member_of(archive, path))
                hidden |= path.startswith("xl/worksheets/") and bool(_HIDDEN_ROW.search(part))
        book = openpyxl.load_workbook(plain, read_only=True, data_only=True, keep_links=False)
        sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    if not sheets:  # openpyxl finds none in Excel's "Strict Open XML"
        raise InstanceError("No visible sheet was found. Save this as an ordinary Excel workbook.")
    instance = _best([(sheet.title, _rows(_xlsx_cells(sheet))) for sheet in sheets], name, limits)
    return replace(instance, warnings=(*instance.warnings, *[_HIDDEN] * hidden))


def read_xls(content: bytes, name: str, limits: Limits) -> Instance:
    import xlrd

    if "EncryptedPackage".encode("utf-16-le") in content:
        raise InstanceError("This Excel workbook has a password; save it without one.")
    with _damage_explained():
        book = xlrd.open_workbook(
            file_contents=content, on_demand=True, ragged_rows=True, logfile=io.StringIO()
        )
        sheets = [book.sheet_by_index(index) for index in range(min(book.nsheets, _MOST_SHEETS))]

    def cells(sheet: Any) -> Iterator[list[str]]:
        for row in sheet.get_rows():
            yield ["#N/A" if c.ctype == xlrd.XL_CELL_ERROR else _text(c.value) for c in row]

    visible = [(sheet.name, _rows(cells(sheet))) for sheet in sheets if not sheet.visibility]
    return _best(visible, name, limits)


@contextmanager
def _damage_explained() -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            yield
    except (InstanceError, MemoryError):
        raise
    except Exception as error:  # Neither library has a class for a file that it cannot read.
        cause = quoted(str(error.__cause__ or error))
        raise InstanceError(
            f"This Excel workbook cannot be read ({cause}); save the sheet as CSV."
        ) from None


def _xlsx_cells(sheet: Any) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # many programs declare a wrong size
    empty = 0
    with _damage_explained():
        for row in islice(sheet.iter_rows(), _MOST_ROWS):
            cells = ["" if cell.value is None else _shown(cell) for cell in row]
            empty += cells.count("")
            if empty > _MOST_EMPTY_CELLS:
                raise InstanceError("The sheet has too many empty cells; save it as CSV.")
            yield cells


def _shown(cell: Any) -> str:
    """An id such as 00003 is the number 3 in the format 00000."""
    if type(cell.value) is int and cell.has_style and _ZERO_PADDED.fullmatch(cell.number_format):
        return str(cell.value).zfill(len(cell.number_format))
    return _text(cell.value)


def _text(value: Any) -> str:
    if isinstance(value, str):
        return without_controls(value).strip()
    if isinstance(value, float):
        return f"{value:.15g}"  # as many digits as Excel shows
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return str(value).removesuffix(" 00:00:00")


def _rows(table: Iterable[list[str]]) -> Iterator[Row]:
    filled = False
    for line, cells in enumerate(table, start=1):
        if any(cells):
            filled = True
            yield Row(line, JOINT.join(cells).rstrip(JOINT))
        elif not filled and line > _MOST_LEADING_EMPTY_ROWS:
            return


def _best(sheets: Sheets, name: str, limits: Limits) -> Instance:
    """The first sheet whose headings say what it holds, or else the first that can be read."""
    filled: dict[str, Sheet] = {}
    for title, rows in sheets[:_MOST_SHEETS]:
        if first := list(islice(rows, 1)):
            filled[without_controls(title)] = Sheet(chain(first, rows), ",", name, limits)
    if not filled:
        raise InstanceError("The workbook has only empty cells.")
    faults = []
    for read in (read_headed_sheet, read_bare_sheet):
        for title, sheet in filled.items():
            try:
                instance = read(sheet)
            except InstanceError as error:
                faults.append(InstanceError(f"Sheet {quoted(title)}: {error}"))
                if read is read_headed_sheet:  # it is the one, and has a mistake
                    raise faults[0] from None
                continue
            if instance and len(filled) > 1:
                others = [quoted(other) for other in filled if other != title]
                chosen = (
                    f"The sheet {quoted(title)} was read, and not {listed(others, len(others))}. "
                    "To use another, save it in a file of its own."
                )
                instance = replace(instance, warnings=(chosen, *instance.warnings))
            if instance:
                return replace(instance, columns={"sheet": title[:200], **instance.columns})
    raise faults[0]
