"""Open bounds, logarithmic scales and fixed variables, under every algorithm."""

import json
import math

import numpy as np
import pytest

from engine import DocumentError, minimize, solve
from engine.continuous.solvers.catalogue import CONTINUOUS_ALGORITHMS
from engine.job.plan import evaluate, prepare

ALGORITHMS = sorted(each.name for each in CONTINUOUS_ALGORITHMS)


def run(expression, bounds, initial=None, **more):
    objective = {"expression": expression, "bounds": bounds} | more
    job = {"objective": objective, "initial": initial, "stop": {"evaluations": 20_000}, "seed": 1}
    return solve(job)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("bounded", [True, False])
def test_every_point_keeps_to_the_space(algorithm, bounded):
    seen = []

    def bowl(x):
        seen.append(x.copy())
        return float(np.sum((x - 7) ** 2))

    result = minimize(
        bowl,
        [(1, 1), (3, 3), (0.1, 0.1), (2, None), (1e-6, 1e3), (1, 1000)],
        integrality=[0, 1, 0, 0, 0, 1],
        log=[2, 4, 5],
        bounded=bounded,
        algorithm=algorithm,
        max_evaluations=600,
        seed=1,
    )
    points = np.array(seen)
    assert (points[:, :3] == [1, 3, 0.1]).all()
    assert (points[:, 4:] > 0).all() and (points[:, 5] == np.rint(points[:, 5])).all()
    if bounded:
        assert (points[:, 3:] >= [2, 1e-6, 1]).all() and (points[:, 4:] <= 1000).all()
    assert any((result.x == point).all() for point in points)
    assert result.fun == bowl(result.x)


@pytest.mark.parametrize(
    ("bounds", "best"),
    [([0, None], 3e5), ([None, 5], -2e7), ([None, None], -4e3), ([-math.inf, math.inf], 1e-4)],
)
@pytest.mark.parametrize("integers", [[], ["b"]])
def test_an_open_side_has_no_limit(bounds, best, integers):
    objective = {"constants": {"best": best}, "integers": integers}
    result = run("(a / best - 1)^2 + (b - 500)^2", {"a": bounds, "b": [0, None]}, **objective)
    assert result.x == pytest.approx([best, 500], rel=1e-4)
    assert solve(json.loads(json.dumps(result.request, allow_nan=False))).x == result.x


@pytest.mark.parametrize("start", [[900, 1100], [1000, 1000]])
def test_start_says_where_an_open_search_begins(start):
    objective = {"expression": "(x[0] - 40)^2", "bounds": [None, None], "start": start}
    first = solve({"objective": objective, "stop": {"evaluations": 1}})
    assert start[0] <= first.x[0] <= start[1]
    assert solve({"objective": objective, "seed": 1}).x == pytest.approx([40])


def test_a_logarithmic_scale_gives_each_decade_its_share():
    seen = []
    options = {"algorithm": "pso", "parameters": {"particles": 600}, "max_evaluations": 600}
    minimize(lambda x: seen.append(x[0]) or 0.0, [(1e-9, 1e3)], log=[0], seed=1, **options)
    assert np.histogram(np.log10(seen), 4, (-9, 3))[0] == pytest.approx([150] * 4, abs=40)


def test_a_logarithmic_variable_is_reported_in_the_callers_units():
    assert run("a - b", {"a": [3e-7, 10], "b": [1, 7e5]}, log=["a", 1]).x == [3e-7, 7e5]
    warm = run("abs(a - 0.3)", {"a": [None, None]}, [0.3], log=["a"])
    assert (warm.value, warm.variables) == (0, {"a": 0.3})
    objective = {"expression": "a", "bounds": {"a": [1, 2]}, "log": ["a"]}
    assert evaluate({"objective": objective, "points": [[-5], [0.1]]}) == [-5, 0.1]


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"bounds": [0, 1], "log": [0]}, "only positive"),
        ({"bounds": [1, 2], "log": [2]}, "not a coordinate"),
        ({"bounds": [1, 2], "log": [True, False]}, "A mask needs"),
        ({"bounds": [0, 1e308]}, "null for no limit"),
        ({"bounds": [math.inf, None]}, "null for no limit"),
        ({"bounds": [0, None], "start": [-1, 1]}, "outside the bounds"),
    ],
)
def test_a_bad_space_is_refused(fields, cause):
    with pytest.raises(DocumentError, match=cause):
        prepare({"objective": {"expression": "x[0]"} | fields})


def test_under_noise_the_true_value_does_not_bring_back_the_warm_start():
    """The noise drowns the slope, so only a leak could pick the optimum out of 200 points."""
    objective = {"expression": "x[0]^2", "bounds": [-1, 1], "noise": {"sigma": 1e6}}
    job = {"objective": objective, "algorithm": "pso", "initial": [0], "stop": {"evaluations": 200}}
    assert sum(solve(job | {"seed": seed}).x == [0] for seed in range(20)) <= 2
