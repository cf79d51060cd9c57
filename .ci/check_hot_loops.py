"""Fails if Cython's annotation shows Python at work in code that runs without the GIL.

Every algorithm's `start`, `step` and `react` are `nogil`, and so is all that they call. The
compiler refuses Python objects there, which leaves two leaks: a hidden call that takes the GIL (an
exception check, a reference count), and a `with gil` block inside a loop.
"""

import re
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from Cython.Build import cythonize

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))
from setup import DIRECTIVES, JOBS

LINE = re.compile(r'line score-(\d+)"[^>]*>.*?<span class="[^"]*">(\d+)</span>')
TAKES_GIL = re.compile(r"WithGIL|PyGILState_Ensure")  # which Cython's own score leaves out
# The driver calls a monitor that has asked to hear of each iteration.
GIL_IN_LOOP_ALLOWED = {"engine/core/algorithm.pyx"}


def statements(source: str) -> Iterator[tuple[range, int, str]]:
    """The line numbers, indentation and text of each statement."""
    first, depth, text = 0, 0, ""
    blanked = re.sub(r'(?s)""".*?"""', lambda found: "\n" * found[0].count("\n"), source)
    for number, line in enumerate(blanked.splitlines(), 1):
        code = re.sub(r'"[^"]*"|#.*', "", line).rstrip()
        first, text = (first, text + code) if text else (number, code)
        depth += sum(map(code.count, "([{")) - sum(map(code.count, ")]}"))
        if text and depth == 0:
            yield range(first, number + 1), len(text) - len(text.lstrip()), text.strip()
            text = ""


def faults(path: Path, annotation: str) -> Iterator[str]:
    touching = {
        int(line[2])
        for part in annotation.split('<pre class="cython ')
        if (line := LINE.match(part)) and (int(line[1]) or TAKES_GIL.search(part))
    }
    if not touching:
        yield f"{path}: the annotation could not be read"
    headers: list[tuple[int, str]] = []
    for lines, indent, text in statements(path.read_text()):
        headers = [header for header in headers if header[0] < indent]
        around = [header for _, header in headers]
        released = [k for k, header in enumerate(around) if re.search(r"\bnogil:$", header)]
        inside = around[released[-1] + 1 :] if released else []
        if released and "with gil:" not in inside:
            if text != "with gil:":
                if touching.intersection(lines):
                    yield f"{path}:{lines[0]}: touches Python without the GIL: {text}"
            elif path.as_posix() not in GIL_IN_LOOP_ALLOWED and any(
                header.startswith(("for ", "while ")) for header in inside
            ):
                yield f"{path}:{lines[0]}: takes the GIL inside a loop"
        if text.endswith(":"):
            headers.append((indent, text))


def main() -> int:
    paths = [Path(p) for p in sys.argv[1:]] or sorted(Path("engine").rglob("*.pyx"))
    with tempfile.TemporaryDirectory() as folder:
        cythonize(
            [str(path) for path in paths],
            compiler_directives=DIRECTIVES,
            annotate=True,
            build_dir=folder,
            nthreads=JOBS,
            quiet=True,
        )
        found = [
            fault
            for path in paths
            for fault in faults(path, Path(folder, path).with_suffix(".html").read_text())
        ]
    print("\n".join(found) or f"No hot loop in {len(paths)} modules touches Python.")
    return int(bool(found))


if __name__ == "__main__":
    sys.exit(main())
