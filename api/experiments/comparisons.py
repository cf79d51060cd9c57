"""Tests of whether algorithms differ. Every sample here holds costs: lower is better.

SciPy's statistics take a second to import, so each function imports them as it needs them.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from api.experiments.summary import mean
from engine.core.aliases import Floats, Json

SIGNIFICANCE = 0.05
NO_DIFFERENCE = "no difference"
MOST_IN_ALL_PAIRS = 12  # beyond this many algorithms, each is compared with the best alone
_LARGEST_EXACT = 8  # SciPy's own threshold for the exact distribution of U

Costs = Sequence[float]


@dataclass(frozen=True)
class Contest:
    """The algorithms' costs on one objective, by label."""

    objective: str
    measure: str
    costs: Mapping[str, Costs]

    def leader(self) -> str | None:
        entered = [label for label, costs in self.costs.items() if costs]
        return min(entered, key=lambda label: standing(self.costs[label]), default=None)

    def pairs(self) -> list[tuple[str, str]]:
        labels = [label for label, costs in self.costs.items() if len(costs) > 1]
        if len(labels) <= MOST_IN_ALL_PAIRS:
            return list(itertools.combinations(labels, 2))
        best = min(labels, key=lambda label: standing(self.costs[label]))
        return [(best, label) for label in labels if label != best]


def standing(costs: Costs) -> tuple[float, float]:
    """Orders samples by the share of runs with no result, then by the mean of the rest."""
    finite = [cost for cost in costs if math.isfinite(cost)]
    return 1 - len(finite) / len(costs), mean(finite) or 0.0


def holm(p_values: Sequence[float], family: int) -> list[float]:
    """Holm's step-down correction, for tests that were picked from `family` possible ones."""
    adjusted, highest = [1.0] * len(p_values), 0.0
    for step, index in enumerate(sorted(range(len(p_values)), key=p_values.__getitem__)):
        highest = max(highest, min(1.0, (family - step) * p_values[index]))
        adjusted[index] = highest
    return adjusted


def compare(contests: Sequence[Contest]) -> list[Json]:
    pairs = [contest.pairs() for contest in contests]
    samples = [
        (contest.costs[a], contest.costs[b])
        for contest, own in zip(contests, pairs, strict=True)
        for a, b in own
    ]
    tests = iter(_test_pairs(samples))
    comparisons = []
    for contest, own in zip(contests, pairs, strict=True):
        found = list(itertools.islice(tests, len(own)))
        # The best is known only after the fact, so picking it leaves the family all pairs.
        family = math.comb(len({label for pair in own for label in pair}), 2)
        corrected = holm([test["p_value"] for test in found], family)
        for (a, b), test, p_holm in zip(own, found, corrected, strict=True):
            better = None if p_holm >= SIGNIFICANCE else a if test["a_wins"] > 0.5 else b
            comparisons.append(
                {"objective": contest.objective, "measure": contest.measure, "a": a, "b": b}
                | test
                | {"p_holm": p_holm, "better": better}
                | {"verdict": NO_DIFFERENCE if better is None else f"{better} is better"}
            )
    return comparisons


def _test_pairs(samples: Sequence[tuple[Costs, Costs]]) -> list[Json]:
    """Pairs of one shape go to SciPy together: a call costs far more than a pair does."""
    batches = defaultdict(list)
    for index, (a, b) in enumerate(samples):
        exact = min(len(a), len(b)) <= _LARGEST_EXACT and len({*a, *b}) == len(a) + len(b)
        batches[len(a), len(b), exact].append(index)
    tests: dict[int, Json] = {}
    for (*_, exact), indices in batches.items():
        first, second = (np.array([samples[i][side] for i in indices], float) for side in (0, 1))
        columns = _t_test(first, second) | _rank_sum_test(first, second, exact)
        for row, index in enumerate(indices):
            numbers = {name: float(column[row]) for name, column in columns.items()}
            tests[index] = {k: v if math.isfinite(v) else None for k, v in numbers.items()}
    return [tests[index] for index in range(len(samples))]


def _t_test(a: Floats, b: Floats) -> dict[str, Floats]:
    """Welch's test, two-sided, for each row. Undefined where a run has no cost."""
    from scipy import stats

    with np.errstate(all="ignore"):
        # The test ignores origin and scale. Without this, squares of costs near 1e-200 vanish.
        a, b = a / 2 - a[:, :1] / 2, b / 2 - a[:, :1] / 2
        scale = np.abs(np.hstack([a, b])).max(axis=1, keepdims=True)
        moments = [
            (side.mean(axis=1), side.std(axis=1, ddof=1), side.shape[1])
            for side in (a / scale, b / scale)
        ]
        t, p = stats.ttest_ind_from_stats(*moments[0], *moments[1], equal_var=False)
    equal = scale[:, 0] == 0
    return {"t": np.where(equal, 0.0, t), "t_p_value": np.where(equal, 1.0, p)}


def _rank_sum_test(a: Floats, b: Floats, exact: bool) -> dict[str, Floats]:
    """Mann and Whitney's U test, two-sided, for each row."""
    from scipy import stats

    ranks = stats.rankdata(np.hstack([a, b]), axis=1)
    n, m = a.shape[1], b.shape[1]
    with np.errstate(all="ignore"):
        method = "exact" if exact else "asymptotic"
        u, p = stats.mannwhitneyu(ranks[:, :n], ranks[:, n:], axis=1, method=method)
    all_tied = np.ptp(ranks, axis=1) == 0
    return {"a_wins": 1 - u / (n * m), "p_value": np.where(all_tied, 1.0, p)}


def rank(contests: Sequence[Contest]) -> Json:
    """Mean ranks, best first, over the objectives on which every algorithm has a result."""
    complete = [contest for contest in contests if all(contest.costs.values())]
    if not complete:
        return {"objectives": 0, "mean_ranks": [], "friedman_p_value": None}
    labels = list(complete[0].costs)
    ranks = np.array([_ranks([standing(c.costs[label]) for label in labels]) for c in complete])
    means = sorted(zip(labels, ranks.mean(axis=0).tolist(), strict=True), key=lambda pair: pair[1])
    return {
        "objectives": len(complete),
        "mean_ranks": [{"label": label, "mean_rank": value} for label, value in means],
        "friedman_p_value": _friedman(ranks),
    }


def _ranks(standings: Sequence[tuple[float, float]]) -> list[float]:
    """From 1; ties share the mean of their places."""
    places = defaultdict(list)
    for place, key in enumerate(sorted(standings), start=1):
        places[key].append(place)
    return [(places[key][0] + places[key][-1]) / 2 for key in standings]


def _friedman(ranks: Floats) -> float | None:
    objectives, algorithms = ranks.shape
    if objectives < 2 or algorithms < 3:
        return None
    if np.ptp(ranks) == 0:
        return 1.0
    from scipy import stats

    return float(stats.friedmanchisquare(*ranks.T).pvalue)
