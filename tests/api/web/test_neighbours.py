"""What one caller does leaves the service to the others."""

import gzip
import json
import socket
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from itertools import count
from types import SimpleNamespace
from urllib.parse import urlsplit

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from api import strict_json
from api.strict_json import MalformedJson, parse_document
from api.web import workload
from tests.support.deployment import eventually
from tests.support.service import QUICK

LARGE = gzip.compress(json.dumps(QUICK).encode().ljust(2**21))


def test_a_request_that_waits_holds_no_place_for_work(in_process, monkeypatch):
    monkeypatch.setattr(workload, "_PATIENCE_SECONDS", 5)
    app, waiting = in_process(api_keys="a,b"), 2 * workload.TURNS
    with ThreadPoolExecutor(waiting) as pool:
        posts = [
            pool.submit(app.client("a").post, "/v1/jobs?wait=60", data=LARGE)
            for _ in range(waiting)
        ]
        eventually(lambda: len(app.client("a").get("/v1/jobs").json["items"]) == waiting)
        assert app.client("b").post("/v1/jobs", data=LARGE).status_code == 202
        app.run_queued()
    assert {post.result().status_code for post in posts} == {200}


@pytest.mark.parametrize(
    ("body", "places"), [(LARGE, 2), (b"{}", workload.TURNS)], ids=["large", "small"]
)
def test_a_busy_key_waits_in_its_own_line(in_process, monkeypatch, body, places):
    monkeypatch.setattr(workload, "_PATIENCE_SECONDS", 0)
    app, working, done = in_process(api_keys="a,b"), threading.Semaphore(0), threading.Event()

    def work_until_done(*_, **__):
        working.release()
        return [done.wait()]

    monkeypatch.setattr("api.routes.catalogue.evaluate", work_until_done)
    with ThreadPoolExecutor(places) as pool:
        for _ in range(places):
            pool.submit(app.client("a").post, "/v1/evaluate", data=body)
            working.acquire()
        answers = [app.client(key).post("/v1/jobs", data=LARGE).status_code for key in "ab"]
        done.set()
    assert answers == [429, 202]


def test_cpu_time_is_charged_to_the_key_that_used_it(in_process, monkeypatch):
    app, ticks = in_process(api_keys="a,b", max_cpu_per_minute=100), count(step=40)
    clock = SimpleNamespace(perf_counter=lambda: 0, thread_time=lambda: next(ticks))
    monkeypatch.setattr("api.app.time", clock)
    responses = [app.client("a").get("/v1/jobs") for _ in range(3)]
    monkeypatch.undo()
    refused = app.client("a").get("/v1/jobs")
    assert [each.status_code for each in (*responses, refused)] == [200, 200, 200, 429]
    assert "CPU time" in refused.text and 0 < int(refused.headers["Retry-After"]) <= 12
    assert app.client("b").get("/v1/jobs").status_code == 200


def external_job(client):
    document = {"objective": {"external": True, "bounds": [[0, 1]]}}
    return client.post("/v1/jobs", json=document).location


def test_a_solver_that_thinks_for_an_ask_is_charged_to_its_key(in_process, monkeypatch):
    app = in_process(api_keys="a,b", max_cpu_per_minute=100)
    job = external_job(app.client("a"))
    clock = SimpleNamespace(thread_time=lambda: 200.0)
    monkeypatch.setattr("engine.job.external.suspended_run.time", clock)
    assert app.client("a").post(f"{job}/ask").json["trials"]
    assert [app.client(key).get("/v1/jobs").status_code for key in "ab"] == [429, 200]


def test_one_key_cannot_make_the_search_of_another_replay(in_process, monkeypatch):
    monkeypatch.setattr("api.external._MOST_CACHED", 3)
    app = in_process(api_keys="a,b")
    jobs = [(key, external_job(app.client(key))) for key in "baaaa"]
    for key, job in jobs:
        assert app.client(key).post(f"{job}/ask").json["trials"]
    kept = [f"/v1/jobs/{job_id}" for job_id in app.flask.extensions["external"]._jobs]
    assert kept == [jobs[k][1] for k in (0, 3, 4)]


@pytest.mark.parametrize(
    ("body", "mention"),
    [
        (b"[" + b"[]," * 1_100_000 + b"0]", "lists and objects"),
        (b"[" + b'"",' * 1_100_000 + b"0]", "strings"),
        (json.dumps(dict.fromkeys(range(5000), 0)).encode(), "5,000 fields"),
    ],
    ids=["lists", "strings", "fields"],
)
def test_a_document_with_too_many_parts_is_refused_unread(in_process, body, mention):
    response = in_process(max_cities=10).client().post("/v1/jobs", data=body)
    assert (response.status_code, mention in response.json["detail"]) == (422, True)


TEXT = st.text('[]{}"\\ é', max_size=4)


@settings(deadline=None, derandomize=True, suppress_health_check=list(HealthCheck))
@given(st.recursive(TEXT, lambda each: st.lists(each) | st.dictionaries(TEXT, each), max_leaves=12))
def test_nesting_is_measured_exactly_whatever_the_strings_hold(value):
    def depth(item):
        inner = item.values() if isinstance(item, dict) else item
        return 0 if isinstance(item, str) else 1 + max(map(depth, inner), default=0)

    content = json.dumps([value]).encode()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(strict_json, "_BLOCK_BYTES", 3)
        assert parse_document(content, depth([value])) == [value]
        with pytest.raises(MalformedJson):
            parse_document(content, depth(value))


def test_clients_that_do_not_hang_up_delay_no_one(start_service):
    address = urlsplit(start_service(web_workers=1, workers=0).url)
    deadline = time.monotonic() + 40  # At 2 s for each, they would take two minutes.
    with ExitStack() as stack:
        for _ in range(60):
            left = max(deadline - time.monotonic(), 0.001)
            client = socket.create_connection((address.hostname, address.port), timeout=left)
            stack.enter_context(client)
            client.sendall(b"GET /healthz HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n")
            assert b"".join(iter(lambda client=client: client.recv(4096), b"")).endswith(b'"ok"}\n')


def test_a_connection_takes_calls_at_once_after_a_pause_and_pipelined(start_service):
    address, call = (
        urlsplit(start_service().url),
        b"GET /healthz HTTP/1.1\r\nHost: localhost\r\n\r\n",
    )
    with socket.create_connection((address.hostname, address.port), timeout=60) as client:
        for pause, calls in ((0, 1), (0, 1), (0.2, 1), (0, 3), (0, 1)):
            time.sleep(pause)
            client.sendall(call * calls)
            answers = b""
            while answers.count(b"}\n") < calls:
                piece = client.recv(4096)
                assert piece
                answers += piece
            assert answers.count(b"200 OK") == calls
