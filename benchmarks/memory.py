"""The peak memory of a task, in a process of its own."""

import multiprocessing
import resource
import sys
from multiprocessing.pool import Pool


def peak_megabytes() -> float:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (2**20 if sys.platform == "darwin" else 2**10)


def fresh_processes() -> Pool:
    """One for each task. A spawned process would start with its parent's peak of memory."""
    return multiprocessing.get_context("forkserver").Pool(1, maxtasksperchild=1)
