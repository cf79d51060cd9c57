"""The TSPLIB instances that the tour benchmarks name."""

import os
from pathlib import Path

from benchmarks.report import ROOT
from engine import FolderLibrary

TEST_DATA = Path(os.environ.get("APICALIS_TEST_DATA", ROOT.parent / "shared" / "data"))
DISSERTATION_INSTANCES = ("att48", "eil76", "kroC100", "ch150")


class Tsplib(FolderLibrary):
    """What `apicalis data` has added, and the files in $APICALIS_TEST_DATA/tsplib."""

    def __init__(self) -> None:
        super().__init__()
        self._files = {path.stem: path for path in (TEST_DATA / "tsplib").glob("*.*tsp")}

    def named(self, kind: str, name: str) -> bytes | None:
        return self._files[name].read_bytes() if name in self._files else super().named(kind, name)

    def names(self, kind: str) -> list[str]:
        return [*self._files, *super().names(kind)]
