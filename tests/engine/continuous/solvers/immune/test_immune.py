import numpy as np
import pytest
from scipy import stats

from engine import DocumentError, solve
from engine.job.plan import evaluate
from tests.support.watched_runs import bowl, run, watch

NETWORKS = ["opt_ainet", "dopt_ainet"]
ONE_IDLE_CELL = {"cells": 1, "max_cells": 1, "clones": 0, "suppression": False} | dict.fromkeys(
    ["axes", "diagonals", "duplication"], False
)


def optima(result):
    return [{"x": result.x, "value": result.value}, *result.alternatives]


def assert_distinct_local_minima(objective, found):
    points = np.array([each["x"] for each in found])
    apart = np.linalg.norm(points[:, None] - points, axis=2) + np.eye(len(points))
    assert apart.min() > 0.1
    inside = (np.abs(points) < 9.99).all(axis=1)
    values = np.array([each["value"] for each in found])
    for nudge in 0.005 * np.array([[1, 0], [-1, 0], [0, 1], [0, -1]]):
        nearby = evaluate({"objective": objective, "points": points + nudge})
        assert (nearby > values)[inside].all()


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("benchmark", "least"), [("shubert", 5), ("six_hump_camel", 2)])
@pytest.mark.parametrize("network", NETWORKS)
def test_a_default_job_returns_several_global_optima(network, benchmark, least, seed):
    result = run(network, {"benchmark": benchmark}, seed=seed)
    assert sum(each["value"] - result.optimum < 1e-6 for each in optima(result)) >= least
    assert_distinct_local_minima({"benchmark": benchmark}, optima(result))


@pytest.mark.parametrize("network", NETWORKS)
def test_alternatives_are_optima_of_the_last_environment(network):
    schedule = {"events": [{"at": 50_000, "shift": [0.2, -0.3]}]}
    result = run(network, {"benchmark": "shubert"}, schedule=schedule, evaluations=100_000)
    assert len(result.alternatives) >= 2
    assert_distinct_local_minima({"benchmark": "shubert", "shift": [0.2, -0.3]}, optima(result))


@pytest.mark.parametrize("network", NETWORKS)
def test_a_single_basin_has_no_alternatives(network):
    assert run(network, {"benchmark": "sphere", "dimension": 2, "shift": 1}).alternatives == []


@pytest.mark.parametrize(("span", "height"), [(1e-6, 1e-9), (1e6, 1e9)])
def test_opt_ainet_finds_every_minimum_at_any_scale(span, height):
    waves = {"expression": f"{height} * cos(2 * pi * x[0] / {span})", "bounds": [0, 4 * span]}
    found = sorted(each["x"][0] / span for each in optima(run("opt_ainet", waves)))
    assert found == pytest.approx([0.5, 1.5, 2.5, 3.5], abs=1e-4)


def test_opt_ainets_fixed_step_falls_with_fitness():
    parameters = {"beta": 100, "cells": 3, "clones": 100}
    points, values = watch(bowl, [(-50, 50)] * 8, "opt_ainet", parameters, max_iterations=1)
    fitness = (values[:3].max() - values[:3]) / np.ptp(values[:3])
    steps = points[3:303].reshape(3, 100, 8) - points[:3, None]
    deviates = steps / (np.exp(-fitness) / 100)[:, None, None]
    assert stats.kstest(np.ravel(deviates), "norm").pvalue > 0.001


def test_clonalg_clones_by_rank_and_mutates_a_few_coordinates():
    counts = [25, 13, 8, 6, 5, 4, 4, 3, 3, 3]
    changed, deviates = [], []
    for seed in range(10):
        points, values = watch(
            bowl, [(-1, 1)] * 20, "clonalg", seed=seed, bounded=False, max_iterations=1
        )
        assert len(points) == 50 + sum(counts) + 5
        parents = np.repeat(np.argsort(values[:50])[:10], counts)
        fitness = (values[:50].max() - values[parents]) / np.ptp(values[:50])
        steps = (points[50:-5] - points[parents]) / np.exp(-2 * fitness)[:, None]
        changed += list((steps != 0).sum(axis=1))
        deviates += list(steps[steps != 0])
    assert min(changed) == 1 and np.mean(changed) == pytest.approx(1 + 19 / 20, abs=0.12)
    assert stats.kstest(deviates, "norm").pvalue > 0.001


@pytest.mark.parametrize(("mutate", "most"), [("all", 6), ("one", 1)])
def test_bca_flips_one_run_of_bits_in_a_variable(mutate, most):
    parameters = {"cells": 1, "clones": 100, "mutate": mutate}
    points, _ = watch(bowl, [(-4, 4)] * 6, "bca", parameters, max_iterations=1)
    flips = points[1:100].view(np.uint64) ^ points[0].view(np.uint64)
    assert all("0" not in f"{flip:b}".strip("0") for flip in flips.ravel().tolist())
    assert (flips != 0).sum(axis=1).max() == most
    assert len({flip.bit_length() for flip in flips.ravel().tolist()}) > 35


def test_bca_needs_the_origin_unless_it_is_fixed_point():
    sphere = {"benchmark": "sphere"}
    assert run("bca", sphere, evaluations=3000).value < 1e-3
    assert run("bca", sphere | {"shift": 1}, evaluations=50_000).value > 1000
    unbiased = {"encoding": "fixed_point", "mutate": "one"}
    assert run("bca", sphere | {"shift": 1}, unbiased, evaluations=50_000).value < 20


def sweep(function, bounds, **parameters):
    return watch(function, bounds, "dopt_ainet", ONE_IDLE_CELL | parameters, max_iterations=1)


