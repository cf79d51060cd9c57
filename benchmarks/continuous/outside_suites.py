"""`auto` beside the best peer on each of three suites of other people's."""

import json
from collections.abc import Callable, Iterable
from importlib.metadata import version
from statistics import fmean, stdev

from benchmarks.continuous import suites
from benchmarks.continuous.trials import Trial, minion, ours
from benchmarks.report import ROOT, publish, table

TRAJECTORY_RUNS = 20
HYBRID_RUNS = 2
MIXINT_INSTANCES = 10
HYBRIDS = range(11, 21)
OTHERS = (1, *range(3, 11), *range(21, 31))  # the competition withdrew F2
PEER_SCORES = ROOT / "build" / f"minionpy-{version('minionpy')}-scores.json"

Problem = tuple[str, Callable[[int], Trial], int]  # its name, its trial for a seed, and the runs


def trajectory(name: str) -> Problem:
    create, best = suites.TRAJECTORIES[name]
    return name, lambda seed: suites.trajectory(create(), best, 50_000, seed), TRAJECTORY_RUNS


def cec_2017(number: int) -> Problem:
    runs = HYBRID_RUNS if number in HYBRIDS else 1
    return f"CEC 2017 F{number}", lambda seed: suites.cec(2017, number, 30, 300_000, seed), runs


def mixint(number: int) -> Problem:
    return f"mixint f{number}", lambda i: suites.mixint(number, i, 10, 10_000), MIXINT_INSTANCES


def scores(optimiser: str, problem: Problem) -> list[float]:
    """One for each run. Names in capitals are minionpy's, whose scores are kept between runs."""
    name, trial, runs = problem
    seeds = range(1, runs + 1)
    if optimiser.islower():
        return [trial(seed).score(ours(optimiser)) for seed in seeds]
    kept = json.loads(PEER_SCORES.read_text()) if PEER_SCORES.exists() else {}
    key = f"{optimiser}, {name}, {runs} runs"
    if key not in kept:
        kept[key] = [trial(seed).score(minion(optimiser)) for seed in seeds]
        PEER_SCORES.parent.mkdir(exist_ok=True)
        PEER_SCORES.write_text(json.dumps(kept))
    return kept[key]


def summary(results: list[list[float]]) -> str:
    """The mean over the problems and, if each has several runs, its standard error."""
    mean = f"{fmean(map(fmean, results)):.2f}"
    if min(map(len, results)) < 2:
        return mean
    error = sum(stdev(runs) ** 2 / len(runs) for runs in results) ** 0.5 / len(results)
    return f"{mean} ± {error:.2f}"


def compare(problems: Iterable[Problem], peer: str) -> tuple[list[list[float]], list[list[float]]]:
    pairs = [(scores("auto", problem), scores(peer, problem)) for problem in problems]
    return [own for own, _ in pairs], [other for _, other in pairs]


def row(name: str, peer: str, own: list[list[float]], other: list[list[float]]) -> list[str]:
    behind = sum(fmean(a) < fmean(b) for a, b in zip(own, other, strict=True))
    return [name, summary(own), peer, summary(other), f"{behind} of {len(own)}"]


def trajectory_rows() -> list[list[str]]:
    own, other = compare(map(trajectory, suites.TRAJECTORIES), "ARRDE")
    return [row("GTOP trajectories", "ARRDE", own, other)] + [
        row(f"GTOP: {name}", "ARRDE", [a], [b])
        for name, a, b in zip(suites.TRAJECTORIES, own, other, strict=True)
    ]


def cec_rows() -> list[list[str]]:
    own, other = compare(map(cec_2017, (*HYBRIDS, *OTHERS)), "LSRTDE")
    count = len(HYBRIDS)
    return [
        row("CEC 2017: all", "L-SRTDE", own, other),
        row("CEC 2017: hybrids, F11 to F20", "L-SRTDE", own[:count], other[:count]),
        row("CEC 2017: the rest", "L-SRTDE", own[count:], other[count:]),
    ]


def mixint_rows() -> list[list[str]]:
    return [row("bbob-mixint", "our `l_shade`", *compare(map(mixint, range(1, 25)), "l_shade"))]


def publish_rows(rows: list[list[str]]) -> None:
    publish(
        "Trajectories, CEC 2017 and mixed integers",
        "`python -m benchmarks.continuous.outside_suites`: the share of targets reached, ± its "
        f"standard error. ARRDE and L-SRTDE are minionpy {version('minionpy')}'s, at their "
        "defaults. [Another page](modern-solvers.md#what-it-was-tuned-on) says what was used in "
        "tuning.\n\n"
        "- ESA's GTOP trajectories, as fcmaes ships them: 50,000 evaluations, 21 targets from 100% "
        f"to 1% above the best known value, {TRAJECTORY_RUNS} runs of each.\n"
        "- CEC 2017 in 30-D, from minionpy: 300,000 evaluations, 51 targets from 1e3 to 1e-2, "
        f"{HYBRID_RUNS} runs of each hybrid and one of each other function. The hybrids are sums "
        "over separate groups of variables, which `auto` finds and solves apart.\n"
        "- COCO's bbob-mixint in 10-D: 10,000 evaluations, 51 targets from 1e2 to 1e-8, one run on "
        f"each of the first {MIXINT_INSTANCES} instances.\n\n"
        + table(["Suite", "`auto`", "Peer", "Its score", "Problems on which `auto` trails"], rows),
    )


def main() -> None:
    publish_rows(trajectory_rows() + cec_rows() + mixint_rows())


if __name__ == "__main__":
    main()
