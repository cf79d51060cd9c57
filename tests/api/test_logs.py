"""The lines of the log, and the times in them and in responses."""

import json
import logging
import random
import subprocess
import sys
from datetime import UTC, datetime

import pytest

from api import logs
from api.strict_json import timestamp
from tests.support import ROOT

PROGRAM = """
import logging, sys
from api import logs
logs.configure(sys.argv[1])
logs.routine("same", {"job": "a\\nb"})
logging.getLogger("api").info("same", extra={"job": "a\\nb"})
logging.getLogger("api").error("failed", exc_info=KeyError("why"))
"""


def lines(log_format):
    command = [sys.executable, "-c", PROGRAM, log_format]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stderr.splitlines()


def test_a_routine_line_looks_like_any_other():
    routine, other, failure = (json.loads(line) | {"time": 0, "pid": 0} for line in lines("json"))
    assert routine == {"time": 0, "level": "info", "pid": 0, "message": "same", "job": "a\nb"}
    assert (other, failure["exception"]) == (routine, "KeyError: 'why'")
    *headed, trace = lines("text")
    assert [line[9:] for line in headed] == ["info same job='a\\nb'"] * 2 + ["error failed"]
    assert trace == "KeyError: 'why'"


def test_a_program_with_its_own_logging_gets_the_routine_lines(caplog, monkeypatch):
    monkeypatch.setattr(logs, "_line", None)
    with caplog.at_level(logging.INFO, "api"):
        logs.routine("job started", {"job": "a"})
    assert [(record.message, record.job) for record in caplog.records] == [("job started", "a")]


@pytest.mark.parametrize("log_format", ["auto", "json"])
def test_without_stderr_no_line_goes_to_the_file_that_took_its_number(log_format, tmp_path):
    program = f"file = open({str(tmp_path / 'other')!r}, 'w'); assert file.fileno() == 2{PROGRAM}"
    command = ["sh", "-c", '"$@" 2>&-', "sh", sys.executable, "-c", program, log_format]
    assert subprocess.run(command, cwd=ROOT, stdin=subprocess.DEVNULL).returncode == 0
    assert (tmp_path / "other").read_text() == ""


def test_times_are_written_as_datetime_writes_them():
    rng = random.Random(1)
    for seconds in [0, 1.9999996, 951782400.001, *(rng.randrange(2**43) / 4096 for _ in range(99))]:
        expected = datetime.fromtimestamp(seconds, UTC).isoformat(timespec="milliseconds")
        assert timestamp(seconds) == expected.replace("+00:00", "Z")
