import os
from pathlib import Path

import pytest

from engine import FolderLibrary

ROOT = Path(__file__).resolve().parent.parent


@pytest.fixture(scope="session")
def shared_data():
    """Third-party data that the repository cannot hold: TSPLIB, CEC 2019 and reference values."""
    folder = Path(os.environ.get("APICALIS_TEST_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip(f"no test data in {folder}; set APICALIS_TEST_DATA")
    return folder.resolve()


@pytest.fixture(scope="session")
def cec_library(shared_data, tmp_path_factory):
    library = FolderLibrary(tmp_path_factory.mktemp("cec"))
    for path in (shared_data / "cec2019").glob("*.txt"):
        library.add("cec2019", path.name, path.read_bytes())
    return library
