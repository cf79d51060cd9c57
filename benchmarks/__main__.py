"""Runs every benchmark, or those named, and rewrites their sections of the docs."""

import os
import re
import subprocess
import sys
import time
from pathlib import Path

from benchmarks.report import hardware, publish, table

_ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}


def benchmark_names() -> list[str]:
    folder = Path(__file__).parent
    modules = [
        f"{path.parent.name}.{path.stem}"
        for path in folder.glob("*/[!_]*.py")
        if re.search(r"(?m)^def main\(", path.read_text())
    ]
    return sorted(modules + [path.parent.name for path in folder.glob("*/__main__.py")])


def main(chosen: list[str]) -> int:
    known = benchmark_names()
    if unknown := set(chosen) - set(known):
        print(f"Unknown: {', '.join(unknown)}. Choose from: {', '.join(known)}", file=sys.stderr)
        return 2
    if not chosen:
        publish("Hardware", f"{hardware()}.")
    failed, minutes = [], {}
    for name in chosen or known:
        print(f"== {name}", flush=True)
        command, started = [sys.executable, "-m", f"benchmarks.{name}"], time.monotonic()
        if subprocess.run(command, env=os.environ | _ONE_THREAD).returncode:
            failed.append(name)
        minutes[name] = (time.monotonic() - started) / 60
        print(f"== {name} took {minutes[name]:.1f} minutes", flush=True)
    minutes["All"] = sum(minutes.values())
    print(table(["Program", "Minutes"], ([name, f"{took:.1f}"] for name, took in minutes.items())))
    if failed:
        print(f"Did not finish, and left their figures alone: {', '.join(failed)}", file=sys.stderr)
    return int(bool(failed))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
