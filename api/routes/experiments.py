"""Submitting, following and downloading experiments."""

import time
from contextlib import suppress
from functools import lru_cache, partial
from typing import Any

import orjson
from flask import Response, request
from flask_smorest import Blueprint

from api.experiments.design import Design, prepare_experiment
from api.experiments.downloads import DOWNLOADS, Download
from api.experiments.layout import Layout, Run
from api.experiments.report import Report, describe_progress
from api.experiments.schema import ExperimentSchema
from api.routes import experiment_schemas, schemas
from api.routes.jobs import check_result_size, webhook_of
from api.routes.jobs import wait_for as wait_for_job
from api.settings import MEGABYTE
from api.store import experiments, jobs, tables
from api.store.database import StoreUnavailable
from api.store.experiments import Experiment
from api.store.idempotency import Idempotency, look_up
from api.store.jobs import UNFINISHED, NewJob
from api.strict_json import dumps
from api.web.bodies import attachment, idempotency, json_response, read_json
from api.web.context import owner, service, web
from api.web.errors import Problem, invalid
from api.web.waiting import TooManyWaiters
from engine import DocumentError

blueprint = Blueprint(
    "experiments",
    __name__,
    url_prefix="/v1/experiments",
    description="Many runs of several algorithms, compared.",
)

MOST_REQUEST_BYTES = 200 * MEGABYTE  # of all its jobs, which are stored in one transaction
_CANCEL_SECONDS = 3  # How long the response to a cancel is held, so that it can show the effect.
_EXAMPLE = {
    "objectives": [{"benchmark": "rastrigin", "dimension": 10, "shift": "random"}],
    "algorithms": ["auto", {"algorithm": "pso", "parameters": {"particles": [20, 50]}}],
    "runs": 10,
    "stop": {"evaluations": 20_000},
    "seed": 1,
}
_STATE = experiment_schemas.ExperimentStateSchema


def submit(document: Any, repeat: Idempotency | None = None) -> str:
    """Validate, store and announce an experiment. Returns its id."""
    if earlier := look_up(service().database, repeat):
        return earlier
    if isinstance(document, dict) and "objective" in document and "objectives" not in document:
        raise invalid({"objectives": ["This is a single job. Post it to /v1/jobs."]})
    design = prepare_experiment(
        document, library=service().library(owner()), limits=service().limits
    )
    runs = _new_jobs(design)
    experiment_id, is_new = experiments.submit(
        service().database,
        owner(),
        runs,
        name=design.name,
        request=design.request,
        layout=design.layout.to_json(),
        max_queued=service().settings.max_queued,
        max_stored=service().settings.max_stored,
        webhook=webhook_of(document),
        repeat=repeat,
    )
    if is_new:
        service().dispatcher.announce(len(runs))
    return experiment_id


def _new_jobs(design: Design) -> list[NewJob]:
    layout, most_queued = design.layout, service().settings.max_queued
    if layout.size > most_queued:  # No wait would make room, so this is no 429.
        fault = f"That makes {layout.size:,} runs, and at most {most_queued:,} jobs may wait here."
        raise DocumentError.at("runs", fault)
    size = 0
    for cell in (cell for row in design.cells for cell in row):
        check_result_size(cell.plan)
        if (size := size + len(dumps(cell.plan.request)) * layout.runs) > MOST_REQUEST_BYTES:
            raise DocumentError.at(
                "objectives",
                f"Each run stores its own document, and these come to over "
                f"{MOST_REQUEST_BYTES // MEGABYTE} MB. Upload cities or a matrix to "
                "/v1/instances and give the id, or ask for fewer runs.",
            )
    return [NewJob.of(design.plan(layout.place(index))) for index in range(layout.size)]


def find(experiment_id: str) -> Experiment:
    """The caller's experiment, or a 404."""
    experiment = experiments.get(service().database, owner(), experiment_id)
    if experiment is None:
        raise Problem(404, f"There is no experiment {experiment_id}.")
    return experiment


def read_report(experiment: Experiment) -> Report:
    if experiments.last_unfinished(service().database, experiment.id) is None:
        return _ended_report(experiment.id, experiment.layout)
    return _read_report(experiment.id, experiment.layout)


def _read_report(experiment_id: str, stored_layout: str) -> Report:
    layout = Layout.from_json(orjson.loads(stored_layout))
    runs = [
        Run(
            layout.place(row.experiment_index),
            row.status,
            orjson.loads(row.headline) if row.headline and row.status not in UNFINISHED else {},
            row.id,
            row.error,
        )
        for row in experiments.read_runs(service().database, experiment_id)
    ]
    if not runs:
        raise Problem(404, f"Experiment {experiment_id} has just been deleted.")
    return Report(layout, runs)


