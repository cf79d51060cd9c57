"""How soon `auto` recovers from a change, beside solving the changed instance afresh."""

from statistics import median

import numpy as np

import engine
from benchmarks.report import hardware, publish, table
from benchmarks.tsplib import Tsplib
from engine.monitor import Monitor, Progress

RUNS = 30
JOB = {"objective": {"tsplib": "pr1002"}}
TOURS_AN_EPOCH = 10_000


def replace_cities(solved: list[int], seed: int) -> dict[str, float]:
    """The changed instance's fresh solve, and the same change made to a solved run."""
    schedule = {"every": 1, "epochs": 2, "change": {"type": "cities", "share": 0.01}, "seed": seed}
    drawn = engine.solve(JOB | {"schedule": schedule}, library=Tsplib()).epochs[1]["changes"][0]
    event = {"add": drawn["add"], "remove": drawn["remove"]}
    job = JOB | {"seed": seed}
    fresh = engine.solve(job | {"schedule": {"events": [event | {"at": 0}]}}, library=Tsplib())
    job |= {"initial": solved, "stop": {"evaluations": TOURS_AN_EPOCH}}
    repaired = engine.solve(job | {"schedule": {"events": [event | {"at": 10}]}}, library=Tsplib())

    after = np.array(repaired.trace["epoch"]) == 1
    values, seconds = (np.array(repaired.trace[name])[after] for name in ("value", "seconds"))
    seconds -= seconds[0]
    regained = seconds[values <= fresh.value].min(initial=np.inf)
    found = fresh.trace["seconds"][fresh.trace["value"].index(fresh.value)]
    early = values[seconds <= fresh.seconds / 10].min()
    return {
        "fresh": fresh.seconds,
        "found": found,
        "regained": regained,
        "gap": 100 * (early / fresh.value - 1),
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

    def middle(name: str) -> float:
        return median(run[name] for run in runs)

    def share_of(name: str) -> str:
        shares = [run["regained"] / run[name] for run in runs]
        return f"{median(shares):.3f}; at most 0.1 in {sum(s <= 0.1 for s in shares)} runs"

    rows = [
        ["A fresh solve, at the default budget", f"{middle('fresh'):.2f} s"],
        ["The fresh solve finds its last tour at", f"{middle('found'):.2f} s"],
        ["The repair is as short as that tour after", f"{middle('regained'):.3f} s"],
        ["That, as a share of the whole fresh solve", share_of("fresh")],
        ["That, as a share of the time to its last tour", share_of("found")],
        [
            "The repair's gap to the fresh tour, at a tenth of the whole solve",
            f"{middle('gap'):.3f}%; worst {max(run['gap'] for run in runs):.3f}%",
        ],
        [
            "From taking a live stop to showing it in the progress",
            f"{median(dispatcher.waits):.3f} s; worst {max(dispatcher.waits):.3f} s",
        ],
    ]
    publish(
        "Tours: repair after a change",
        f"`python -m benchmarks.tour_repair`: `auto` on pr1002, solved, when 1% of its cities are "
        f"replaced. Medians of {RUNS} changes. The last row is the engine's part, without HTTP. "
        f"On {hardware()}.\n\n" + table(["Measure", "Median"], rows),
    )


if __name__ == "__main__":
    main()
