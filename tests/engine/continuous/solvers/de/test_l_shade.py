import itertools

import numpy as np
import pytest

import engine
from tests.support.continuous_cases import benchmark, record_batches, solve


def sphere(points):
    return np.sum((points - 1) ** 2, axis=1)


def test_the_population_shrinks_in_a_straight_line_over_the_budget():
    batches = record_batches(sphere, [(-5, 5)] * 10, algorithm="l_shade", max_evaluations=5000)
    sizes = np.array([len(batch) for batch in batches])
    used = np.cumsum(sizes)
    assert sizes[0] == sizes[1] == 180
    assert sizes[2:-1] == pytest.approx(180 - 176 * used[1:-2] / 5000, abs=0.5)


@pytest.mark.parametrize("size", [9, 140])  # either side of a change of sorting method
def test_a_trial_is_current_to_best_on_some_coordinates(size):
    """Each must be x + F (leader - x + plus - minus) for two other members and one F."""
    options = {"population": size, "final_population": size, "greed": 1e-9}
    parents, trials = record_batches(
        sphere,
        [(-5, 5)] * 16,
        algorithm="l_shade",
        max_evaluations=2 * size,
        bounded=False,
        parameters=options,
    )
    parents = parents[np.argsort(sphere(parents))]
    plus, minus = np.transpose(list(itertools.permutations(range(size - 1), 2)))
    for i in range(0, size, size // 4):
        moved = trials[i] != parents[i]
        assert moved.any()
        others = np.delete(parents, i, axis=0)[:, moved]
        moves = (parents[:2] - parents[i])[:, None, moved] + others[plus] - others[minus]
        weights = (trials[i] - parents[i])[moved] / (moves + 1e-100)
        fits = (np.ptp(weights, axis=2) < 1e-9) & (weights[..., 0] > 0) & (weights[..., 0] < 1.001)
        assert fits.any()


def test_first_trials_cross_half_of_their_coordinates_and_each_its_own():
    options = {"population": 64, "final_population": 64}
    parents, trials = record_batches(
        sphere, [(-5, 5)] * 62, algorithm="l_shade", max_evaluations=128, parameters=options
    )
    crossed = trials != parents[np.argsort(sphere(parents))]
    assert crossed.reshape(8, 8, -1).mean(axis=(0, 2)) == pytest.approx(0.5, abs=0.15)
    alike = (crossed[:, None] == crossed).mean(axis=2)
    assert alike[np.triu_indices(64, 1)].max() < 0.8
    assert np.diag(alike, 1).mean() == pytest.approx(0.5, abs=0.03)


@pytest.mark.parametrize("name", ["rastrigin", "rosenbrock", "ackley"])
def test_solves_the_classics_in_ten_dimensions(name):
    assert solve(benchmark(name, 10), 100_000, "l_shade", target=1e-8).stopped == "target"


def test_refuses_a_population_that_would_grow():
    with pytest.raises(engine.DocumentError) as caught:
        solve(benchmark("sphere", 2), 100, "l_shade", population=10, final_population=11)
    assert list(caught.value.errors) == ["parameters.final_population"]
