"""Opens gzip and zip, and refuses early what would unpack out of all proportion."""

import io
import zipfile
import zlib

from engine.instances.delimited import MOST_COLUMNS
from engine.instances.instance import InstanceError

LARGEST_FILE = 256 * 2**20
GZIP_MARK = b"\x1f\x8b"
ZIP_MARK = b"PK\x03\x04"
# zipfile raises RuntimeError for encryption, and for features that it lacks.
_ZIP_DAMAGE = (OSError, EOFError, RuntimeError, ValueError, zlib.error, zipfile.BadZipFile)

# Real tables, workbooks and map files unpack to between 3 and 30 times their size.
_USUAL_GROWTH = 100
_ANY_GROWTH_BELOW = 2**20
_MOST_MEMBERS = 10_000
_BLOCK = 2**16
# Only a matrix, or a sheet that is padded with separators, has a reason to grow more.
_PADDING = b",;|\t \r\n"
_MOST_PADDING = 2**25
_MATRIX_BYTES = _PADDING + b"0123456789.+-eEinfINaAul"
_MATRIX_GROWTH = 1100  # more than one layer of gzip can give
_MATRIX_GROWTH_BELOW = 2**23
_OUT_OF_PROPORTION = (
    f"This file unpacks to more than {_USUAL_GROWTH} times its size, which no real list of places "
    "does. If it is one, give it as CSV without compression."
)


def inflated(content: bytes, most: int) -> bytes:
    """What gzip data holds, cut off after `most` + 1 bytes."""
    parts, room, members = [], most + 1, 1
    stream = zlib.decompressobj(wbits=31)
    try:
        for start in range(0, len(content), _BLOCK):
            block = content[start : start + _BLOCK]
            while block and room:
                if stream.eof:
                    if block.count(0) == len(block):  # tapes and some tools pad with zeros
                        break
                    block, members = block.lstrip(b"\0"), members + 1
                    if members > _MOST_MEMBERS:
                        raise zlib.error(f"it has more than {_MOST_MEMBERS} members")
                    stream = zlib.decompressobj(wbits=31)
                parts.append(stream.decompress(block, room))
                block, room = stream.unused_data, room - len(parts[-1])
        if room and not stream.eof:
            raise zlib.error("its end is missing")
    except zlib.error as error:
        raise InstanceError(f"The gzip data is damaged or cut short: {error}.") from None
    return b"".join(parts)


def unpacked(content: bytes, sent: int | None = None) -> bytes:
    """The content without gzip, which a client may have applied to an already packed file.

    `sent` is the size at which it arrived, if it has been unpacked on the way.
    """
    sent = min(sent or len(content), len(content))
    usual = _usual_size(sent)
    for layer in range(3):
        if len(content) > LARGEST_FILE:
            raise InstanceError(f"A file may hold at most {LARGEST_FILE >> 20} MiB, unpacked.")
        if len(content) > usual:
            _require_matrix(content, sent, whole=True)
        if not content.startswith(GZIP_MARK):
            break
        if layer == 2:
            raise InstanceError("This file is gzipped more than twice; unpack it.")
        # The start shows whether the rest is worth its memory.
        trial = min(usual + 4 * _ANY_GROWTH_BELOW, LARGEST_FILE)
        start = inflated(content, trial)
        if trial < min(len(start), LARGEST_FILE):
            _require_matrix(start, sent, whole=False)
            most = _MATRIX_GROWTH_BELOW + _MATRIX_GROWTH * sent
            start = inflated(content, min(most, LARGEST_FILE))
        content = start
    return content


def opened_zip(content: bytes, sent: int) -> zipfile.ZipFile:
    """An archive whose index declares a harmless size. Read its files with `member_of`."""
    if content.count(b"PK\x01\x02") > _MOST_MEMBERS:
        raise InstanceError(f"A zip archive may hold at most {_MOST_MEMBERS:,} files.")
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
    except _ZIP_DAMAGE:
        raise InstanceError("This zip archive or Excel workbook is damaged or cut short.") from None
    files = archive.infolist()
    if sum(file.file_size for file in files) > LARGEST_FILE:
        raise InstanceError(f"A file may hold at most {LARGEST_FILE >> 20} MiB, unpacked.")
    if sum(file.file_size for file in files) > _usual_size(sent) or any(
        file.file_size > _usual_size(file.compress_size) for file in files
    ):
        raise InstanceError(_OUT_OF_PROPORTION)
    # The other methods unpack a whole block at once, whatever size was declared.
    if any(file.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for file in files):
        raise InstanceError("This zip archive uses a rare method of compression; unpack it.")
    return archive


def member_of(archive: zipfile.ZipFile, path: str) -> bytes:
    """Asked for a whole file, zipfile would unpack all that is there, whatever size it declares."""
    try:
        with archive.open(path) as file:
            return file.read(archive.getinfo(path).file_size)
    except _ZIP_DAMAGE:
        raise InstanceError(
            "This zip archive or Excel workbook is damaged, or has a password."
        ) from None


def _usual_size(packed: int) -> int:
    return _ANY_GROWTH_BELOW + _USUAL_GROWTH * packed


def _require_matrix(content: bytes, sent: int, *, whole: bool) -> None:
    """Refuses all but a matrix and a padded sheet, or what may be the start of one."""
    if len(content) > _MATRIX_GROWTH_BELOW + _MATRIX_GROWTH * sent:
        raise InstanceError(_OUT_OF_PROPORTION)
    tail = content[-_MOST_PADDING:]
    end = len(content) - len(tail) + len(tail.rstrip(_PADDING))
    if end <= _usual_size(sent):
        return
    lines = max(content.count(b"\n", 0, end), content.count(b"\r", 0, end))
    around = content[end // 2 : end // 2 + _ANY_GROWTH_BELOW]
    rows = around.replace(b"\r", b"\n").split(b"\n", 4)[1:4]
    width = max(map(_cell_count, rows), default=0)
    # The middle rows of a triangle are shorter, and there may be titles and empty lines.
    is_square = 0 < width <= (lines + 100 if whole else MOST_COLUMNS) and lines <= 4 * width + 100
    if not is_square or len(content.translate(None, _MATRIX_BYTES)) > _ANY_GROWTH_BELOW:
        raise InstanceError(_OUT_OF_PROPORTION)


def _cell_count(row: bytes) -> int:
    return max(*map(row.count, b",;|\t"), len(row.split()))
