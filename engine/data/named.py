"""Instances by name: those that were added, then the examples that ship with the package."""

import difflib
from functools import cache
from importlib.resources import files
from importlib.resources.abc import Traversable

from engine.instances.instance import InstanceError
from engine.spec.errors import quoted
from engine.spec.library import Library


@cache
def examples() -> dict[str, Traversable]:
    folder = files("engine.data") / "examples"
    return {
        file.name.partition(".")[0]: file
        for file in sorted(folder.iterdir(), key=lambda file: file.name)
        if file.name.endswith("tsp")
    }


def named_instance(name: str, library: Library) -> tuple[str, bytes]:
    """The proper name and the file. Case and a .tsp ending are forgiven."""
    known = [*library.names("tsplib"), *examples()]
    stem = name[:200].casefold().removesuffix(".gz").removesuffix(".tsp").removesuffix(".atsp")
    for match in sorted((k for k in known if k == name or k.casefold() == stem), key=name.__ne__):
        if content := library.named("tsplib", match):
            return match, content
        if match in examples():
            return match, examples()[match].read_bytes()
    near = difflib.get_close_matches(name[:200], known, n=1, cutoff=0.75)
    raise InstanceError(
        f"The instance {quoted(name)} has not been added. Import its file with "
        "`apicalis data add PATH`, or download TSPLIB with `apicalis data fetch`. These examples "
        f"need neither: {', '.join(examples())}."
        + (f" The nearest name that is there is {near[0]!r}." if near else "")
    )
