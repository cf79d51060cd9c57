"""Boundary rules, speeds, neighbourhoods and reactions, read from the points that are evaluated."""

import numpy as np
import pytest

from tests.support.watched_runs import bowl, run, watch

BOX = [(-5, 5)] * 4
SIZE = 12


@pytest.fixture(params=["batched", "sequential"])
def fly(request):
    def fly(function=bowl, algorithm="pso", iterations=20, **parameters):
        parameters = {"particles": SIZE, "update": request.param, "restart_after": 0} | parameters
        return watch(function, BOX, algorithm, parameters, max_iterations=iterations)

    return fly


def slope(rows):
    return rows.sum(axis=1)


@pytest.mark.parametrize("algorithm", ["pso", "fips", "bbpso"])
def test_only_clamping_lands_on_a_bound_and_only_flying_skips_evaluations(fly, algorithm):
    seen = {rule: fly(slope, algorithm, boundary=rule)[0] for rule in ("memory", "clamp", "fly")}
    assert [(np.abs(points) == 5).any() for points in seen.values()] == [False, True, False]
    assert len(seen["fly"]) < len(seen["memory"]) == len(seen["clamp"]) == 21 * SIZE


def test_a_swarm_that_has_flown_out_for_good_is_brought_back():
    parameters = {"boundary": "fly", "inertia": 2, "restart_after": 0, "particles": 3}
    result = run("pso", {"benchmark": "sphere"}, parameters, evaluations=100)
    assert result.evaluations == 100


def test_no_step_passes_the_speed_limit(fly):
    points = fly(speed_limit=0.003)[0].reshape(-1, SIZE, 4)
    assert np.abs(np.diff(points, axis=0)).max() == pytest.approx(0.03)


def test_inertia_is_constriction_with_the_pulls_divided_by_it(fly):
    constricted = fly(constriction=0.5, cognitive=3, social=2)[0]
    assert np.array_equal(constricted, fly(inertia=0.5, cognitive=1.5, social=1)[0])


def test_a_falling_inertia_settles_a_swarm_that_would_not_settle():
    def final(**inertia):
        parameters = {"cognitive": 2, "social": 2, "inertia": 0.9} | inertia
        objective = {"benchmark": "sphere", "dimension": 5, "shift": 1}
        return run("pso", objective, parameters, iterations=600).value

    assert final(final_inertia=0.4) < 1e-12 < 1e-3 < final()


@pytest.mark.parametrize("radius", [1, 3, 1000])
def test_a_particle_first_heads_for_the_best_within_its_radius(radius):
    parameters = {"particles": SIZE, "topology": "lbest", "radius": radius, "social": 1}
    points, values = watch(bowl, BOX, "pso", parameters | {"speed_limit": 1}, max_iterations=1)
    for i, (start, moved) in enumerate(zip(points[:SIZE], points[SIZE:], strict=True)):
        near = (i + np.arange(-radius, radius + 1)) % SIZE
        way = points[near[values[near].argmin()]] - start
        assert np.array_equal(np.sign(moved - start), np.sign(way))
        assert (np.abs(moved - start) <= 0.729 * np.abs(way)).all()


def test_rewiring_begins_once_a_particle_has_stagnated(fly):
    def flight(limit):
        return fly(algorithm="fips", rewire=True, stagnation_limit=limit)[0]

    never, soon = flight(100), flight(2)
    assert np.array_equal(never[: 4 * SIZE], soon[: 4 * SIZE])
    assert not np.array_equal(never, soon)


def test_a_swarm_that_only_evaluates_again_stays_collapsed():
    def gap(reaction):
        schedule = {"events": [{"at": 50_000, "shift": [3, 3]}]}
        parameters = {"reaction": reaction, "restart_after": 0}
        objective = {"benchmark": "sphere", "dimension": 2, "shift": 1}
        return run("bbpso", objective, parameters, schedule=schedule, evaluations=52_000).gap

    assert gap("scatter") < 1e-3 < 1 < gap("reevaluate")


@pytest.mark.parametrize("update", ["batched", "sequential"])
def test_jumps_are_counted_as_a_replay_of_the_values_counts_them(update):
    parameters = {"particles": SIZE, "jump": "gaussian", "update": update, "restart_after": 0}
    values = watch(bowl, BOX, "bbpso", parameters, max_iterations=60)[1].reshape(-1, SIZE)
    best, failures, made, successful = values[0], np.zeros(SIZE), 0, 0
    for row in values[1:]:
        jumped = failures > 5
        made, successful = made + jumped.sum(), successful + (jumped & (row < best)).sum()
        failures, best = np.where(jumped, 0, failures) + (row >= best), np.minimum(best, row)
    formula = " + ".join(f"(x[{j}] - 0.7)^2" for j in range(4))
    result = run("bbpso", {"expression": formula, "bounds": [-5, 5]}, parameters, iterations=60)
    assert result.jumps == {"made": made, "successful": successful} and made > 0


@pytest.mark.parametrize(("size", "n"), [(50, 30), (6, 400), (700, 3)])
def test_pulls_are_uniform_and_unrelated(size, n):
    """With no inertia and no other pull, a step is that share of the way to the leader."""
    parameters = {"particles": size, "inertia": 0, "cognitive": 0, "social": 0.01, "speed_limit": 1}
    points, _ = watch(
        lambda rows: np.zeros(len(rows)), [(-5, 5)] * n, "pso", parameters, max_iterations=60
    )
    points = points.reshape(-1, size, n)
    pulls = 100 * np.diff(points[:, 1:], axis=0) / (points[0, 0] - points[:-1, 1:])
    deciles = np.linspace(0, 1, 11)
    assert np.quantile(pulls, deciles) == pytest.approx(deciles, abs=0.02)
    for axis in range(3):  # from one iteration, particle or coordinate to the next
        along = np.moveaxis(pulls, axis, 0)
        assert abs(np.corrcoef(along[1:].ravel(), along[:-1].ravel())[0, 1]) < 0.04
