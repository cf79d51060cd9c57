"""`auto` on least squares in integers, where the valley is too narrow for steps to follow."""

import itertools

import numpy as np
import pytest

import engine


def valley(n, seed, centre):
    turn = np.linalg.qr(np.random.default_rng(seed).normal(size=(n, n)))[0]
    return lambda points: ((points - centre) @ turn) ** 2 @ np.logspace(0, 6, n)


def minimum(function, bounds, integers, evaluations=3000):
    whole = np.arange(len(bounds)) < integers
    job = {"integrality": whole, "vectorized": "rows", "max_evaluations": evaluations}
    return engine.minimize(function, bounds, seed=1, **job).fun


def test_mostly_agrees_with_enumeration_when_the_centre_is_off_the_lattice():
    everything = np.array(list(itertools.product(range(8), repeat=6)), dtype=float)
    functions = [valley(6, k, np.random.default_rng(k).uniform(1, 6, 6)) for k in range(10)]
    ratios = [minimum(f, [(0, 7)] * 6, 6, 700) / f(everything).min() for f in functions]
    assert np.isclose(ratios, 1).sum() >= 7


MIXED_BOUNDS = [(0, 1)] * 2 + [(-20, 20)] * 6 + [(-5, 5)] * 2
MIXED_CENTRE = np.array([1, 0, 13, -7, 2, 20, -11, 4, 0.37, -1.2])


@pytest.mark.parametrize("seed", range(4))
def test_finds_switches_counts_and_reals_together(seed):
    assert minimum(valley(10, seed, MIXED_CENTRE), MIXED_BOUNDS, 8) < 1e-6


@pytest.mark.parametrize(("factor", "offset"), [(1e-200, 0.0), (1e200, 0.0), (1.0, 1e6)])
def test_the_units_of_the_value_do_not_matter(factor, offset):
    function = valley(8, 0, MIXED_CENTRE[:8])
    found = minimum(lambda points: factor * function(points) + offset, MIXED_BOUNDS[:8], 8)
    assert found == offset


def test_leaves_out_points_that_are_undefined():
    function = valley(10, 0, MIXED_CENTRE)

    def partial(points):
        return np.where(points[:, 2] < -15, np.nan, function(points))

    assert minimum(partial, MIXED_BOUNDS, 8) < 1e-6
