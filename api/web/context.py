"""How a view reaches the service, and learns who is calling."""

from dataclasses import dataclass

from flask import Flask, current_app, g

from api.service import Service
from api.web.keys import Allowance, Keys
from api.web.metrics import RequestMetrics
from api.web.waiting import Waiters
from api.web.workload import Workload


@dataclass(frozen=True)
class Web:
    service: Service
    keys: Keys
    metrics_keys: Keys
    requests: Allowance
    cpu: Allowance
    waiters: Waiters
    workload: Workload
    metrics: RequestMetrics


def web_of(app: Flask) -> Web:
    found: Web = app.extensions["apicalis"]
    return found


def web() -> Web:
    # Reading an attribute through the proxy takes several times as long, and this is called often.
    return web_of(current_app._get_current_object())  # type: ignore[attr-defined]


def service() -> Service:
    return web().service


def owner() -> str:
    """Whose jobs this request may see: a hash of its key, or "" on a service without keys."""
    name: str = g.owner
    return name


def charge_cpu(seconds: float) -> None:
    """Adds what another thread has spent on this request to the CPU time that its key pays for."""
    g.cpu_before -= seconds
