"""The Flask application: its blueprints, and what surrounds every request."""

import math
import time
from collections.abc import Callable
from functools import partial
from typing import Any

from flask import Flask, Response, g, request

from api import dashboard, logs
from api.routes import BLUEPRINTS
from api.routes.openapi import OpenApi
from api.service import Service
from api.settings import MEGABYTE
from api.web import access, errors
from api.web.bodies import discard_rest
from api.web.context import Web, web
from api.web.keys import Allowance, Keys
from api.web.metrics import RequestMetrics
from api.web.prefix import under_prefix
from api.web.waiting import Waiters
from api.web.workload import Workload

_PROBES = ("/healthz", "/readyz", "/metrics")
_FREE_CPU_SECONDS = 0.02  # of each request. The limit on their rate covers that much.


class _App(Flask):
    def ensure_sync(self, func: Callable[..., Any]) -> Callable[..., Any]:
        """Nothing here is async. Flask would inspect each hook and wrapper, at every request."""
        return func


def create_app(service: Service) -> Flask:
    settings = service.settings
    app = _App(__name__, static_folder=None)
    app.config["MAX_CONTENT_LENGTH"] = settings.max_body_mb * MEGABYTE + 1
    app.url_map.strict_slashes = False
    prefixed = under_prefix(app.wsgi_app, settings.prefix)
    app.wsgi_app = prefixed  # type: ignore[method-assign,assignment]
    openapi = OpenApi(app, keys_required=bool(settings.keys))
    for blueprint in [*BLUEPRINTS, dashboard.blueprint]:
        openapi.add(blueprint)
    errors.register(app, dashboard.page_for_stray)
    app.before_request(_begin)
    app.after_request(_end)
    app.teardown_request(Workload.dismiss)

    routes = [(m, rule.rule) for rule in app.url_map.iter_rules() for m in rule.methods or ()]
    shared = len(settings.keys) > 1
    app.extensions["apicalis"] = Web(
        service=service,
        keys=Keys(settings.keys),
        metrics_keys=Keys(settings.scrapers),
        requests=Allowance(len(settings.keys), settings.max_requests_per_minute),
        cpu=Allowance(len(settings.keys), settings.max_cpu_per_minute if shared else math.inf),
        waiters=Waiters(settings.max_waiters, shared=shared, hears_solvers=not settings.broker),
        workload=Workload(settings.max_waiters, shared=shared),
        metrics=RequestMetrics(routes, settings.web_workers),
    )
    return app


def _begin() -> None:
    g.started, g.cpu_before = time.perf_counter(), time.thread_time()
    access.check()
    if request.path not in _PROBES:
        web().workload.admit()


def _end(response: Response) -> Response:
    response.headers["X-Content-Type-Options"] = "nosniff"
    response.headers.setdefault("Cache-Control", "no-store")
    if response.status_code >= 400:
        response.call_on_close(partial(discard_rest, request.environ["wsgi.input"]))
    if (cpu := time.thread_time() - g.cpu_before - _FREE_CPU_SECONDS) > 0 and "caller" in g:
        web().cpu.charge(g.caller, cpu)
    seconds = time.perf_counter() - g.started
    method, rule = request.method, request.url_rule
    route = rule.rule if rule else "other"
    web().metrics.count((method, route), response.status_code, seconds)
    if route not in _PROBES:
        # The route, not the URL: a caller may have put a key in that by mistake.
        about = {"method": method, "route": route, "status": response.status_code}
        if "job_id" in g:
            about["job"] = g.job_id
        logs.routine("request", about | {"seconds": round(seconds, 4)})
    return response
