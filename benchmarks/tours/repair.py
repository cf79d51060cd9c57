"""How soon `auto` recovers from a change, beside solving the changed instance afresh."""

from statistics import median

import numpy as np

import engine
from benchmarks.report import publish, table
from benchmarks.tsplib import Tsplib
from engine.job.monitor import Monitor, Progress

RUNS = 30
JOB = {"objective": {"tsplib": "pr1002"}}
NEAR = 0.1  # percent


def replace_cities(solved: list[int], seed: int) -> dict[str, float]:
    """The changed instance's fresh solve, and the same change made to a solved run."""
    schedule = {"every": 1, "epochs": 2, "change": {"type": "cities", "share": 0.01}, "seed": seed}
    drawn = engine.solve(JOB | {"schedule": schedule}, library=Tsplib()).epochs[1]["changes"][0]
    event = {"add": drawn["add"], "remove": drawn["remove"]}
    job = JOB | {"seed": seed}
    fresh = engine.solve(job | {"schedule": {"events": [event | {"at": 0}]}}, library=Tsplib())
    job |= {"initial": solved, "stop": {"seconds": fresh.seconds / 2}}
    repaired = engine.solve(job | {"schedule": {"events": [event | {"at": 10}]}}, library=Tsplib())

    after = np.array(repaired.trace["epoch"]) == 1
    values, seconds = (np.array(repaired.trace[name])[after] for name in ("value", "seconds"))
    seconds -= seconds[0]
    fresh_values, fresh_seconds = (np.array(fresh.trace[name]) for name in ("value", "seconds"))
    early = max(fresh.seconds / 10, fresh_seconds[0])  # set-up may take longer than a tenth

    def gap(lengths: np.ndarray) -> float:
        return 100 * (lengths.min() / fresh.value - 1)

    return {
        "seconds": fresh.seconds,
        "fresh": gap(fresh_values[fresh_seconds <= early]),
        "tenth": gap(values[seconds <= fresh.seconds / 10]),
        "half": gap(values),
    }


class Dispatcher(Monitor):
    """Adds a stop whenever the last one has shown up in the progress."""

    def __init__(self) -> None:
        self.rng = np.random.default_rng(1)
        self.waits: list[float] = []
        self.now = 0.0
        self.sent: float | None = None

    def progress(self, progress: Progress) -> None:
        self.now = progress.seconds
        if self.sent is not None and len(progress.solution()["tour"]) > 1002 + len(self.waits):
            self.waits.append(self.now - self.sent)
            self.sent = None

    def changes(self, evaluations: int) -> list[dict]:
        if self.sent is not None or self.now < 0.5:
            return []
        self.sent = self.now
        return [{"add": [self.rng.uniform(2000, 11_000, 2).tolist()]}]

    def cancelled(self) -> bool:
        return len(self.waits) >= RUNS


def main() -> None:
    solved = engine.solve(JOB | {"seed": 1}, library=Tsplib()).tour
    runs = [replace_cities(solved, seed) for seed in range(RUNS)]
    dispatcher = Dispatcher()
    engine.solve(JOB | {"stop": {"seconds": 60}}, library=Tsplib(), monitor=dispatcher)

    def row(label: str, name: str) -> list[object]:
        gaps = np.array([run[name] for run in runs])
        shares = [f"{(gaps <= bar).sum()} of {RUNS}" for bar in (0, NEAR)]
        return [label, f"{median(gaps):.3f}%", f"{gaps.max():.3f}%", *shares]

    rows = [
        row("Fresh solve, a tenth of the way in", "fresh"),
        row("Repair, in a tenth of the time", "tenth"),
        row("Repair, in half the time", "half"),
    ]
    header = ["Run", "Median gap", "Worst gap", "As short or shorter", f"Within {NEAR}%"]
    publish(
        "Tours: repair after a change",
        f"`python -m benchmarks.tours.repair`: `auto` on pr1002, solved, when 1% of its cities are "
        "replaced. Gaps are to the tour of a fresh solve of the changed instance, which takes "
        f"{median(run['seconds'] for run in runs):.2f} s at the default budget. A live stop shows "
        f"in the engine's progress {median(dispatcher.waits):.2f} s after it is taken, at worst "
        f"{max(dispatcher.waits):.2f} s.\n\n" + table(header, rows),
    )


if __name__ == "__main__":
    main()