# It cannot change any more, and a page, its pictures and its downloads each ask for it.
_ended_report = lru_cache(maxsize=4)(_read_report)


def _wait_for(experiment_id: str, seconds: float) -> None:
    """Raises TooManyWaiters."""
    deadline = time.monotonic() + seconds
    while (left := deadline - time.monotonic()) > 0:
        job_id = experiments.last_unfinished(service().database, experiment_id)
        if job_id is None or web().waiters.closing():
            return
        wait_for_job(job_id, left)


def cancel(experiment_id: str) -> None:
    jobs.cancel(service().database, tables.jobs.c.experiment_id == find(experiment_id).id)
    with suppress(TooManyWaiters):
        _wait_for(experiment_id, _CANCEL_SECONDS)


def identify(experiment: Experiment) -> dict[str, Any]:
    return {
        "id": experiment.id,
        "name": experiment.name,
        "created_at": schemas.timestamp(experiment.created_at),
        "webhook": orjson.Fragment(experiment.webhook or "null"),
    }


def summarise(experiment: Experiment) -> dict[str, Any]:
    counts = experiments.count_runs(service().database, experiment.id)
    return identify(experiment) | describe_progress(counts)


def _describe(experiment_id: str) -> dict[str, Any]:
    experiment = find(experiment_id)
    report = read_report(experiment)
    return {
        **identify(experiment),
        **report.to_json(),
        "request": orjson.Fragment(experiment.request),
        "jobs": [run.job for run in report.runs],
    }


@blueprint.route("", methods=["POST"])
@blueprint.doc(requestBody=schemas.json_body(ExperimentSchema, sweep=_EXAMPLE))
@blueprint.arguments(schemas.WaitQuery(), location="query")
@blueprint.response(202, _STATE, description="Stored, and not yet ended.")
@blueprint.alt_response(200, schema=_STATE, description="Ended within `wait`.")
def create_experiment(query: dict[str, Any]) -> Response:
    """Submit an experiment"""
    document = read_json()
    experiment_id = submit(document, idempotency(document))
    del document  # It may be large, and the wait long.
    with suppress(TooManyWaiters, StoreUnavailable):  # It is accepted, so its id must be returned.
        _wait_for(experiment_id, query["wait"])
    state = _describe(experiment_id)
    status = 200 if query["wait"] and state["status"] not in UNFINISHED else 202
    location = f"{request.script_root}/v1/experiments/{experiment_id}"
    return json_response(state, status, {"Location": location})


@blueprint.route("", methods=["GET"])
@blueprint.arguments(schemas.PageQuery(), location="query")
@blueprint.response(200, experiment_schemas.ExperimentPageSchema)
def list_experiments(query: dict[str, Any]) -> Response:
    """List experiments

    Newest first, without their results.
    """
    newest = partial(experiments.newest, service().database, owner())
    return json_response(schemas.page(query, newest, summarise))


@blueprint.route("/<id:experiment_id>", methods=["GET"])
@blueprint.arguments(schemas.WaitQuery(), location="query")
@blueprint.response(200, _STATE)
def get_experiment(query: dict[str, Any], experiment_id: str) -> Response:
    """Read an experiment

    While it runs, the figures are those of the runs that have ended.
    """
    _wait_for(find(experiment_id).id, query["wait"])
    return json_response(_describe(experiment_id))


@blueprint.route("/<id:experiment_id>/cancel", methods=["POST"])
@blueprint.response(200, _STATE)
def cancel_experiment(experiment_id: str) -> Response:
    """Stop an experiment and keep the runs that have ended"""
    cancel(experiment_id)
    return json_response(_describe(experiment_id))


@blueprint.route("/<id:experiment_id>", methods=["DELETE"])
@blueprint.response(204)
def delete_experiment(experiment_id: str) -> Response:
    """Delete an experiment and its jobs, and stop those that are running"""
    experiments.delete(service().database, find(experiment_id).id)
    return Response(status=204)


def _add_download(name: str, download: Download) -> None:
    @blueprint.route(f"/<id:experiment_id>/{name}", endpoint=name.replace(".", "_"))
    @blueprint.doc(summary=download.summary)
    @blueprint.response(200, {"type": "string"}, content_type=download.media_type)
    def view(experiment_id: str) -> Response:
        text = download.write(read_report(find(experiment_id)))
        return attachment(text, download.media_type, f"{experiment_id}-{name}")


for _name, _download in DOWNLOADS.items():
    _add_download(_name, _download)
