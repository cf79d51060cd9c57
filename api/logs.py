"""Structured logs on stderr. What a call passes as `extra` becomes fields of the line."""

import json
import logging
import os
import sys
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import lru_cache

_STANDARD_FIELDS = {*vars(logging.makeLogRecord({})), "message", "asctime"}
_ENCODER = json.JSONEncoder(default=str)

Fields = Mapping[str, object]


def utc_time(seconds: float) -> str:
    """A Unix time as in ISO 8601, to the millisecond and without the zone."""
    second, microseconds = divmod(round(seconds * 1e6), 10**6)
    return f"{_utc_second(second)}.{microseconds // 1000:03}"


@lru_cache(maxsize=4)
def _utc_second(second: int) -> str:
    return time.strftime("%Y-%m-%dT%H:%M:%S", time.gmtime(second))


def _as_json(level: str, message: str, fields: Fields, trace: str) -> str:
    now = utc_time(time.time()) + "+00:00"
    line = {"time": now, "level": level, "pid": os.getpid(), "message": message, **fields}
    return _ENCODER.encode(line | {"exception": trace} if trace else line)


def _as_text(level: str, message: str, fields: Fields, trace: str) -> str:
    # Values are quoted, so that a caller's text cannot forge a line or steer the terminal.
    quoted = (f"{name}={value!r}" for name, value in fields.items())
    line = " ".join([time.strftime("%H:%M:%S"), level, message, *quoted])
    return f"{line}\n{trace}" if trace else line


_line: Callable[[str, str, Fields, str], str] | None = None  # until `configure`


class _Formatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        extras = {k: v for k, v in vars(record).items() if k not in _STANDARD_FIELDS}
        trace = self.formatException(record.exc_info) if record.exc_info else ""
        return (_line or _as_json)(record.levelname.lower(), record.getMessage(), extras, trace)


def routine(message: str, fields: Fields) -> None:
    """A line such as each request and each job has. `logging` would take three times as long."""
    if _line:
        line = _line("info", message, fields, "") + "\n"
        with suppress(OSError):
            os.write(2, line.encode(errors="backslashreplace"))
    else:
        logging.getLogger("api").info(message, extra=fields)


def configure(log_format: str) -> None:
    global _line
    if sys.stderr is None:  # It is closed, and descriptor 2 will be some other file or socket.
        return
    as_text = log_format == "text" or (log_format == "auto" and sys.stderr.isatty())
    _line = _as_text if as_text else _as_json
    handler = logging.StreamHandler()
    handler.setFormatter(_Formatter())
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    logging.getLogger("api").setLevel(logging.INFO)
    logging.captureWarnings(True)
