"""Ask and tell: the routes of a job whose objective the caller evaluates."""

from functools import partial
from typing import Any

from flask import Response, current_app, request
from flask_smorest import Blueprint
from marshmallow import Schema, fields, validate

from api.experiments.sheets import write_csv
from api.external import ExternalJob, ExternalJobs
from api.routes import schemas
from api.routes.jobs import find, has_ended, plan_for, summarise
from api.store import jobs, trials
from api.store.jobs import STATUSES, Job
from api.strict_json import dumps
from api.web.bodies import attachment, idempotency, json_response, read_json
from api.web.context import charge_cpu, owner, service, web
from api.web.errors import Problem
from engine import DocumentError
from engine.continuous.problem.outcome import Outcome, read_outcome
from engine.job.plan import Plan
from engine.spec.fields import ABSENT, REQUIRED, Strict, load, raw, whole

blueprint = Blueprint(
    "trials",
    __name__,
    url_prefix="/v1/jobs/<id:job_id>",
    description="Evaluate the points of a job with an `external` objective.",
)

MOST_TOLD_AT_ONCE = 10_000
_NUMBER = {"type": ["number", "null"]}


class AskSchema(Strict):
    count = whole(1, "The most trials to hand out.", minimum=1)


class ToldTrialSchema(Strict):
    id = whole(REQUIRED, "As `ask` gave it.")
    value = fields.Raw(
        required=True, allow_none=True, metadata={"description": "Null if it failed.", **_NUMBER}
    )
    constraints = raw(ABSENT, "Each holds at 0 or below.", type="array", items=_NUMBER)
    x = raw(ABSENT, "Ignored, so that a trial can be sent back.", type="array", items=_NUMBER)
    variables = raw(ABSENT, "Ignored too.", type="object")


class TellSchema(Strict):
    trials = fields.List(fields.Nested(ToldTrialSchema), required=True)


class TrialSchema(Schema):
    id = fields.Integer(required=True)
    x = fields.List(fields.Float(), required=True)
    variables = fields.Dict(values=fields.Float())


class AskedSchema(Schema):
    status = fields.String(required=True, validate=validate.OneOf(STATUSES))
    trials = fields.List(fields.Nested(TrialSchema), required=True)


class ListedTrialSchema(TrialSchema):
    status = fields.String(required=True, validate=validate.OneOf(("pending", "told", "failed")))
    value = fields.Float(required=True, allow_none=True)
    constraints = fields.List(fields.Float(allow_none=True))


class TrialListSchema(Schema):
    trials = fields.List(fields.Nested(ListedTrialSchema), required=True)


def _external(job: Job) -> ExternalJob:
    def plan() -> Plan:
        document = jobs.read_part(service().database, job, "request")
        if document is None or "external" not in document["objective"]:
            raise Problem(409, "This job has no trials: its objective is not `external`.")
        return plan_for(document)

    known: ExternalJobs = current_app.extensions.setdefault("external", ExternalJobs(service()))
    return known.get(job, plan)


@blueprint.route("/ask", methods=["POST"])
@blueprint.doc(
    requestBody=schemas.json_body(AskSchema, several={"count": 8}) | {"required": False},
)
@blueprint.arguments(schemas.WaitQuery(), location="query")
@blueprint.response(200, AskedSchema)
def ask(query: dict[str, Any], job_id: str) -> Response:
    """Take points to evaluate

    The list is short or empty while other trials are out, and empty once the job has ended.
    With `wait`, an empty answer is held back until a trial is free or the job ends.
    """
    job = find(job_id)
    external = _external(job)
    has_body = request.content_length or "Transfer-Encoding" in request.headers
    body = load(AskSchema, read_json() if has_body else {})
    repeat = idempotency(body)
    take = partial(external.ask, body["count"], repeat, charge_cpu=charge_cpu)
    handed = take(running=not has_ended(job))
    job = find(job_id)
    if not handed and query["wait"] and not has_ended(job):
        with web().waiters.add(job_id, owner()) as waiter:
            for _ in waiter.looks(query["wait"]):
                handed = take(running=True)
                if has_ended(job := find(job_id)) or handed:
                    break
    return json_response({"status": job.status, "trials": handed})


@blueprint.route("/tell", methods=["POST"])
@blueprint.doc(requestBody=schemas.json_body(TellSchema, one={"trials": [{"id": 1, "value": 1.2}]}))
@blueprint.response(200, schemas.JobSummarySchema)
def tell(job_id: str) -> Response:
    """Report the values of trials

    They are on disk before the answer comes. Telling the same again is harmless, and another
    value for a trial is a 409.
    """
    external = _external(find(job_id))
    conflicts = external.tell(_read_told(read_json(), external.objective.constraint_count))
    if conflicts:
        trial, kept = next(iter(conflicts.items()))
        raise Problem(
            409,
            f"Trial {trial} was already told as {dumps(kept.to_json())}, which stands. The values "
            "of any trials that were still untold have been stored.",
        )
    return json_response(summarise(find(job_id)))


def _read_told(body: Any, constraint_count: int) -> list[tuple[int, Outcome]]:
    listed = body.get("trials") if isinstance(body, dict) else None
    if isinstance(listed, list) and len(listed) > MOST_TOLD_AT_ONCE:
        raise DocumentError.at("trials", f"At most {MOST_TOLD_AT_ONCE:,} can be told at once.")
    return [
        (entry["id"], read_outcome(entry, constraint_count, f"trials.{index}"))
        for index, entry in enumerate(load(TellSchema, body)["trials"])
    ]


def _listed(job_id: str) -> tuple[ExternalJob, list[dict[str, Any]]]:
    external = _external(find(job_id))
    return external, list(map(external.describe, trials.handed_out(service().database, job_id)))


@blueprint.route("/trials", methods=["GET"])
@blueprint.response(200, TrialListSchema)
def list_trials(job_id: str) -> Response:
    """List every point that has been handed out, with its value

    The list can be given as the `history` of another job.
    """
    return json_response({"trials": _listed(job_id)[1]})


@blueprint.route("/trials.csv", methods=["GET"])
@blueprint.response(200, {"type": "string"}, content_type="text/csv")
def download_trials(job_id: str) -> Response:
    """Download the trials as CSV"""
    external, listed = _listed(job_id)
    objective = external.objective
    names = objective.variables or [f"x{j}" for j in range(objective.dimension)]
    limits = [f"constraint_{c}" for c in range(objective.constraint_count)]
    own = [
        f"trial {name}" if name in names else name for name in ("id", "status", "value", *limits)
    ]
    rows = (
        [t["id"], t["status"], *t["x"], t["value"], *t.get("constraints", [None] * len(limits))]
        for t in listed
    )
    content = write_csv([*own[:2], *names, *own[2:]], rows)
    return attachment(content, "text/csv", f"{job_id}-trials.csv")
