"""The names that a caller gives to variables and constants."""

import re
import unicodedata
from typing import Any

from engine.continuous.domain.space import read_pair
from engine.core.aliases import Json
from engine.spec.errors import DocumentError, quoted

MOST_NAMES = 2_000
# No space, and of ASCII's signs only _ and an inner dot, which leaves all others to formulas.
_NAME = re.compile(r"(?![0-9.])(?:[\w]|[^\x00-\x7f\s]|\.(?=\w))+")


def spelling(name: str) -> str:
    """One spelling for signs that look alike, such as the micro sign and the letter mu."""
    return unicodedata.normalize("NFKC", name)


def name_variables(request: Json) -> list[str]:
    """Also turns regions keyed by name into lists, whose order survives any JSON library."""
    if isinstance(request["bounds"], dict):
        request.setdefault("variables", list(request["bounds"]))
    names = request.get("variables", [])
    check_names(names, "objective.variables")
    for field in ("bounds", "start"):
        if isinstance(region := request.get(field), dict):
            if odd := sorted(map(str, set(region) ^ set(names))):
                raise DocumentError.at(
                    f"objective.{field}", f"Needs a pair for each variable; see {quoted(odd[0])}."
                )
            request[field] = [
                read_pair(region[name], f"objective.{field}.{name}", may_be_open=field == "bounds")
                for name in names
            ]
    return list(names)


def check_names(names: Any, path: str) -> None:
    if not isinstance(names, list | tuple) or len(names) > MOST_NAMES:
        raise DocumentError.at(path, f"Must be a list of at most {MOST_NAMES:,} names.")
    seen = set()
    for name in names:
        if not (isinstance(name, str) and name.isprintable() and _NAME.fullmatch(name)):
            raise DocumentError.at(
                path,
                f"{quoted(name)} cannot be a name: begin with a letter, and write _ for a space "
                "or an operator.",
            )
        if spelling(name) in seen:
            raise DocumentError.at(path, f"{quoted(name)} appears twice.")
        seen.add(spelling(name))
