"""Leases, fairness, retention and counts, step by step and without processes."""

import pytest
import sqlalchemy as sa
from prometheus_client.parser import text_string_to_metric_families

from api.store import jobs, leases, listings, maintenance, tables
from api.store.database import Now
from api.store.reports import Report
from engine.job.plan import prepare
from tests.support.service import QUICK

STATE = {"evaluations": 7, "iterations": 1, "seconds": 0.5, "value": 2.0, "x": [1.0, 1.0, 0.0]}


def submit(database, owner=""):
    return jobs.submit(database, owner, jobs.NewJob.of(prepare(QUICK)), max_queued=1000)[0]


def add_experiment(database, runs, owner=""):
    experiment_id = jobs.new_id()
    with database.write(lock=owner) as connection:
        connection.execute(
            tables.experiments.insert().values(
                id=experiment_id, owner=owner, name="", request="{}", layout="{}", created_at=Now()
            )
        )
        new_jobs = [jobs.NewJob.of(prepare(QUICK))] * runs
        return jobs.enqueue(
            connection, owner, new_jobs, max_queued=1000, experiment_id=experiment_id
        )


def claim(database, lease_seconds=600):
    return leases.claim(database, "host 1 test", lease_seconds)


def count(database, table):
    with database.read() as connection:
        return connection.scalar(sa.select(sa.func.count()).select_from(table))


def test_a_stale_attempt_cannot_write(in_process):
    database = in_process().database
    job_id = submit(database)
    stale = claim(database, lease_seconds=-1)
    assert leases.release_expired(database, margin=0) == [job_id]
    current = claim(database)
    assert leases.release_expired(database, margin=0) == []

    report = Report(STATE, {}, 0, STATE)
    assert leases.orders(database, stale) is None
    assert not leases.renew(database, stale, 600, report)
    assert not leases.finish(database, stale, "succeeded", report=report)
    job = jobs.get(database, "", job_id, whole=True)
    assert (job.status, job.progress, job.result) == ("running", None, None)

    assert leases.finish(database, current, "succeeded", report=report)
    assert not leases.finish(database, current, "failed")


def test_a_cancelled_job_whose_solver_dies_keeps_its_stored_best(in_process):
    app = in_process()
    job_id = submit(app.database)
    report = Report(STATE, {}, 0, new_epochs=[(0, {"value": 3.0})])
    leases.renew(app.database, claim(app.database), 600, report)
    jobs.cancel(app.database, tables.jobs.c.id == job_id)
    leases.release(app.database, "host 1 test", "was killed")
    job = app.client().get(f"/v1/jobs/{job_id}").json
    assert job["status"] == job["result"]["stopped"] == "cancelled"
    assert (STATE | {"epochs": [{"value": 3.0}]}).items() <= job["result"].items()
    assert claim(app.database) is None


def test_owners_take_turns_whatever_their_backlog(in_process):
    database = in_process().database
    for _ in range(20):
        submit(database, "a")
    order = [claim(database).owner for _ in range(3)]
    for owner in "bbbc":
        submit(database, owner)
    order += [claim(database).owner for _ in range(9)]
    assert "".join(order) == "aaa" + "abc" + "ab" + "ab" + "aa"


def test_an_owners_single_job_does_not_wait_for_its_experiment(in_process):
    database = in_process().database
    runs = add_experiment(database, 500)
    single = submit(database)
    assert [claim(database).job_id for _ in range(3)] == [runs[0], single, runs[1]]


def test_retention_deletes_only_what_ended_long_ago(in_process):
    app = in_process()
    database = app.database
    submit(database)
    add_experiment(database, 2)
    app.run_queued()
    unfinished_runs = add_experiment(database, 2)
    leases.finish(database, claim(database), "failed")
    queued = submit(database)

    assert maintenance.delete_old(database, seconds=600) == 0
    assert maintenance.delete_old(database, seconds=-1) == 2
    assert {job.id for job in listings.newest(database, "", limit=9)} == {queued, *unfinished_runs}
    assert (count(database, tables.parts), count(database, tables.experiments)) == (3, 1)


