"""Bad and oversized requests get a problem document that names the cause, and store nothing."""

import gzip
import json
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.deployment import eventually
from tests.support.service import ENDLESS, QUICK, read_events

NO_SUCH_ID = "0" * 32


@pytest.mark.parametrize(
    ("method", "path", "body", "status", "mention"),
    [
        ("POST", "/v1/jobs", b"", 400, "empty"),
        ("POST", "/v1/jobs", b'{"objective": {\n,}', 400, "line 2"),
        ("POST", "/v1/jobs", b"\xff\xff\xff\xff\xff", 400, "not valid JSON"),
        ("POST", "/v1/jobs", b'{"seed": "\\ud800"}', 400, "surrogate"),
        ("POST", "/v1/jobs", b"[" * 100_000, 400, "nested more than 32"),
        ("POST", "/v1/jobs", b"\x1f\x8bnot gzip", 400, "gzip"),
        ("POST", "/v1/jobs", gzip.compress(b"", mtime=0) * 20_000, 400, "members"),
        ("POST", "/v1/jobs", b"[]", 422, "object"),
        ("POST", "/v1/jobs", b'{"stop": {"target": NaN}}', 422, "stop.target"),
        ("POST", "/v1/jobs", b'{"initial": [0, 1e999]}', 422, "initial.1"),
        ("POST", "/v1/jobs", json.dumps(QUICK | {"algoritm": "pso"}), 422, "algorithm"),
        ("POST", "/v1/jobs", json.dumps(QUICK | {"algorithm": "psso"}), 422, "pso"),
        ("POST", "/v1/jobs", b'{"objectives": []}', 422, "Post it to /v1/experiments"),
        ("POST", "/v1/experiments", json.dumps(QUICK), 422, "Post it to /v1/jobs"),
        ("POST", "/v1/jobs?wait=61", json.dumps(QUICK), 422, "wait"),
        ("POST", "/v1/jobs?wait=nan", json.dumps(QUICK), 422, "wait"),
        ("POST", "/v1/jobs?wiat=1", json.dumps(QUICK), 422, "Did you mean 'wait'"),
        ("GET", "/v1/jobs?status=done", None, 422, "succeeded"),
        ("GET", "/v1/jobs?cursor=" + "9" * 30, None, 422, "cursor"),
        ("GET", f"/v1/jobs/{NO_SUCH_ID}", None, 404, "no job"),
        ("GET", "/v1/jobs/%00", None, 404, "not found"),
        ("GET", f"/v1/jobs/{NO_SUCH_ID}/events", None, 404, "no job"),
        ("POST", f"/v1/jobs/{NO_SUCH_ID}/cancel", None, 404, "no job"),
        ("PUT", "/v1/jobs", None, 405, "not allowed"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_a_bad_request_is_a_problem_document(client, method, path, body, status, mention):
    newest = client.get("/v1/jobs?limit=1").json()["items"]
    response = client.request(method, path, data=body)
    assert response.headers["Content-Type"] == "application/problem+json"
    assert response.status_code == response.json()["status"] == status
    assert mention in response.text
    assert ("errors" in response.json()) == (status == 422)
    after = client.get("/v1/jobs?limit=1").json()["items"]
    assert [job["id"] for job in after] == [job["id"] for job in newest]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "gzip"])
def test_json_is_read_as_editors_and_shells_save_it(client, encoding):
    text = json.dumps(QUICK)
    body = gzip.compress(text.encode()) if encoding == "gzip" else text.encode(encoding)
    assert client.post("/v1/jobs", data=body).json()["request"]["stop"] == QUICK["stop"]


def test_brackets_in_a_string_are_not_nesting(client):
    response = client.post("/v1/jobs", json=QUICK | {"algorithm": '\\"' + "[" * 50})
    assert list(response.json()["errors"]) == ["algorithm"]


def test_an_unexpected_error_is_a_problem_that_tells_no_secret(in_process, monkeypatch):
    monkeypatch.setattr("api.routes.catalogue.describe_algorithms", lambda: {}["secret"])
    response = in_process().client().get("/v1/algorithms")
    assert (response.status_code, response.mimetype) == (500, "application/problem+json")
    assert "secret" not in response.text


@pytest.mark.parametrize(
    ("limit", "change", "field"),
    [
        ({"max_dimension": 2}, {}, "objective.dimension"),
        ({"max_population": 5}, {"parameters": {"particles": 6}}, "parameters.particles"),
        ({"max_job_seconds": 1}, {"stop": {"seconds": 2}}, "stop.seconds"),
        (
            {"max_job_memory_mb": 1},
            {"objective": {"benchmark": "sphere", "dimension": 10_000}},
            "objective",
        ),
    ],
)
def test_a_job_past_a_limit_is_refused_at_submission(in_process, limit, change, field):
    response = in_process(**limit).client().post("/v1/jobs", json=QUICK | change)
    assert (response.status_code, list(response.json["errors"])) == (422, [field])


def test_a_job_that_reaches_the_time_limit_ends_with_its_best(in_process):
    app = in_process(max_job_seconds=0.1)
    location = app.client().post("/v1/jobs", json=ENDLESS).location
    app.run_queued()
    job = app.client().get(location).json
    assert (job["status"], job["result"]["stopped"]) == ("succeeded", "time_limit")


def test_a_full_queue_refuses_only_its_own_key(in_process):
    app = in_process(api_keys="a,b", max_queued=2)
    responses = [app.client("a").post("/v1/jobs", json=QUICK) for _ in range(3)]
    assert [response.status_code for response in responses] == [202, 202, 429]
    assert int(responses[-1].headers["Retry-After"]) > 0
    assert app.client("b").post("/v1/jobs", json=QUICK).status_code == 202
    app.run_queued()
    assert app.client("a").post("/v1/jobs", json=QUICK).status_code == 202


def test_limits_that_need_a_real_server(start_service):
    service = start_service(max_body_mb=1, max_waiters=2, web_workers=1, workers=0)
    client = service.client()

    largest = json.dumps(QUICK).encode().ljust(2**20)
    for send in (bytes, lambda body: iter([body[:9], body[9:]]), gzip.compress):
        assert client.post("/v1/jobs", data=send(largest)).status_code == 202
        for extra in (1, 2**20):
            response = client.post("/v1/jobs", data=send(largest + b" " * extra))
            assert (response.status_code, "1 MB" in response.text) == (413, True)

    job = f"/v1/jobs/{client.submit(QUICK)}"
    streams = [service.client().get(f"{job}/events", stream=True) for _ in range(2)]
    readers = [read_events(stream) for stream in streams]
    assert [next(reader)[1] for reader in readers] == ["progress"] * 2
    for refused in (client.get(f"{job}/events"), client.get(f"{job}?wait=60")):
        assert (refused.status_code, refused.headers["Retry-After"]) == (429, "1")
    assert client.post("/v1/jobs?wait=60", json=QUICK).status_code == 202
    assert client.get("/healthz").ok and client.get("/readyz").ok and client.get(job).ok

    streams[0].close()
    eventually(lambda: client.get(f"{job}?wait=0.01").ok, pause=0.2)


def test_a_busy_process_sheds_requests_but_answers_probes(in_process, monkeypatch):
    monkeypatch.setattr("api.web.workload.WORKING_REQUESTS", 0)
    app = in_process(max_waiters=1)
    working, done = threading.Event(), threading.Event()

    def work_until_done():
        working.set()
        return done.wait()

    monkeypatch.setattr("api.routes.catalogue.describe_algorithms", work_until_done)
    with ThreadPoolExecutor() as pool:
        pool.submit(app.client().get, "/v1/algorithms")
        working.wait()
        answers = [app.client().get(path).status_code for path in ("/v1/jobs", "/readyz")]
        done.set()
    assert answers == [429, 200]
    assert app.client().get("/v1/jobs").status_code == 200


@pytest.mark.parametrize(
    ("query", "headers", "status"),
    [("?tag=" + "x" * 5000, {}, 414), ("", {"X": "x" * 9000}, 431)],
    ids=["line", "header"],
)
def test_what_the_server_refuses_itself_is_a_problem_document(client, query, headers, status):
    response = client.get(f"/v1/jobs{query}", headers=headers)
    assert response.headers["Content-Type"] == "application/problem+json"
    assert response.json()["status"] == response.status_code == status
