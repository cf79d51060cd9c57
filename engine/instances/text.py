"""From a file's bytes to plain text: encodings and line ends, handled once."""

import codecs
import re

from engine.instances.instance import InstanceError

_MARKED_ENCODINGS = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
)
_OTHER_FORMATS = {
    b"BZh9": "compressed with bzip2; unpack it, or use gzip",
    b"\xfd7zXZ": "compressed with xz; unpack it, or use gzip",
    b"7z\xbc\xaf": "a 7-Zip archive; unpack it, or use gzip",
    b"\x00\x00\x27\x0a": "a shapefile; export it as GeoJSON or CSV",
    b"SQLite format 3": "a database or a GeoPackage; export it as GeoJSON or CSV",
    b"PAR1\x15": "in Parquet; export it as CSV",
    b"\x93NUMPY": "a NumPy array; save it with numpy.savetxt",
    b"%PDF": "a PDF document",
}
_WINDOWS_LETTERS = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)
}
_CONTROL = re.compile("[\x00-\x08\x0e-\x1f\x7f\ufeff]+")
_COLOUR_CODE = re.compile("\x1b\\[[0-9;]{0,20}m")
_CODE_FENCE = re.compile("^```.*", re.MULTILINE)


def decode(content: bytes) -> tuple[str, list[str]]:
    """Text whose lines end in a line feed and hold no control characters, and any warnings."""
    for mark, what in _OTHER_FORMATS.items():
        if content.startswith(mark):
            raise InstanceError(f"This file is {what}.")
    if content[257:262] == b"ustar":
        raise InstanceError("This file is a tar archive; import it with `apicalis data add`.")
    text, warnings = _characters(content)
    text = _CONTROL.sub("", _COLOUR_CODE.sub("", text)) if _has_controls(text) else text
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    text = text.replace("\N{NO-BREAK SPACE}", " ").replace("\N{MINUS SIGN}", "-")
    if "```" in text:
        text = _CODE_FENCE.sub("", text, count=2)
    if not text or text.isspace():
        raise InstanceError("The file is empty.")
    return text, warnings


def without_controls(cell: str) -> str:
    """Text that came by way of a workbook, JSON or XML, made like that of `decode`."""
    if cell.isprintable():
        return cell.replace("\N{MINUS SIGN}", "-")
    plain = _CONTROL.sub("", cell).replace("\N{NO-BREAK SPACE}", " ")
    return plain.replace("\N{MINUS SIGN}", "-").encode(errors="replace").decode()


def _characters(content: bytes) -> tuple[str, list[str]]:
    encoding = _encoding(content)
    try:
        return content.decode(encoding), []
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            raise InstanceError(f"The file is damaged {encoding.upper()} text.") from None
        line = content.count(b"\n", 0, error.start) + 1
    # Numbers are the same in every legacy code page, so only names can come out wrong.
    return content.decode("utf-8", "surrogateescape").translate(_WINDOWS_LETTERS), [
        f"Line {line} is not UTF-8 and was read as Windows-1252. If names look wrong, save the "
        "file as UTF-8."
    ]


def _encoding(content: bytes) -> str:
    for marks, encoding in _MARKED_ENCODINGS:
        if content.startswith(marks):
            return encoding
    head = content[:200]
    if head[1::2].count(0) > len(head) // 4:
        return "utf-16-le"
    if head[0::2].count(0) > len(head) // 4:
        return "utf-16-be"
    return "utf-8"


def _has_controls(text: str) -> bool:
    """A few are left by editors and exports; many mean that this is no text."""
    if sum(map(len, _CONTROL.findall(text, 0, 4096))) > 16 + min(len(text), 4096) // 16:
        raise InstanceError("This is a binary file, not TSPLIB or CSV text.")
    return _CONTROL.search(text) is not None
