"""Submitting, reading and listing jobs."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

from flask import Response, g, request
from flask_smorest import Blueprint
from orjson import Fragment, loads

from api import external, given, result_size
from api.routes import schemas
from api.routes.documents import JobDocumentSchema
from api.settings import MEGABYTE
from api.store import jobs, listings
from api.store.database import StoreUnavailable
from api.store.idempotency import Idempotency, look_up
from api.store.jobs import UNFINISHED, Job, NewJob, Whole
from api.store.webhooks import Webhook
from api.strict_json import dumps
from api.web.bodies import attachment, idempotency, json_response, read_json
from api.web.context import owner, service, web
from api.web.errors import Problem, invalid
from api.web.waiting import TooManyWaiters
from api.webhooks.signing import keys_of
from engine import DocumentError
from engine.instances.tourfile import write_tour
from engine.job.labels import LABELS
from engine.job.plan import Plan, prepare

blueprint = Blueprint("jobs", __name__, url_prefix="/v1/jobs", description="Submit and read jobs.")

_NO_PROGRESS = '{"evaluations":0,"value":null}'
_EXAMPLES = {
    "benchmark": {"objective": {"benchmark": "rastrigin", "dimension": 10}, "seed": 1},
    "tour": {"objective": {"cities": [[0, 0], [3, 0], [1, 1], [3, 4], [0, 4]]}},
}


def plan_for(document: Any) -> Plan:
    """Validate a job document for this caller. Raises DocumentError."""
    return prepare(document, library=service().library(owner()), limits=service().limits)


def check_result_size(plan: Plan) -> None:
    result_size.check(plan, service().settings.max_result_mb * MEGABYTE)


def webhook_of(document: dict[str, Any]) -> Webhook | None:
    """That of a document which has passed its schema. Raises DocumentError."""
    webhook = document.get("webhook")
    if webhook is None:
        return None
    for name, check in (("url", service().allowed_webhooks.check), ("secret", keys_of)):
        try:
            check(webhook[name])
        except ValueError as error:
            raise DocumentError.at(f"webhook.{name}", str(error)) from None
    return Webhook(**webhook)


def submit(document: Any, repeat: Idempotency | None = None) -> str:
    """Validate, store and announce a job. Returns its id."""
    database, settings = service().database, service().settings
    if earlier := look_up(database, repeat):
        return earlier
    if isinstance(document, dict) and "objectives" in document and "objective" not in document:
        raise invalid({"objective": ["This is an experiment. Post it to /v1/experiments."]})
    plan = plan_for(document)
    check_result_size(plan)
    external.check_size(plan)
    labels = {name: document[name] for name in LABELS if document.get(name) is not None}
    outline = dumps(given.outline(document, plan.request))
    job_id, is_new = jobs.submit(
        database,
        owner(),
        NewJob.of(plan, labels=labels, given=outline, webhook=webhook_of(document)),
        max_queued=settings.max_queued,
        max_stored=settings.max_stored,
        repeat=repeat,
    )
    if is_new:
        service().dispatcher.announce(1)
    g.job_id = job_id
    return job_id


def find(job_id: str, *, whole: Whole = False) -> Job:
    """The caller's job, or a 404."""
    g.job_id = job_id
    job = jobs.get(service().database, owner(), job_id, whole=whole)
    if job is None:
        raise Problem(404, f"There is no job {job_id}.")
    return job


def matching(query: dict[str, Any]) -> Callable[..., Sequence[Job]]:
    """The caller's jobs that pass the filters of a JobsQuery, for `schemas.page`."""
    texts = [f"{name}={each}" for name in ("tag", "metadata") for each in query.get(name, ())]
    return partial(
        listings.newest,
        service().database,
        owner(),
        statuses=set(query.get("status", ())) - {""},
        experiment=query.get("experiment"),
        label_texts=texts + ([f"name={query['name']}"] if "name" in query else []),
    )


def has_ended(job: Job) -> bool:
    return job.status not in UNFINISHED


def wait_for(job_id: str, seconds: float, condition: Callable[[Job], bool] = has_ended) -> None:
    """Return once the condition holds or the time is up. Raises TooManyWaiters."""
    if seconds and not condition(find(job_id)):
        with web().waiters.add(job_id, owner()) as waiter:
            for _ in waiter.looks(seconds):
                if condition(find(job_id)):
                    return