def test_job_metrics_come_from_the_store_and_outlive_their_jobs(in_process):
    app = in_process()
    deleted, _, cancelled = (submit(app.database) for _ in range(3))
    app.client().post(f"/v1/jobs/{cancelled}/cancel")
    claim(app.database)
    leases.release(app.database, "host 1 test", "was killed")
    app.run_queued()
    app.client().delete(f"/v1/jobs/{deleted}")
    submit(app.database)

    families = text_string_to_metric_families(in_process().client().get("/metrics").text)
    samples = {(s.name, s.labels.get("status")): s.value for f in families for s in f.samples}
    assert {
        ("apicalis_jobs", "queued"): 1,
        ("apicalis_jobs", "running"): 0,
        ("apicalis_jobs_finished_total", "succeeded"): 2,
        ("apicalis_jobs_finished_total", "cancelled"): 1,
        ("apicalis_job_crashes_total", None): 1,
        ("apicalis_evaluations_total", None): 1000,
    }.items() <= samples.items()


def test_a_store_file_that_has_vanished_accepts_nothing(in_process, tmp_path):
    client = in_process(database="").client()
    assert client.post("/v1/jobs", json=QUICK).status_code == 202
    moved = (tmp_path / "apicalis.db").rename(tmp_path / "moved")
    assert client.post("/v1/jobs", json=QUICK).status_code == 503
    assert client.get("/readyz").status_code == 503
    moved.rename(tmp_path / "apicalis.db")
    assert client.post("/v1/jobs", json=QUICK).status_code == 202


def test_the_queue_limit_counts_both_lanes_of_one_owner(in_process):
    database, job = in_process().database, jobs.NewJob.of(prepare(QUICK))
    add_experiment(database, 2, "a")
    jobs.submit(database, "b", job, max_queued=1)
    jobs.submit(database, "a", job, max_queued=3)
    with pytest.raises(jobs.QueueFull, match="3 queued"):
        jobs.submit(database, "a", job, max_queued=3)


@pytest.mark.parametrize("failure", [KeyError, KeyboardInterrupt])
def test_a_write_that_fails_leaves_nothing_for_the_next_to_commit(in_process, failure):
    database = in_process().database
    with pytest.raises(failure), database.write() as connection:
        jobs.enqueue(connection, "", [jobs.NewJob.of(prepare(QUICK))], max_queued=9)
        raise failure
    submit(database)
    assert count(database, tables.jobs) == 1


def test_a_durable_write_is_flushed_whatever_came_before_it(in_process):
    database = in_process(database="").database
    for durable in (False, True, True, False, True):
        with database.write(durable=durable) as connection:
            assert connection.scalar(sa.text("PRAGMA synchronous")) == (2 if durable else 1)


def test_a_claim_does_not_read_the_ended_jobs_before_a_long_queue(postgres, in_process):
    if not postgres:
        pytest.skip("SQLite's plans do not depend on what it holds")
    database = in_process().database
    rows_scanned = sa.text("SELECT seq_tup_read FROM pg_stat_xact_user_tables WHERE relname='jobs'")
    fill = """
        INSERT INTO jobs (id, owner, status, kind, title, algorithm, lane, turn, created_at)
        SELECT n, '', CASE WHEN n > 4000 THEN 'queued' ELSE 'failed' END, '', '', '', '', n, 0
        FROM generate_series(1, 5000) n"""
    with database.write() as connection:
        connection.execute(sa.text(f"{fill}; ANALYZE jobs"))
        before = connection.scalar(rows_scanned)
        job = leases._CLAIM.first(connection, {"new_holder": "", "lease_seconds": 1})
        assert (job.id, job.others_queued, connection.scalar(rows_scanned)) == ("4001", 1, before)


def test_a_claim_says_whether_others_are_queued(in_process):
    database = in_process().database
    for _ in range(3):
        submit(database)
    assert [bool(claim(database).others_queued) for _ in range(3)] == [True, True, False]
