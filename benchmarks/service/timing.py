"""The job, the client and the clock that the benchmarks of the service share."""

import json
import time
from collections.abc import Callable
from http.client import HTTPConnection
from statistics import median
from typing import Any

from tests.support.deployment import Deployment

TRIVIAL = {
    "objective": {"benchmark": "sphere", "dimension": 2},
    "algorithm": "pso",
    "stop": {"evaluations": 100},
    "seed": 1,
}


class Connection(HTTPConnection):
    """The lightest client at hand, so that its own time does not flatter a ratio."""

    def __init__(self, service: Deployment) -> None:
        super().__init__(service.url.removeprefix("http://"))

    def call(self, path: str, document: Any = None) -> Any:
        body = None if document is None else json.dumps(document).encode()
        self.request("POST" if body else "GET", path, body)
        response = self.getresponse()
        content = response.read()
        assert response.status in (200, 202), content
        return json.loads(content)

    def solve(self, document: Any) -> None:
        assert self.call("/v1/jobs?wait=60", document)["status"] == "succeeded"


def alternate(rounds: int, *calls: Callable[[], object], repeats: int = 1) -> list[float]:
    """The median seconds of each call."""
    return [median(taken) for taken in time_in_turns(rounds, *calls, repeats=repeats)]


def time_in_turns(rounds: int, *calls: Callable[[], object], repeats: int = 1) -> list[list[float]]:
    """The seconds of each call. They take turns, so that all meet the same noise."""
    times: list[list[float]] = [[] for _ in calls]
    for _ in range(rounds):
        for call, taken in zip(calls, times, strict=True):
            for _ in range(repeats):
                started = time.perf_counter()
                call()
                taken.append(time.perf_counter() - started)
    return times