def _wait_for_whole(job_id: str, seconds: float, *, is_new: bool = False) -> Job:
    """The job once it has ended or the time is up. Raises TooManyWaiters."""
    with web().waiters.add(job_id, owner()) as waiter:
        for _ in waiter.looks(seconds, is_new=is_new):
            if has_ended(job := find(job_id, whole="if ended")):
                return job
    return find(job_id, whole=True)


def summarise(job: Job) -> dict[str, Any]:
    """A job without its request and its lists, so of a small size whatever the problem's."""
    has_result = job.headline and job.status in ("succeeded", "cancelled")
    return {
        "id": job.id,
        "status": job.status,
        **{"name": None, "tags": [], "metadata": {}} | loads(job.labels or "{}"),
        "title": job.title,
        "algorithm": job.algorithm,
        "experiment": job.experiment_id,
        "created_at": schemas.timestamp(job.created_at),
        "started_at": schemas.timestamp(job.started_at),
        "finished_at": schemas.timestamp(job.finished_at),
        "attempts": job.attempt,
        "changes": {"accepted": job.changes_accepted, "applied": job.changes_applied},
        "progress": Fragment(job.headline or _NO_PROGRESS),
        "result": Fragment(job.headline) if has_result else None,
        "error": job.error,
        "webhook": Fragment(job.webhook or "null"),
    }


def describe(job: Job) -> dict[str, Any]:
    """A job that was read `whole`. Its stored JSON goes into the response unparsed."""
    return summarise(job) | {
        "progress": Fragment(job.progress or _NO_PROGRESS),
        "result": Fragment(job.result or "null"),
        "request": Fragment(job.request),
        "warnings": Fragment(job.warnings or "[]"),
    }


@blueprint.route("", methods=["POST"])
@blueprint.doc(requestBody=schemas.json_body(JobDocumentSchema, **_EXAMPLES))
@blueprint.arguments(schemas.WaitQuery(), location="query")
@blueprint.response(202, schemas.JobStateSchema, description="Stored, and not yet ended.")
@blueprint.alt_response(200, schema=schemas.JobStateSchema, description="Ended within `wait`.")
def create_job(query: dict[str, Any]) -> Response:
    """Submit a job"""
    document = read_json()
    repeat = idempotency(document)
    job_id = submit(document, repeat)
    del document  # It may be large, and the wait long.
    job = None
    if query["wait"]:
        # The job is accepted, so its id must be returned.
        with suppress(TooManyWaiters, StoreUnavailable):
            job = _wait_for_whole(job_id, query["wait"], is_new=repeat is None)
    job = job or find(job_id, whole=True)
    status = 200 if query["wait"] and has_ended(job) else 202
    location = f"{request.script_root}/v1/jobs/{job_id}"
    return json_response(describe(job), status, {"Location": location})


@blueprint.route("", methods=["GET"])
@blueprint.arguments(schemas.JobsQuery(), location="query")
@blueprint.response(200, schemas.JobPageSchema)
def list_jobs(query: dict[str, Any]) -> Response:
    """List jobs

    Newest first, without their requests and solutions.
    """
    return json_response(schemas.page(query, matching(query), summarise))


@blueprint.route("/<id:job_id>", methods=["GET"])
@blueprint.arguments(schemas.WaitQuery(), location="query")
@blueprint.response(200, schemas.JobStateSchema)
def get_job(query: dict[str, Any], job_id: str) -> Response:
    """Read a job

    While it runs, `progress` holds the best solution so far.
    """
    job = find(job_id, whole="if ended" if query["wait"] else True)
    if query["wait"] and not has_ended(job):
        job = _wait_for_whole(job_id, query["wait"])
    return json_response(describe(job))


@blueprint.route("/<id:job_id>/solution.tour", methods=["GET"])
@blueprint.response(200, {"type": "string"}, content_type="text/plain")
def get_tour_file(job_id: str) -> Response:
    """Download the best tour so far as a TSPLIB tour file"""
    job = find(job_id)
    if job.kind != "tour":
        raise Problem(404, "This job's solution is not a tour.")
    best = jobs.read_part(service().database, job, "progress") or {}
    if not best.get("tour"):
        raise Problem(409, f"The job is {job.status}, and has no tour.")
    name = f"{job.id}.tour"
    return attachment(write_tour(best["tour"], name=name, length=best["value"]), "text/plain", name)
