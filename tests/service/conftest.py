"""Services to test against. With APICALIS_TEST_CLUSTER=1, on PostgreSQL and Redis."""

import os
from contextlib import ExitStack

import pytest
from service_support import InProcess

from benchmarks.deployment import Deployment, Postgres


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
