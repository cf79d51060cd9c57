"""TSPLIB tour files."""

from collections.abc import Sequence

from engine.graphs.instance import InstanceError
from engine.graphs.text import decode
from engine.graphs.tsplib import outline
from engine.limits import DEFAULT_LIMITS, Limits


def write_tour(tour: Sequence[int], *, name: str = "tour", length: float | None = None) -> str:
    """A file that lists the cities by the same ids as `tour`."""
    one_line = " ".join("".join(c if c.isprintable() else " " for c in name).split())
    lines = [f"NAME : {one_line}"]
    if length is not None:
        lines.append(f"COMMENT : Length {int(length) if length == int(length) else length}")
    lines += ["TYPE : TOUR", f"DIMENSION : {len(tour)}", "TOUR_SECTION", *map(str, tour)]
    return "\n".join([*lines, "-1", "EOF", ""])


def read_tour(content: bytes, *, limits: Limits = DEFAULT_LIMITS) -> list[int]:
    """The ids of the first tour in a file."""
    file = outline(decode(content)[0])
    section = file.section("TOUR")
    ids = section.ids(section.numbers(most=10 * limits.cities))
    tour = ids[: ids.index(-1)] if -1 in ids else ids
    if file.dimension() not in (None, len(tour)):
        raise InstanceError(
            f"DIMENSION is {file.dimension()}, but TOUR_SECTION has {len(tour)} nodes."
        )
    return tour
