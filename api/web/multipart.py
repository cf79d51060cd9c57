"""Splits a multipart form into its parts, byte for byte."""

from collections.abc import Iterator
from itertools import chain, pairwise
from typing import NamedTuple

from werkzeug.sansio.multipart import Data, Epilogue, Field, File, MultipartDecoder, NeedData

_MOST_PARTS = 1_200  # The dashboard's largest form has about 1,000 fields.
_PIECE = 1 << 16


class Part(NamedTuple):
    name: str
    file_name: str | None  # None for a plain field
    content: bytes


def read_parts(body: bytes, boundary: str) -> list[Part]:
    """Raises ValueError for a form that is broken or cut short."""
    if not boundary:
        raise ValueError("Missing boundary")
    decoder = MultipartDecoder(boundary.encode("ascii"), max_parts=_MOST_PARTS)
    parts: list[tuple[str, str | None, list[bytes]]] = []
    for piece in chain(_pieces(body, b"--" + decoder.boundary), [None]):
        decoder.receive_data(piece)
        while not isinstance(event := decoder.next_event(), Epilogue | NeedData):
            if isinstance(event, Field | File):
                parts.append((event.name, getattr(event, "filename", None), []))
            elif isinstance(event, Data):
                parts[-1][2].append(event.data)
    return [Part(name, file_name, b"".join(data)) for name, file_name, data in parts]


def _pieces(body: bytes, delimiter: bytes) -> Iterator[bytes]:
    """Werkzeug 3.1 misreads a delimiter that a piece ends in: it adds a CR to the last part, or
    joins an empty part to the next. Given the whole body at once, it takes ten times as long."""
    reach = len(delimiter) + 8  # with its line ends and closing dashes
    cuts = (
        cut
        for cut in range(_PIECE, len(body), _PIECE)
        if delimiter not in body[max(cut - reach, 0) : cut + reach]
    )
    return (body[start:end] for start, end in pairwise((0, *cuts, len(body))))
