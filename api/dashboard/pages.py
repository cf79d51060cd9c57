"""The overview, and the pages of one job and one experiment."""

from functools import partial
from typing import Any

import orjson
from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from marshmallow import Schema, ValidationError

from api.dashboard import search, trials
from api.dashboard.wording import curl_line
from api.experiments.downloads import DOWNLOADS
from api.experiments.table import tabulate
from api.plots.job_pictures import DESCRIPTIONS, JobPictures
from api.routes import control, experiments, jobs, schemas
from api.solutions.figures import ENDINGS, effort, findings
from api.solutions.formats import formats_of
from api.solutions.tables import tables_of
from api.store import experiments as experiment_store
from api.store.jobs import STATUSES, UNFINISHED
from api.store.listings import NO_EXPERIMENT
from api.web.context import owner, service
from api.web.errors import Problem
from engine import DocumentError
from engine.continuous.problem.external import ExternalObjective
from engine.job.registry import KINDS

blueprint = Blueprint("pages", __name__)

_PAGE_LENGTH = 25
_RECENT_EXPERIMENTS = 5
_MOST_ROWS = 300


def _query(schema: type[Schema]) -> dict[str, Any]:
    """Links gain parameters on their way through chats and mail, so unknown ones are ignored."""
    loader = schema()
    known = {k: v for k, v in schemas.query_of(request, loader).items() if k in loader.fields}
    try:
        return dict(loader.load({"limit": _PAGE_LENGTH} | known))
    except ValidationError as error:
        raise DocumentError.from_validation(error) from None


def _experiment_page(query: dict[str, Any]) -> dict[str, Any]:
    newest = partial(experiment_store.newest, service().database, owner())
    return schemas.page(query, newest, lambda row: experiments.summarise(row) | {"row": row})


@blueprint.get("/")
def overview() -> str:
    query = _query(schemas.JobsQuery) | {"experiment": NO_EXPERIMENT}
    words, tags = request.args.get("q", "").strip(), query.get("tag", [])
    if words:
        rows, older = search.find(words, set(query.get("status", ())) - {""}, tags), None
    else:
        page = schemas.page(query, jobs.matching(query), lambda job: job)
        rows, older = search.described(page["items"]), page["next"]
    return render_template(
        "overview.html",
        jobs=[row | {"figures": orjson.loads(row["job"].headline or "{}")} for row in rows],
        older=older,
        experiments=_experiment_page({"limit": _RECENT_EXPERIMENTS, "cursor": ""}),
        statuses=STATUSES,
        filters={"status": query.get("status", [""])[0] or None, "q": words or None, "tag": tags},
        search=search,
        live=not words or any(row["job"].status in UNFINISHED for row in rows),
    )


@blueprint.get("/experiments")
def experiment_list() -> str:
    page = _experiment_page(_query(schemas.PageQuery))
    return render_template("experiments.html", experiments=page, live=True)


@blueprint.get("/jobs/<id:job_id>")
def job(job_id: str) -> str:
    row = jobs.find(job_id)
    pictures, kind = JobPictures(service().database, row, jobs.plan_for), KINDS[row.kind]
    found, live = pictures.found, row.status in UNFINISHED
    objective = pictures.plan.objective if pictures.plan else None
    tables, commands = tables_of(kind, objective, found, _MOST_ROWS), None
    if isinstance(objective, ExternalObjective):
        tables.append(trials.trial_table(job_id, objective, found.get("x")))
        commands = trials.ask_and_tell(job_id, objective) if live else None
    own = [each for each in pictures.kinds if each not in ("convergence", "tracking", "landscape")]
    return render_template(
        "job.html",
        **search.described([row])[0],
        webhook=orjson.loads(row.webhook or "null"),
        document=pictures.request,
        found=found,
        ending=ENDINGS.get(found.get("stopped", "")),
        warnings=found.get("warnings") or orjson.loads(row.warnings or "[]"),
        figures=[*findings(kind, objective, found), *effort(found)],
        tables=tables,
        ask_and_tell=commands,
        kinds={each: DESCRIPTIONS[each] for each in pictures.kinds},
        leading_picture=next(iter(own), None),
        downloads=formats_of(objective) if objective and tables else [],
        curl=curl_line("jobs", job_id, pictures.request),
        live=live,
    )


@blueprint.post("/jobs/<id:job_id>/cancel")
def cancel_job(job_id: str) -> ResponseReturnValue:
    control.cancel(job_id)
    return redirect(url_for(".job", job_id=job_id), 303)


@blueprint.route("/jobs/<id:job_id>/delete", methods=["GET", "POST"])
def delete_job(job_id: str) -> ResponseReturnValue:
    if request.method == "POST":
        control.delete(job_id)
        return redirect(url_for(".overview"), 303)
    name, back = search.described([jobs.find(job_id)])[0]["name"], url_for(".job", job_id=job_id)
    return render_template("delete.html", noun="job", name=name, back=back)


@blueprint.get("/experiments/<id:experiment_id>")
def experiment(experiment_id: str) -> str:
    row = experiments.find(experiment_id)
    report = experiments.read_report(row)
    chosen = request.args.get("objective", 0, type=int)
    if not 0 <= chosen < len(report.layout.objectives):
        raise Problem(404, "This experiment has no such objective.")
    label = report.layout.objectives[chosen].label
    return render_template(
        "experiment.html",
        experiment=row,
        report=report,
        table=tabulate(report),
        chosen=chosen,
        summary=[each for each in report.summary if each["objective"] == label],
        comparisons=[each for each in report.comparisons if each["objective"] == label],
        runs=[run for run in report.runs if run.place.objective == chosen],
        downloads=DOWNLOADS,
        curl=curl_line("experiments", experiment_id, orjson.loads(row.request)),
        live=report.state["status"] in UNFINISHED,
    )


@blueprint.post("/experiments/<id:experiment_id>/cancel")
def cancel_experiment(experiment_id: str) -> ResponseReturnValue:
    experiments.cancel(experiment_id)
    return redirect(url_for(".experiment", experiment_id=experiment_id), 303)


@blueprint.route("/experiments/<id:experiment_id>/delete", methods=["GET", "POST"])
def delete_experiment(experiment_id: str) -> ResponseReturnValue:
    row = experiments.find(experiment_id)
    if request.method == "POST":
        experiment_store.delete(service().database, row.id)
        return redirect(url_for(".overview"), 303)
    back = url_for(".experiment", experiment_id=experiment_id)
    return render_template("delete.html", noun="experiment", name=row.name, back=back)