def test_the_paper_preset_makes_four_textbook_golden_sections():
    def function(x):
        return np.cos(3 * x) + 0.1 * x

    expected, golden = [], (5**0.5 - 1) / 2
    for a, b in [(0, 2), (2, 4), (4, 6), (6, 8)]:
        left, right = b - golden * (b - a), a + golden * (b - a)
        expected += [left, right]
        while b - a > 1e-4:
            if function(left) > function(right):
                a, left, right = left, right, left + golden * (b - left)
                expected.append(right)
            else:
                b, right, left = right, left, right - golden * (right - a)
                expected.append(left)
    points, _ = sweep(lambda rows: function(rows[:, 0]), [(0, 8)], preset="paper", axes=True)
    assert points[1:, 0] == pytest.approx(expected, abs=1e-9)


def test_the_lean_preset_is_quick_and_exact_on_a_parabola():
    points, _ = sweep(bowl, [(-5, 5)] * 20, axes=True)
    assert 11 * 20 <= len(points) - 1 <= 12 * 20
    assert run("dopt_ainet", {"benchmark": "sphere", "shift": 1}, evaluations=50_000).value < 1e-20


def test_each_operator_searches_where_it_should():
    box = [(-5, 5)] * 4
    points, _ = sweep(bowl, box, axes=True, update="clones")
    assert ((points[1:] != points[0]).sum(axis=1) == 1).all()
    assert (points[1:] != points[0]).any(axis=0).all()
    points, _ = sweep(bowl, box, diagonals=True)
    assert len(points) > 20 and np.ptp(points - points[0], axis=1).max() < 1e-12
    points, _ = sweep(bowl, box, clones=3)
    assert np.linalg.matrix_rank(points - points[0], tol=1e-9) == 3
    points, _ = sweep(bowl, box, duplication=True)
    assert len(points) == 4 and np.isin(points, points[0]).all()
    assert all(len(set(point)) < 4 for point in points[1:])


def test_with_every_operator_off_dopt_ainet_still_spends_its_budget():
    parameters = ONE_IDLE_CELL | {"rank": 10**9}
    assert run("dopt_ainet", {"benchmark": "branin"}, parameters, evaluations=99).evaluations == 99


def test_suppression_measures_the_ridge_between_two_cells():
    """Halfway between the camel's two global minima, the graph is 1.0316 above them."""

    def count(threshold):
        parameters = {"suppression_threshold": threshold}
        return len(optima(run("dopt_ainet", {"benchmark": "six_hump_camel"}, parameters)))

    assert (count(1.02), count(1.04)) == (2, 1)


def test_the_memory_recalls_an_optimum_when_its_environment_returns():
    there_and_back = [{"at": 60_000, "shift": [3] * 5}, {"at": 120_000, "shift": [-3] * 5}]
    objective = {"benchmark": "rastrigin", "dimension": 5, "shift": 1}

    def value_soon_after(memory):
        schedule = {"events": there_and_back}
        parameters = {"memory": memory, "suppression": False}
        return run("dopt_ainet", objective, parameters, 1, schedule, evaluations=120_100).value

    assert value_soon_after(200) < 1e-8 < 1 < value_soon_after(0)


def test_changes_quicker_than_a_sweep_still_reach_every_axis():
    schedule = {"events": [{"at": at, "offset": 0} for at in range(200, 40_000, 200)]}
    objective = {"benchmark": "sphere", "dimension": 50, "shift": 1}
    assert run("dopt_ainet", objective, schedule=schedule, evaluations=40_000).value < 1e-3


@pytest.mark.parametrize(
    ("algorithm", "given", "filled"),
    [
        ("dopt_ainet", {"preset": "paper"}, {"cells": 10, "max_cells": 200, "segments": 4}),
        ("dopt_ainet", {"cells": 30}, {"max_cells": 30}),
        ("opt_ainet", {"max_cells": 4}, {"cells": 4, "suppression_threshold": 0.15}),
        ("clonalg", {"cells": 3}, {"selected": 1, "replaced": 0}),
    ],
)
def test_defaults_follow_what_is_given(algorithm, given, filled):
    request = run(algorithm, {"benchmark": "branin"}, given, evaluations=500).request
    assert filled.items() <= request["parameters"].items()


@pytest.mark.parametrize(
    ("algorithm", "given", "blamed"),
    [
        ("dopt_ainet", {"cells": 9, "max_cells": 8}, "cells"),
        ("clonalg", {"selected": 51}, "selected"),
        ("clonalg", {"replaced": 50}, "replaced"),
    ],
)
def test_sizes_that_contradict_each_other_are_refused(algorithm, given, blamed):
    with pytest.raises(DocumentError) as refusal:
        run(algorithm, {"benchmark": "branin"}, given)
    assert list(refusal.value.errors) == [f"parameters.{blamed}"]


@pytest.mark.parametrize("rate", [0.05, 0.5, 1])
def test_clonalg_mutates_each_coordinate_at_its_rate(rate):
    parameters = {"cells": 10, "selected": 1, "clone_factor": 50, "mutation_rate": rate}
    points, values = watch(bowl, [(-5, 5)] * 20, "clonalg", parameters, max_evaluations=510)
    changed = points[10:] != points[values[:10].argmin()]
    assert changed.mean() == pytest.approx(rate, abs=0.02)


def test_opt_ainet_tells_optima_apart_on_a_logarithmic_scale():
    """cos(2 pi log10 k) is least at the six half decades."""
    objective = {"expression": "cos(2*pi*log10(k))", "bounds": {"k": [1, 1e6]}, "log": ["k"]}
    stop = {"evaluations": 30_000}
    result = solve({"objective": objective, "algorithm": "opt_ainet", "stop": stop, "seed": 1})
    found = [result.x[0], *(each["x"][0] for each in result.alternatives)]
    assert sorted(np.log10(found)) == pytest.approx(np.arange(6) + 0.5, abs=1e-3)
