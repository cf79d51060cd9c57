import numpy as np
import pytest

import engine
from engine.continuous.domain.space import make_space
from engine.continuous.landscapes.callback import Callback
from engine.continuous.problem.loading import assemble
from engine.continuous.solvers.auto.catalogue import create_auto
from engine.core.algorithm import drive

BOX = [(-2, 2)] * 6
WEIGHTS = np.arange(1, 7)
TURN = np.linalg.qr(np.random.default_rng(0).normal(size=(6, 6)))[0]
SEEDS = range(7)


def bowl(x):
    return (x - 0.7) ** 2 @ WEIGHTS


def turned(x):
    return ((x - 0.7) @ TURN) ** 2 @ WEIGHTS


def errors(true, seen=None, bounds=BOX, budget=100, **options):
    results = [
        engine.minimize(seen or true, bounds, seed=seed, max_evaluations=budget, **options)
        for seed in SEEDS
    ]
    assert all(result.constr_violation == 0 for result in results)
    return np.array([true(result.x) for result in results])


def rounds_of(function, n, budget, batch, history=()):
    """The points of each call, where the caller says that it works on `batch` at once."""
    rounds = []

    def recorded(points):
        rounds.append(points)
        return function(points)

    space = make_space(np.array([[-2.0] * n, [2.0] * n]), None, True)
    objective = assemble({}, space, lambda *_: Callback(recorded, n, equalities=(), capacity=4096))
    problem = objective.create_problem(seed=1, schedule=None, initial=None)
    problem.set_caller(batch, history, function(history) if len(history) else [])
    stop = {"evaluations": budget}
    problem.configure(
        None, seed=1, stop=stop, time_limit=None, head_start=0, dynamic=False, informed=True
    )
    drive(create_auto(problem), problem)
    return rounds


@pytest.mark.parametrize("true", [bowl, turned])
def test_output_rounded_to_six_digits(true):
    assert errors(true, lambda x: float(f"{1 + true(x):.6g}")).max() < 1e-3


def test_faint_noise():
    rng = np.random.default_rng(1)
    assert np.median(errors(bowl, lambda x: 1 + bowl(x) + 1e-3 * rng.normal())) < 1e-3


def test_under_noise_the_value_reported_is_not_the_luckiest():
    rng, seen = np.random.default_rng(1), []

    def noisy(x):
        seen.append(bowl(x) + 0.3 * rng.normal())
        return seen[-1]

    result = engine.minimize(noisy, BOX, seed=1, max_evaluations=300)
    assert abs(result.fun - bowl(result.x)) < abs(min(seen) - bowl(result.x))


def test_learns_an_ill_conditioned_valley():
    def valley(x):
        return ((x - 0.7) @ TURN) ** 2 @ np.logspace(0, 6, 6)

    assert np.median(errors(valley, budget=120)) < 1e-6


def test_values_that_span_many_decades():
    assert np.median(errors(lambda x: np.expm1(turned(x) / 2))) < 1e-4


def test_a_rugged_separable_function_is_searched_along_its_axes():
    def rastrigin(x):
        return np.sum((x - 0.7) ** 2 + 10 - 10 * np.cos(2 * np.pi * (x - 0.7)))

    assert np.median(errors(rastrigin, budget=250)) < 1e-3


def test_a_function_that_is_separable_only_where_it_starts():
    def penalised(x):
        return np.sum((x - 1.5) ** 2) + 10 * max(x.sum() - 6, 0) ** 2 - 90 / 61

    assert np.median(errors(penalised, budget=200)) < 1e-3


def test_a_curved_constraint():
    ball = {"type": "ineq", "fun": lambda x: 1 - x @ x}
    assert errors(lambda x: x.sum() + np.sqrt(6), constraints=ball).max() < 1e-3


@pytest.mark.parametrize("whole", [3, 6])
def test_integers(whole):
    optimum = np.array([3, -7, 12, 5, 1, 2])
    found = errors(
        lambda x: turned(x - optimum + 0.7), bounds=[(-20, 20)] * 6, integrality=whole >= WEIGHTS
    )
    assert np.median(found) < 1e-6


def test_evaluations_that_fail_by_accident_or_in_a_region():
    rng = np.random.default_rng(1)
    flaky = errors(turned, lambda x: turned(x) if rng.random() > 0.25 else np.nan)
    walled = errors(turned, lambda x: turned(x) if x.sum() < 4.25 else np.nan)
    assert np.median(flaky) < 1e-4 and np.median(walled) < 1e-4


@pytest.mark.parametrize(
    ("n", "budget", "batch"),
    [(6, 160, 8), (6, 3000, 6), (60, 1500, 5), (100, 660, 66), (600, 320, 16), (3, 1500, 500)],
)
def test_rounds_are_full_of_distinct_points(n, budget, batch):
    rounds = rounds_of(lambda x: np.sum(np.abs(x - 0.7) ** 1.5, axis=1), n, budget, batch)
    assert sum(-(-len(points) // batch) for points in rounds) <= budget / batch / 0.9
    assert len(np.unique(np.concatenate(rounds), axis=0)) > 0.99 * budget


def test_a_batch_saves_rounds():
    def rounds_needed(batch):
        values = [turned(points).min() for points in rounds_of(turned, 6, 200, batch)]
        return np.flatnonzero(np.array(values) < 1e-4)[0]

    assert rounds_needed(8) < rounds_needed(1) / 3


def test_history_takes_the_place_of_evaluations():
    history = np.random.default_rng(2).uniform(-2, 2, (40, 6))
    assert turned(np.concatenate(rounds_of(turned, 6, 6, 1, history))).min() < 1e-3
