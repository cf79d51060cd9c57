"""Query strings and responses. The job document's own schema is the engine's."""

import difflib
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from flask import Request
from flask_smorest import Blueprint
from marshmallow import INCLUDE, Schema, ValidationError, fields, pre_load, validate

from api.routes.instance_summary import CitySchema
from api.store.database import Row
from api.store.jobs import STATUSES
from api.strict_json import timestamp as timestamp
from engine.job.registry import SOLUTION_FIELDS
from engine.spec.fields import Direct

LONGEST_WAIT_SECONDS = 60
MOST_FILTERS = 10


def _about(description: str, **options: Any) -> dict[str, Any]:
    return {"metadata": {"description": description}, **options}


class Query(Direct):
    """Refuses unknown parameters, which webargs would ignore."""

    @pre_load
    def _refuse_unknown(self, data: Mapping[str, Any], **_: Any) -> Mapping[str, Any]:
        errors = {}
        for name in [name for name in data if name not in self.fields][:10]:
            near = difflib.get_close_matches(name[:100], self.fields, n=1)
            errors[name] = ["Unknown parameter." + (f" Did you mean {near[0]!r}?" if near else "")]
        if errors:
            raise ValidationError(errors)
        return data


@Blueprint.ARGUMENTS_PARSER.location_loader("query")
def query_of(request: Request, schema: Schema) -> dict[str, Any]:
    """The parameters, each with its first value, or with all where the schema has a list."""
    return {
        name: values if isinstance(schema.fields.get(name), fields.List) else values[0]
        for name, values in request.args.lists()
    }


class WaitQuery(Query):
    wait = fields.Float(
        load_default=0,
        validate=validate.Range(0, LONGEST_WAIT_SECONDS),
        **_about("Seconds to wait for the end."),
    )


class PageQuery(Query):
    limit = fields.Integer(load_default=50, validate=validate.Range(1, 1000))
    cursor = fields.String(
        load_default="",
        validate=validate.Regexp(r"^[0-9]{0,18}$", error="Must be the `next` of an earlier page."),
        **_about("The `next` of the page before."),
    )


def _is_status(value: str) -> None:
    if value:  # An empty one asks for all.
        validate.OneOf(STATUSES)(value)


class JobsQuery(PageQuery):
    status = fields.List(
        fields.String(validate=_is_status, metadata={"enum": list(STATUSES)}),
        **_about("Any of these."),
    )
    name = fields.String(**_about("Exactly this name."))
    tag = fields.List(
        fields.String(), validate=validate.Length(max=MOST_FILTERS), **_about("All of these.")
    )
    metadata = fields.List(
        fields.String(validate=validate.Regexp(r"[^:]*:", error="Must look like KEY:VALUE.")),
        validate=validate.Length(max=MOST_FILTERS),
        **_about("`KEY:VALUE`, for an entry that is neither a list nor an object. All of these."),
    )
    experiment = fields.String(
        validate=validate.Regexp(r"^(none|[0-9a-f]{32})$", error="Must be an id, or `none`."),
        **_about("The runs of this experiment; `none` leaves out all runs."),
    )


def page(
    query: Mapping[str, Any],
    newest: Callable[..., Sequence[Row]],
    describe: Callable[[Row], Any],
) -> dict[str, Any]:
    """Answer a PageQuery from `newest(limit=, before=)`, whose rows have a `serial`."""
    limit = query["limit"]
    rows = newest(limit=limit + 1, before=int(query["cursor"]) if query["cursor"] else None)
    return {
        "items": [describe(row) for row in rows[:limit]],
        "next": str(rows[limit - 1].serial) if len(rows) > limit else None,
    }


class Open(Schema):
    """An object that may hold more fields than are listed."""

    class Meta:
        unknown = INCLUDE


class ProblemSchema(Schema):
    type = fields.String(required=True)
    title = fields.String(required=True)
    status = fields.Integer(required=True)
    detail = fields.String(required=True)
    errors = fields.Dict(
        values=fields.List(fields.String()), **_about("Messages, by the path of each bad field.")
    )


class SolutionSchema(Open.from_dict(dict(SOLUTION_FIELDS))):  # type: ignore[misc]
    value = fields.Float(allow_none=True, **_about("The true value, without noise or penalty."))


class ProgressSchema(SolutionSchema):
    evaluations = fields.Integer(required=True)
    iterations = fields.Integer()
    seconds = fields.Float()
    epoch = fields.Integer()
    fraction = fields.Float(**_about("The share of the nearest limit that has been used."))


