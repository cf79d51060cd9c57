"""JSON in and out, with no NaN or infinity either way."""

import gc
import json
import math
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import orjson

from api.logs import utc_time
from engine import DocumentError

_GEOJSON_TYPE = re.compile(r'"type"\s*:\s*"(?:Feature|MultiPoint|GeometryCollection)')
# Valhalla's table names an algorithm too, such as "costmatrix".
_DOCUMENT_KEY = re.compile(r'"(?:objectives?|algorithms?)"\s*:(?!\s*"\w{1,20}matrix")')
_LIST_OF_ROWS = re.compile(r'"(?!cities|matrix|bounds)\w{1,40}"\s*:\s*\[\s*[\[{]|\}\s*\n\{')
_BRACKET_STEPS = bytes.maketrans(b'[{]}"', b"\x01\x01\xff\xff\x00")
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'[]{}"'))
# What a document may hold beyond its cities, each of which is a list and may have a name.
_SPARE_ITEMS = 1_000_000
_LARGEST_REREAD = 2**20
_BLOCK_BYTES = 2**20


class MalformedJson(ValueError):
    """The text is not JSON, or is nested too deeply."""


def dumps(value: Any) -> str:
    """Serialise compactly. A value that is not finite becomes null."""
    return orjson.dumps(value, option=orjson.OPT_SERIALIZE_NUMPY).decode()


def timestamp(seconds: float | None) -> str | None:
    return None if seconds is None else utc_time(seconds) + "Z"


def is_document(content: bytes) -> bool:
    """Tells a job or an experiment, even one with a mistake, from a file of cities."""
    text = content.decode(json.detect_encoding(content), errors="ignore")
    if not text.lstrip().startswith("{"):
        return False
    key, feature = _DOCUMENT_KEY.search(text), _GEOJSON_TYPE.search(text)
    if key or feature:  # a place may have an `objective`, and a job's metadata a place
        return not feature or bool(key and key.start() < feature.start())
    return not _LIST_OF_ROWS.search(text)


def parse_document(content: bytes, max_nesting: int, max_cities: int | None = None) -> Any:
    """Read a caller's JSON, in any encoding that an editor or a shell may have given it."""
    try:
        encoding = json.detect_encoding(content)
        if encoding != "utf-8":
            content = content.decode(encoding).encode()
        _check_structure(
            content, max_nesting, max_cities + _SPARE_ITEMS if max_cities else math.inf
        )
        try:
            return _load(content)
        except orjson.JSONDecodeError:
            if len(content) > _LARGEST_REREAD:
                raise
            # The lenient parser lets NaN through, so that the error can name its field.
            path = next(_paths_not_finite(json.loads(content), ()), None)
            if path is None:
                raise
    except DocumentError:
        raise
    except ValueError as error:
        raise MalformedJson(f"not valid JSON: {error}") from None
    raise DocumentError({path: ["Must be a finite number."]})


def _load(content: bytes) -> Any:
    """Collections would take most of the time, walking again and again what is all in use."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        return orjson.loads(content)
    finally:
        if was_enabled:
            gc.enable()


def _check_structure(content: bytes, max_nesting: int, most_items: float) -> None:
    """Ahead of the parser, for which a list or a string costs thirty times its text."""
    if b"\\" in content:
        content = content.replace(b"\\\\", b"").replace(b'\\"', b"")
    marks = content.translate(_BRACKET_STEPS, _NOT_STRUCTURE)
    if len(marks) <= max_nesting:
        return
    depth = containers = quotes = 0
    for start in range(0, len(marks), _BLOCK_BYTES):
        steps = np.frombuffer(marks[start : start + _BLOCK_BYTES], np.int8)
        quotes_so_far = np.cumsum(steps == 0, dtype=np.int32) + quotes % 2
        steps = steps[quotes_so_far & 1 == 0]
        depths = steps.cumsum(dtype=np.int32) + depth
        if depths.max(initial=0) > max_nesting:
            raise ValueError(f"it is nested more than {max_nesting} levels deep")
        depth += int(steps.sum())
        containers += int(np.count_nonzero(steps > 0))
        quotes += int(quotes_so_far[-1]) - quotes % 2
        for count, what in ((containers, "lists and objects"), (quotes // 2, "strings")):
            if count > most_items:
                raise DocumentError.at("", f"A document may hold at most {most_items:,} {what}.")


def _paths_not_finite(value: Any, path: tuple[Any, ...]) -> Iterator[str]:
    if isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _paths_not_finite(item, (*path, key))
    elif isinstance(value, float) and not math.isfinite(value):
        yield ".".join(map(str, path)).encode(errors="replace").decode() or "document"
