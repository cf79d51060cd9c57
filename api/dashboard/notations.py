"""How a value of a document is typed into a field. Each notation but plain text also takes JSON.

What is not understood goes on as text, for the engine to refuse in its own words.
"""

import math
import re
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

from api.dashboard.wording import as_json
from api.strict_json import MalformedJson, parse_document
from api.web.context import service
from engine.spec.errors import DocumentError, quoted

_CONSTANTS = {"true": True, "false": False}
_NO_LIMIT = ("", "none", "null", "inf", "+inf", "-inf")
# A comma that seems to be inside a number: "0,5", "1,000" or "1,5, 2,5", but not "10,20,30".
_INNER_COMMA = re.compile(r"^-?0,\d+$|\d,0\d|^(?=.*,\s).*\d,\d")
_DEFINITION = re.compile(r"([^:=]*)[:=](.*)")


class Notation(NamedTuple):
    parse: Callable[[str], Any]  # may raise DocumentError
    format: Callable[[Any], str] = as_json  # may raise TypeError for a value of another shape
    json_marks: tuple[str, ...] = ("[", "{", '"')

    def read(self, text: str) -> Any:
        return parse_json(text.encode()) if text.startswith(self.json_marks) else self.parse(text)

    def write(self, value: Any) -> str:
        """Plainly if that reads back as the same value, and otherwise as JSON."""
        with suppress(TypeError, DocumentError):
            if (text := self.format(value).strip()) and self.read(text) == value:
                return text
        return as_json(value)


def parse_json(content: bytes) -> Any:
    settings = service().settings
    try:
        return parse_document(content, settings.max_nesting, settings.max_cities)
    except MalformedJson as error:
        raise DocumentError.at("", f"This is {error}.") from None


def _scalar(text: str) -> Any:
    with suppress(ValueError):
        if abs(number := int(text)) < 2**63:
            return number
    with suppress(ValueError):
        if math.isfinite(float(text)):
            return float(text)
    return _CONSTANTS.get(text, text)


def _plain(value: Any) -> str:
    return value if isinstance(value, str) else as_json(value)


def _split(text: str, separator: str) -> list[str]:
    return [word for part in re.split(separator, text) if (word := part.strip())]


def _joined(items: Any, separator: str = ", ") -> str:
    if not isinstance(items, list) or any(isinstance(item, list | dict) for item in items):
        raise TypeError
    return separator.join(map(_plain, items))


def _definitions(text: str, notation: Notation) -> dict[str, Any]:
    defined = {}
    for line in _split(text, "\n"):
        if not (match := _DEFINITION.fullmatch(line)):
            raise DocumentError.at("", f"The line {quoted(line)} needs a name and a colon.")
        if (name := match[1].strip()) in defined:
            raise DocumentError.at("", f"{quoted(name)} appears twice.")
        try:
            defined[name] = notation.read(match[2].strip())
        except DocumentError as error:
            faults = [f"{name}: {fault}" for found in error.errors.values() for fault in found]
            raise DocumentError({"": faults}) from None
    return defined


def _listed_definitions(defined: Any, notation: Notation) -> str:
    if not isinstance(defined, dict):
        raise TypeError
    return "\n".join(f"{name}: {notation.write(value)}" for name, value in defined.items())


def _pair(text: str) -> list[Any]:
    ends = text.split(",") if "," in text else [word for word in text.split() if word != "to"]
    if len(ends) > 2:
        raise DocumentError.at(
            "", "Must be two numbers with no comma inside either, as in 0.5, 2000."
        )
    return [None if end.strip().lower() in _NO_LIMIT else _scalar(end.strip()) for end in ends]


def _sweep(text: str) -> Any:
    if _INNER_COMMA.search(text):
        raise DocumentError.at(
            "", "Put no comma inside a number, and a space after each that parts two: 0.5, 2000."
        )
    return (VALUES if "," in text else VALUE).parse(text)


TEXT = Notation(str, _plain, ())
VALUE = Notation(_scalar, _plain)
WORDS = Notation(lambda text: _split(text, "[,\n]"), _joined)
VALUES = Notation(lambda text: list(map(_scalar, WORDS.parse(text))), _joined)
LINES = Notation(lambda text: _split(text, "\n"), lambda v: _joined(v, "\n"), ('["', "[\n", "[]"))
SWEEP = Notation(_sweep, lambda value: (VALUES if isinstance(value, list) else VALUE).format(value))
CONSTANTS = Notation(
    lambda text: _definitions(text, VALUE), lambda v: _listed_definitions(v, VALUE)
)
_PAIR = Notation(_pair, lambda ends: _joined(ends).replace("null", "none"))
BOUNDS = Notation(
    lambda text: _definitions(text, _PAIR) if re.search("[:=]", text) else _pair(text),
    lambda v: _listed_definitions(v, _PAIR) if isinstance(v, dict) else _PAIR.format(v),
)
