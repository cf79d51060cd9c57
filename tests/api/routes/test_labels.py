"""Names, tags and metadata come back as given, and listings filter by them."""

import itertools
import json
import random

import pytest
import sqlalchemy as sa

import engine
from api.store import leases
from tests.support.service import QUICK, without_time

LABELS = {"name": "Tournée 7", "tags": ["b", "a"], "metadata": {"z": [1, {"y": None}], "a": 2.5}}


def listed(client, query, limit=1000):
    found, cursor = [], ""
    while cursor is not None:
        page = client.get(f"/v1/jobs?{query}&limit={limit}&cursor={cursor}").json
        found, cursor = found + [job["id"] for job in page["items"]], page["next"]
    return found


def test_labels_come_back_and_leave_the_run_alone(in_process):
    app = in_process()
    client = app.client()
    labelled, plain = (
        client.post("/v1/jobs", data=json.dumps(QUICK | each)).location for each in (LABELS, {})
    )
    app.run_queued()
    job, other = client.get(labelled).json, client.get(plain).json
    assert LABELS.items() <= job.items()
    assert '"metadata":{"z":[1,{"y":null}],"a":2.5}' in client.get("/v1/jobs").text
    assert (other["name"], other["tags"], other["metadata"]) == (None, [], {})
    assert job["request"] == other["request"]
    assert without_time(job["result"]) == without_time(engine.solve(QUICK | LABELS).to_json())


@pytest.mark.parametrize(
    "bad",
    [
        {"name": ""},
        {"name": 7},
        {"name": "a\0b"},
        {"tags": "urgent"},
        {"tags": ["a", 1]},
        {"tags": ["a"] * 65},
        {"metadata": [1]},
        {"metadata": {"a": "x" * 20_000}},
    ],
    ids=lambda bad: str(bad)[:30],
)
def test_a_bad_label_is_refused(in_process, bad):
    response = in_process().client().post("/v1/jobs", json=QUICK | bad)
    assert (response.status_code, list(response.json["errors"])) == (422, list(bad))


def test_every_filter_agrees_with_a_plain_search(in_process):
    app, rng = in_process(api_keys="a,b"), random.Random(1)
    client = app.client("a")
    app.client("b").post("/v1/jobs", json=QUICK | {"tags": ["x", "y"], "name": "n1"})
    design = {"objectives": [QUICK["objective"]], "algorithms": ["pso"], "runs": 3}
    for number in range(40):
        if number == 20:
            experiment = client.post("/v1/experiments", json=design).json["id"]
        labels = {
            "name": f"n{rng.randrange(2)}",
            "tags": rng.sample("xyz", rng.randrange(3)),
            "metadata": {"k": rng.choice([1, "a:b", True, [1]])},
        }
        client.post("/v1/jobs", json=QUICK | labels)
        if rng.random() < 0.7:
            lease = leases.claim(app.database, "host 1 a", 600)
            if outcome := rng.choice(["succeeded", "failed", None]):
                leases.finish(app.database, lease, outcome)
    jobs = client.get("/v1/jobs").json["items"]
    assert len(jobs) == 43

    filters = {
        "tag=x": lambda job: "x" in job["tags"],
        "tag=y&tag=z": lambda job: {"y", "z"} <= set(job["tags"]),
        "name=n1": lambda job: job["name"] == "n1",
        "metadata=k:a:b": lambda job: job["metadata"].get("k") == "a:b",
        "metadata=k:true": lambda job: job["metadata"].get("k") is True,
    }
    statuses = {
        "status=running": lambda job: job["status"] == "running",
        "status=failed&status=queued": lambda job: job["status"] in ("failed", "queued"),
        "status=": lambda job: True,
    }
    filters["experiment=none"] = lambda job: job["experiment"] is None
    filters[f"experiment={experiment}"] = lambda job: job["experiment"] == experiment
    for (first, passes), (second, has_status) in itertools.product(
        filters.items(), statuses.items()
    ):
        expected = [job["id"] for job in jobs if passes(job) and has_status(job)]
        assert listed(client, f"{first}&{second}", limit=4) == expected
    assert listed(app.client("b"), f"experiment={experiment}") == []


def count_steps(app):
    """A list whose one item grows with each step of SQLite's virtual machine."""
    steps = [0]

    @sa.event.listens_for(app.database.engine, "checkout")
    def count(connection, *_):
        connection.set_progress_handler(lambda: steps.append(steps.pop() + 1), 1)

    app.database.close()  # so that the next use is a checkout
    return steps


def test_a_job_does_no_more_work_in_a_larger_store(in_process):
    app = in_process(database="")
    client, steps, work = app.client(), count_steps(app), []
    for _ in range(40):
        steps[0] = 0
        location = client.post("/v1/jobs", json=QUICK | {"tags": ["all"]}).location
        leases.finish(app.database, leases.claim(app.database, "host 1 a", 600), "succeeded")
        assert client.get(location).status_code == 200
        work.append(steps[0])
    assert work[-1] < 1.02 * work[5]


@pytest.mark.parametrize(
    "query", ["", "tag=all", "tag=none", "tag=all&status=failed", "status=failed&experiment=none"]
)
def test_a_listing_does_no_more_work_in_a_larger_store(in_process, query):
    app = in_process(database="")
    client, steps = app.client(), count_steps(app)

    def work_after(jobs):
        for _ in range(jobs):
            client.post("/v1/jobs", json=QUICK | {"tags": ["all"]})
            leases.finish(app.database, leases.claim(app.database, "host 1 a", 600), "succeeded")
        steps[0] = 0
        assert client.get(f"/v1/jobs?limit=3&{query}").status_code == 200
        return steps[0]

    assert work_after(5) * 1.1 > work_after(25)