class ResultSchema(SolutionSchema):
    optimum = fields.Float(allow_none=True, **_about("Null unless it is really known."))
    gap = fields.Float(allow_none=True)
    feasible = fields.Boolean()
    observed = fields.Float(allow_none=True, **_about("The value that a noisy run saw."))
    evaluations = fields.Integer(required=True)
    iterations = fields.Integer(required=True)
    seconds = fields.Float(required=True)
    stopped = fields.String(required=True, **_about("What ended the run."))
    alternatives = fields.List(fields.Nested(SolutionSchema))
    epochs = fields.List(fields.Nested(SolutionSchema))
    offline_error = fields.Float(allow_none=True)
    jumps = fields.Dict(**_about("How many jumps a swarm `made`, and how many were `successful`."))
    warnings = fields.List(fields.String())


class ChangeCountSchema(Schema):
    accepted = fields.Integer(required=True)
    applied = fields.Integer(required=True, **_about("How many `progress` and `result` reflect."))


class DeliverySchema(Schema):
    url = fields.String(required=True)
    status = fields.String(
        required=True, validate=validate.OneOf(("pending", "delivered", "failed"))
    )
    attempts = fields.Integer(required=True)
    response_status = fields.Integer(required=True, allow_none=True, **_about("The latest."))
    error = fields.String(required=True, allow_none=True, **_about("Why the latest failed."))
    attempted_at = fields.DateTime(required=True, allow_none=True)


class JobSummarySchema(Schema):
    id = fields.String(required=True)
    status = fields.String(required=True, validate=validate.OneOf(STATUSES))
    name = fields.String(required=True, allow_none=True)
    tags = fields.List(fields.String(), required=True)
    metadata = fields.Dict(required=True)
    title = fields.String(required=True, **_about("The objective in a few words."))
    algorithm = fields.String(required=True)
    experiment = fields.String(required=True, allow_none=True)
    created_at = fields.DateTime(required=True)
    started_at = fields.DateTime(required=True, allow_none=True)
    finished_at = fields.DateTime(required=True, allow_none=True)
    attempts = fields.Integer(required=True, **_about("How many times the job has been started."))
    changes = fields.Nested(ChangeCountSchema, required=True)
    progress = fields.Nested(ProgressSchema, required=True)
    result = fields.Nested(ResultSchema, required=True, allow_none=True)
    error = fields.String(required=True, allow_none=True, **_about("Why the job failed."))
    webhook = fields.Nested(DeliverySchema, required=True, allow_none=True)


class JobStateSchema(JobSummarySchema):
    request = fields.Dict(
        required=True,
        **_about("The document with its defaults and seed: post it to repeat the run."),
    )
    warnings = fields.List(
        fields.String(), required=True, **_about("Likely slips in the document, and guesses made.")
    )


class JobPageSchema(Schema):
    items = fields.List(fields.Nested(JobSummarySchema), required=True)
    next = fields.String(required=True, allow_none=True)


class InstanceSchema(Schema):
    id = fields.String(required=True, **_about('Use it as `{"objective": {"instance": ID}}`.'))
    name = fields.String(required=True)
    dimension = fields.Integer(required=True)
    metric = fields.String(required=True)
    symmetric = fields.Boolean(required=True)
    columns = fields.Dict(
        keys=fields.String(), values=fields.String(), **_about("The heading used for each role.")
    )
    missing_roads = fields.Integer(**_about("How many ways between two cities have no road."))
    stops = fields.List(fields.Nested(CitySchema), **_about("The first few, as they were read."))
    warnings = fields.List(fields.String(), required=True)
    created_at = fields.DateTime(required=True)


class InstancePageSchema(Schema):
    items = fields.List(fields.Nested(InstanceSchema), required=True)
    named = fields.List(fields.String(), required=True, **_about('For `{"tsplib": NAME}`.'))
    next = fields.String(required=True, allow_none=True)


class EntrySchema(Open):
    name = fields.String(required=True)


class CatalogueSchema(Schema):
    items = fields.List(fields.Nested(EntrySchema), required=True)


class ValuesSchema(Schema):
    values = fields.List(fields.Float(allow_none=True), required=True)


class HealthSchema(Schema):
    status = fields.String(required=True)


def json_body(schema: Any, **examples: Any) -> dict[str, Any]:
    """Documents a body that the engine validates itself."""
    named = {name: {"value": value} for name, value in examples.items()}
    return {
        "required": True,
        "content": {"application/json": {"schema": schema, "examples": named}},
    }
