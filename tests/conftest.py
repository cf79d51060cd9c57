"""Test data, and services to test against. APICALIS_TEST_CLUSTER=1 uses PostgreSQL and Redis."""

import os
import random
import secrets
from contextlib import ExitStack
from pathlib import Path

import pytest

from engine import FolderLibrary
from tests.support import ROOT
from tests.support.deployment import Deployment, Postgres
from tests.support.service import InProcess


@pytest.fixture(autouse=True)
def repeatable_draws(monkeypatch):
    """The seeds that jobs draw in this process repeat in every run."""
    monkeypatch.setattr(secrets, "randbits", random.Random(1).getrandbits)


@pytest.fixture(scope="session")
def shared_data():
    """Third-party data that the repository cannot hold: TSPLIB, CEC 2019 and the like."""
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


@pytest.fixture(scope="session")
def postgres():
    """A server for this test process, or None on the default set-up."""
    if os.environ.get("APICALIS_TEST_CLUSTER") != "1":
        yield None
        return
    server = Postgres()
    yield server
    server.close()


@pytest.fixture(scope="session")
def service(postgres, tmp_path_factory):
    """One real service without keys, which tests share: leave no job running."""
    with Deployment(tmp_path_factory.mktemp("service"), postgres=postgres, workers=2) as shared:
        yield shared


@pytest.fixture
def client(service):
    with service.client() as session:
        yield session


@pytest.fixture
def start_service(postgres, tmp_path):
    """Starts a real service for one test, with `keys` and settings. Each costs a second or two."""
    with ExitStack() as stack:
        yield lambda **options: stack.enter_context(
            Deployment(tmp_path, postgres=postgres, **options)
        )


@pytest.fixture
def in_process(postgres, tmp_path):
    """Makes the application in this process, from settings. Its jobs run when the test says so."""
    store = {"data_dir": tmp_path, "database": postgres.new_database() if postgres else ""}
    with ExitStack() as stack:

        def make(**settings):
            app = InProcess(**store | settings)
            stack.callback(app.database.close)
            return app

        yield make
