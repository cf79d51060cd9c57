"""How much memory this process has taken since some moment, whatever it took before."""

import os
import resource
import sys
from functools import cache


class MemoryGauge:
    def __init__(self) -> None:
        self._start = _resident()

    def growth(self) -> int:
        return _resident() - self._start


@cache
def _statm(pid: int) -> int:
    """Opened once in each process, whose `pid` is only the cache's key."""
    return os.open("/proc/self/statm", os.O_RDONLY)


def _resident() -> int:
    """Bytes in use, without mapped files. With no /proc only the peak is known, which may lag."""
    try:
        statm = _statm(os.getpid())
    except OSError:
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        return peak if sys.platform == "darwin" else peak * 1024
    _, resident, shared, *_ = map(int, os.pread(statm, 256, 0).split())
    return (resident - shared) * resource.getpagesize()
