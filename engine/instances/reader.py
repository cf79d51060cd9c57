"""Reads an instance from a file of any supported kind, which it tells from the content."""

import re
from dataclasses import replace
from zipfile import ZipFile

from engine.instances.delimited import split_rows
from engine.instances.dimacs import is_dimacs, read_dimacs
from engine.instances.guesses import with_likely_mark
from engine.instances.instance import Instance, InstanceError
from engine.instances.json_files import read_json
from engine.instances.packing import GZIP_MARK, ZIP_MARK, member_of, opened_zip, unpacked
from engine.instances.sheet import Sheet, most_rows
from engine.instances.spreadsheet import read_sheet
from engine.instances.text import decode
from engine.instances.tsplib import is_tsplib, read_tsplib
from engine.instances.workbook import XLS_MARK, read_xls, read_xlsx
from engine.instances.xml_files import read_xml
from engine.spec.limits import DEFAULT_LIMITS, Limits

__all__ = ["Instance", "InstanceError", "read_instance"]

_JSON = re.compile(r'\s{0,100}(?:\{\s{0,100}"|\[\s{0,100}[\[{])')
_COMMENTS = re.compile(r"(?:\s{0,100}(?://|#).*+\n){0,100}")
_XML = re.compile(r"\s{0,100}<(?:[?!]|html|(?:\w+:)?(?:gpx|kml)[\s>])", re.I)
_MAIN_MEMBER = re.compile(r"(.*/)?(doc\.kml|stops\.txt)|[^/]*\.kml")  # of a KMZ or a GTFS feed


def read_instance(
    content: bytes,
    *,
    name: str | None = None,
    limits: Limits = DEFAULT_LIMITS,
    sent: int | None = None,
) -> Instance:
    """`name` serves where the file gives none. `sent` is the size at which the file arrived, if it
    has been unpacked on the way."""
    name, sent = name or "instance", min(sent or len(content), len(content))
    content = unpacked(content, sent)
    if content.startswith(XLS_MARK):
        return with_likely_mark(read_xls(content, name, limits))
    if content.startswith(ZIP_MARK):
        with opened_zip(content, sent) as archive:
            path = _main_file(archive)
            if path is None:
                return with_likely_mark(read_xlsx(archive, name, limits))
            content = member_of(archive, path)
        if content.startswith((GZIP_MARK, ZIP_MARK, XLS_MARK)):
            raise InstanceError("This zip archive holds another archive or a workbook; unpack it.")
    text, warnings = decode(content)
    del content
    if (comments := _COMMENTS.match(text)) and _JSON.match(text, comments.end()):
        text = "\n" * comments[0].count("\n") + text[comments.end() :]
        instance = with_likely_mark(read_json(text, name, limits))
    elif _XML.match(text):
        instance = read_xml(text, name, limits)
    elif is_tsplib(text):  # whose zeros and huge weights are meant as written
        instance = with_likely_mark(read_tsplib(text, name, limits), only_negative=True)
    elif is_dimacs(text):
        instance = with_likely_mark(read_dimacs(text, name, limits))
    else:
        sheet = Sheet(*split_rows(text, most_rows(limits)), name, limits)
        instance = with_likely_mark(read_sheet(sheet))
    return replace(instance, warnings=(*warnings, *instance.warnings))


def _main_file(archive: ZipFile) -> str | None:
    """The path of the file of places, or None if the archive is a workbook."""
    paths = [path for path in archive.namelist() if not re.search(r"(^|/)(\.|$)", path)]
    if "xl/workbook.bin" in paths or {"mimetype", "content.xml"} <= set(paths):
        raise InstanceError("Save this workbook as .xlsx, or its sheet as CSV.")
    if any(path.startswith("xl/") for path in paths):
        return None
    main = paths if len(paths) == 1 else list(filter(_MAIN_MEMBER.fullmatch, paths))
    if len(main) != 1:
        raise InstanceError(
            f"This zip archive holds {len(paths)} files. Unpack it, and give the one that holds "
            "the places."
        )
    return main[0]
