"""A request gives the same bits on older CPUs, which QEMU's user mode stands in for."""

import json
import platform
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import engine
from engine.job.registry import ALGORITHMS

SCRIPT = """
import json, sys
import engine
from engine.core.memory import build_info
results = [engine.solve(job) for job in json.load(sys.stdin)]
found = [
    [r.value, r.x, r.tour, getattr(r, "lower_bound", None), r.details, r.trace["value"]]
    for r in results
]
print(json.dumps([build_info(), found]))
"""
CITIES = [[k * k * 37 % 101 - 50, k * k * k % 173] for k in range(40)]
WRITTEN = "sum(exp(sin(v)) + abs(v)^1.3 + atan(v) * log(2 + cos(v)) for v in x)"


def jobs():
    rugged = {"benchmark": "ackley", "dimension": 9, "shift": 1, "rotate": 2}
    tours = {"cities": CITIES, "metric": "haversine"}
    cases = {
        "continuous": (rugged, 1500),
        "tour": (tours, 30),
        "medians": (tours | {"medians": 4, "capacity": 11}, 30),
        "clustering": ({"rows": CITIES, "clusters": 3}, 5),
        "patterns": ({"patterns": ["0110" * 20, "0010" * 20]}, 1500),
    }
    for spec in ALGORITHMS:
        objective, budget = cases[spec.kind]
        yield {"objective": objective, "algorithm": spec.name, "stop": {"evaluations": budget}}
    for more in (
        {"objective": rugged | {"noise": {"sigma": 1}}},
        {"objective": {"benchmark": "gmpb"}, "schedule": {"every": 500}},
        {
            "objective": {"benchmark": "ellipsoid"},
            "schedule": {"every": 500, "change": {"type": "circular"}},
        },
        {
            "objective": {
                "expression": WRITTEN,
                "bounds": [[-3, 3]] * 5,
                "constraints": ["x[0] >= 1"],
            }
        },
        {"objective": rugged, "algorithm": "bbpso", "parameters": {"jump": "zaslavskii"}},
    ):
        yield more | {"stop": {"evaluations": 1500}}
    # Above 300 points in the plane, the lower bound has a kernel of its own for distances.
    plane = [[k * k * 37 % 1009, k * k * k % 1013] for k in range(310)]
    yield {"objective": {"cities": plane}, "stop": {"evaluations": 20}}


def run(*emulator):
    finished = subprocess.run(
        [*emulator, sys.executable, "-c", SCRIPT],
        input=json.dumps([job | {"seed": 1} for job in jobs()]),
        cwd=Path(engine.__file__).parent.parent,
        capture_output=True,
        text=True,
    )
    assert finished.returncode == 0, finished.stderr
    return json.loads(finished.stdout)


@pytest.mark.skipif(
    platform.machine() != "x86_64" or not shutil.which("qemu-x86_64"),
    reason="needs x86-64 and qemu-x86_64 (Debian: qemu-user)",
)
@pytest.mark.parametrize(("cpu", "kernels"), [("Nehalem", "baseline"), ("Haswell", "avx2")])
def test_results_do_not_depend_on_the_cpu(cpu, kernels):
    native_build, native = run()
    if native_build["instruction_set"] == "baseline":
        pytest.skip("this CPU or build has the baseline kernels alone")
    build, emulated = run("qemu-x86_64", "-cpu", cpu)
    assert build["instruction_set"] == kernels
    assert [job for job, a, b in zip(jobs(), native, emulated, strict=True) if a != b] == []
