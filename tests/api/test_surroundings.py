"""What the service must not assume of its libraries, its servers and its environment."""

import os
import signal
import socket
import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import click
import psutil
import pytest
import sqlalchemy as sa

from api.cli.serve import serve
from api.runners import sweeper
from api.store import leases
from api.store.database import StoreError, StoreUnavailable
from tests.support import ROOT
from tests.support.deployment import Redis, eventually, free_port
from tests.support.service import QUICK


@pytest.fixture
def cluster(postgres):
    return postgres or pytest.skip("needs APICALIS_TEST_CLUSTER=1")


def test_an_old_sqlite_is_refused_at_the_start(in_process, monkeypatch):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 34, 1))
    with pytest.raises(StoreError, match=r"3\.35 or later"):
        in_process(database="")


def test_the_variable_that_kubernetes_sets_is_no_port(monkeypatch):
    def port(variable):
        monkeypatch.setenv("APICALIS_PORT", variable)
        return serve.make_context("serve", []).params["port"]

    assert (port("tcp://10.0.0.7:80"), port("81")) == (8000, 81)
    with pytest.raises(click.BadParameter):
        port("eighty")


def test_only_a_holder_among_our_own_processes_can_be_an_orphan(in_process):
    app = in_process()
    # Two containers may have one host name, and their supervisors one process id.
    holders = [sweeper.new_holder(), f"{socket.gethostname()}/boot/1 {os.getpid()} a"]
    holders.append(
        f"{socket.gethostname()} {os.getpid()} a"
    )  # As the first schema's code wrote it.
    jobs = []
    for holder in holders:
        jobs.append(app.client().post("/v1/jobs", json=QUICK).location)
        leases.claim(app.database, holder, 600)
    sweeper.Sweeper(app.service).release_orphans()
    assert [app.client().get(job).json["status"] for job in jobs] == [
        "queued",
        "running",
        "running",
    ]


def test_a_frozen_postgresql_is_given_up_on_and_then_used_again(cluster, in_process, monkeypatch):
    monkeypatch.setattr("api.store.postgres._SILENCE_SECONDS", 2)
    app = in_process()
    with pytest.raises(StoreUnavailable, match="no answer"), app.database.write() as connection:
        backend = psutil.Process(connection.scalar(sa.text("SELECT pg_backend_pid()")))
        backend.send_signal(signal.SIGSTOP)
        try:
            connection.execute(sa.text("SELECT 1"))
        finally:
            backend.send_signal(signal.SIGCONT)
    monkeypatch.undo()
    assert app.client().post("/v1/jobs", json=QUICK).status_code == 202


@contextmanager
def running(*command):
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        try:
            yield
        finally:
            process.kill()


def test_a_connection_that_postgresql_has_closed_costs_no_request(cluster, in_process):
    app = in_process()
    assert app.client().post("/v1/jobs", json=QUICK).status_code == 202
    with app.database.read() as connection:
        assert connection.scalar(sa.text("SELECT count(*) FROM pg_prepared_statements"))
        backend = psutil.Process(connection.scalar(sa.text("SELECT pg_backend_pid()")))
    backend.terminate()
    eventually(lambda: not backend.is_running())
    assert app.client().post("/v1/jobs", json=QUICK).status_code == 202


def listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def test_pgbouncer_in_transaction_mode(cluster, in_process, tmp_path):
    url, port = sa.make_url(cluster.new_database()), free_port()
    (settings := tmp_path / "pgbouncer.ini").write_text(
        f"[databases]\n* = host=127.0.0.1 port={url.port} user={url.username}\n"
        f"[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir =\n"
        "auth_type = any\npool_mode = transaction\ndefault_pool_size = 2\n"
        + ("user = postgres\n" if os.geteuid() == 0 else "")
    )
    with running("pgbouncer", settings):
        eventually(lambda: listens(port))
        app = in_process(database=str(url.set(port=port)))
        with ThreadPoolExecutor(4) as pool:
            posts = pool.map(lambda _: app.client().post("/v1/jobs", json=QUICK), range(32))
            assert {post.status_code for post in posts} == {202}
        app.run_queued()
        assert len(app.client().get("/v1/jobs?status=succeeded").json["items"]) == 32


def test_the_broker_is_ours_and_its_certificate_is_checked(cluster, tmp_path, monkeypatch, caplog):
    from api.runners.broker import Broker

    key, certificate, port = tmp_path / "key.pem", tmp_path / "certificate.pem", free_port()
    request = (
        "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=a"
    )
    files = ["-keyout", key, "-out", certificate, "-addext", "subjectAltName=DNS:localhost"]
    subprocess.run([*request.split(), *files], check=True, capture_output=True)
    server = f"redis-server --bind 127.0.0.1 --port 0 --tls-port {port} --tls-auth-clients no"
    files = ["--tls-key-file", key, "--tls-cert-file", certificate, "--save", ""]

    def reaches(url):
        monkeypatch.setenv("CELERY_BROKER_URL", f"redis://127.0.0.1:{free_port()}/0")
        caplog.clear()
        Broker(url).announce(1)
        return "broker unavailable" not in caplog.text

    with running(*server.split(), *files):
        eventually(lambda: listens(port))
        eventually(lambda: reaches(f"rediss://localhost:{port}/0?ssl_ca_certs={certificate}"))
        assert not reaches(f"rediss://localhost:{port}/0")
        assert not reaches(f"rediss://127.0.0.1:{port}/0?ssl_ca_certs={certificate}")
        eventually(lambda: reaches(f"rediss://localhost:{port}/0?ssl_cert_reqs=none"))


@pytest.fixture
def redis_server(cluster):
    server = Redis()
    yield server
    server.crash()


def test_the_first_call_after_a_restart_of_redis_arrives(redis_server, caplog):
    import redis

    from api.runners.broker import Broker

    broker = Broker(redis_server.url)
    broker.announce(1)
    for is_called_while_down in (False, True):
        redis_server.crash()
        if is_called_while_down:
            broker.announce(1)
        assert ("broker unavailable" in caplog.text) == is_called_while_down
        redis_server.start()
        broker.announce(2)
        with redis.Redis.from_url(redis_server.url) as client:
            assert client.llen("apicalis") == 2


FAILING_SOLVER = """
import sys
from api.runners import broker
def run_next(*_):
    raise {}("why")
broker.run_next = run_next
broker.Broker(sys.argv[1]).announce(1)
broker.Broker(sys.argv[1]).work(None, "")
"""


@pytest.mark.parametrize("error", ["RuntimeError", "OSError"])
def test_an_exception_under_celery_is_a_crash(redis_server, error):
    command = [sys.executable, "-c", FAILING_SOLVER.format(error), redis_server.url]
    run = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=60)
    assert (run.returncode, f"{error}: why" in run.stderr) == (1, True)
