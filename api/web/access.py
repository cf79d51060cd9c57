"""Who may call: the key or session cookie, the Origin and Host rules, and each key's allowances.

A browser sends requests for any page that it shows, with its cookies and from inside the network.
So a request that does not carry a key itself must come from our own pages.
"""

import ipaddress
import math
import time
from collections.abc import Callable
from functools import lru_cache
from typing import TypeVar
from urllib.parse import urlsplit

from flask import current_app, g, request
from werkzeug.wrappers import Response

from api.web.context import service, web
from api.web.errors import Problem
from api.web.keys import ANONYMOUS, Caller

View = TypeVar("View", bound=Callable[..., object])

SESSION_COOKIE = "apicalis_session"
_METRICS = "probes.metrics"


def public(view: View) -> View:
    """Marks a view that needs no key, and so has no owner. Put it right below the route."""
    view.is_public = True  # type: ignore[attr-defined]
    return view


def sign_in(response: Response, key: str) -> bool:
    """Give a browser the session cookie for a key. False if the key is wrong."""
    caller = web().keys.by_key(key.strip())
    if caller:
        secure = request.is_secure or (request.origin or "").startswith("https:")
        seconds = math.ceil(service().settings.session_hours * 3600)
        response.set_cookie(
            SESSION_COOKIE,
            caller.session(int(time.time()) + seconds),
            max_age=seconds,
            path=request.script_root or "/",
            httponly=True,
            samesite="Lax",
            secure=secure,
        )
    return caller is not None


def sign_out(response: Response) -> None:
    response.delete_cookie(SESSION_COOKIE, path=request.script_root or "/")


def check() -> None:
    """Runs before every request, and sets its owner."""
    endpoint = request.endpoint or ""
    view = current_app.view_functions.get(endpoint)
    if getattr(view, "is_public", False) or endpoint.rpartition(".")[2] == "static":
        if request.method not in ("GET", "HEAD"):
            _refuse_other_origins()
        return
    if endpoint == _METRICS and web().metrics_keys.required:
        if not web().metrics_keys.by_key(_bearer() or ""):
            status = 403 if web().keys.by_key(_bearer() or "") else 401
            raise Problem(status, "The metrics need one of the service's --metrics-keys.")
        return
    g.caller = _identify()
    _charge(g.caller)
    g.owner = g.caller.owner


def _charge(caller: Caller) -> None:
    settings = service().settings
    if delay := web().requests.delay(caller, 1):
        limit = f"{settings.max_requests_per_minute} requests"
    elif delay := web().cpu.delay(caller):
        limit = f"{settings.max_cpu_per_minute:g} seconds of CPU time for a key's requests"
    else:
        return web().requests.charge(caller, 1)
    raise Problem(429, f"The limit is {limit} a minute.", retry_after=math.ceil(delay))


def _bearer() -> str | None:
    scheme, _, key = request.headers.get("Authorization", "").partition(" ")
    if scheme.lower() != "bearer":
        return None
    # WSGI gives a header's bytes as Latin-1.
    return key.strip().encode("latin-1").decode(errors="replace")


def _identify() -> Caller:
    keys = web().keys
    if not keys.required:
        _refuse_other_hosts()
        _refuse_other_origins()
        return ANONYMOUS
    if (key := _bearer()) is not None:
        if caller := keys.by_key(key):
            return caller
        raise Problem(401, "This API key is not known.")
    if caller := keys.by_session(request.cookies.get(SESSION_COOKIE, "")):
        _refuse_other_origins()
        return caller
    raise Problem(401, "Send an API key, as the header `Authorization: Bearer KEY`.")


def _refuse_other_hosts() -> None:
    """A foreign page becomes "same origin" if its owner points its DNS name at this address."""
    name, settings = _name_in(request.headers.get("Host", "localhost")), service().settings
    if name not in (None, "localhost", settings.host.lower(), *settings.host_names):
        raise Problem(
            403,
            "A service without API keys answers only to localhost, to IP addresses and to the "
            "names in --allowed-hosts.",
        )


@lru_cache(maxsize=16)
def _name_in(host: str) -> str | None:
    """The name in a Host header, or None if it holds an IP address."""
    name = ""
    try:
        name = urlsplit(f"//{host}").hostname or ""
        ipaddress.ip_address(name)
    except ValueError:
        return name
    return None


def _refuse_other_origins() -> None:
    headers = request.headers
    site, origin = headers.get("Sec-Fetch-Site"), headers.get("Origin")
    if site == "same-origin":  # The browser's own word, which holds behind a proxy too.
        return
    if origin is not None:
        foreign = origin.partition("://")[2].lower() != headers.get("Host", "").lower()
    else:
        follows_link = request.method == "GET" and headers.get("Sec-Fetch-Dest") == "document"
        foreign = site not in (None, "none") and not follows_link
    if foreign:
        raise Problem(403, "A web page on another origin may not use this service.")
