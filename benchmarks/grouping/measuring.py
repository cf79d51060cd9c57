"""The CPU time and the memory of a job."""

import time
from collections.abc import Callable

import engine
from benchmarks.memory import fresh_processes, peak_megabytes


def timed(job: dict) -> tuple[engine.Result, float]:
    started = time.process_time()
    return engine.solve(job), time.process_time() - started


def _measure(make_job: Callable[..., dict], arguments: tuple) -> tuple[engine.Result, float, float]:
    engine.solve({"objective": {"cities": [[0, 0]], "medians": 1}})  # loads the modules
    idle = peak_megabytes()
    return *timed(make_job(*arguments)), peak_megabytes() - idle


def in_new_process(make_job: Callable[..., dict], *arguments) -> tuple[engine.Result, float, float]:
    """The result, the CPU seconds, and the megabytes by which the process's peak grew."""
    with fresh_processes() as pool:
        return pool.apply(_measure, (make_job, arguments))
