"""A tour's `lower_bound` never exceeds the optimum, and a tour that meets it ends the job."""

import csv
from itertools import pairwise

import numpy as np
import pytest

import engine
from engine.spec.library import FolderLibrary
from engine.tours.solvers.exact.held_karp import exact_tour
from tests.support.tour_cases import (
    brute_force,
    clustered,
    euclidean_matrix,
    matrix_graph,
    random_matrix,
    uniform,
)

ENDS = [{}, {"closed": False}, {"start": 2, "closed": False}, {"start": 2, "end": 1}]


def solve(objective, **more):
    return engine.solve({"objective": objective, "seed": 1} | more)


def twins(n, rng):
    """Stops at a few addresses, between which the way through a third is often shorter."""
    at = rng.integers(0, rng.integers(2, n), n)
    return random_matrix(n, rng, symmetric=rng.random() < 0.5)[np.ix_(at, at)]


def twins_on_roads(n, rng):
    at = rng.integers(0, n - 2, n)
    return (euclidean_matrix(uniform(n, rng) / 1000).round() + rng.integers(0, 3, n))[at][:, at]


def zero_column(n, rng):
    matrix = euclidean_matrix(uniform(n, rng)).round() + rng.integers(0, 2) * rng.integers(0, 99, n)
    matrix[:, rng.integers(n)] = 0
    return matrix


def forbidden(weight):
    def matrix(n, rng):
        weights = random_matrix(n, rng, symmetric=rng.random() < 0.5)
        return np.where(weights > np.quantile(weights, rng.uniform(0.3, 0.9)), weight, weights)

    return matrix


def twins_with_missing_roads(n, rng):
    at = rng.integers(0, n - 2, n)
    return forbidden(np.inf)(n, rng)[np.ix_(at, at)]


def vast_tolls(n, rng):
    matrix = random_matrix(n, rng)
    matrix[:, rng.integers(0, n, 2)] = 1e19
    return matrix


MATRICES = {
    "asymmetric": random_matrix,
    "symmetric": lambda n, rng: random_matrix(n, rng, symmetric=True),
    "ties": lambda n, rng: random_matrix(n, rng) // 300,
    "negative": lambda n, rng: random_matrix(n, rng, symmetric=rng.random() < 0.5) - 700.3,
    "tiny": lambda n, rng: random_matrix(n, rng) * 1e-14,
    "twins": twins,
    "twins on roads": twins_on_roads,
    "zero column": zero_column,
    "missing roads": forbidden(np.inf),
    "forbidden roads": forbidden(1e18),
    "vast tolls": vast_tolls,
    "twins with missing roads": twins_with_missing_roads,
}
OBJECTIVES = {
    name: lambda n, rng, make=make: {"matrix": make(n, rng).tolist()}
    for name, make in MATRICES.items()
} | {
    "towns": lambda n, rng: {"cities": clustered(n, rng, 3)},
    "crowds": lambda n, rng: {"cities": uniform(5, rng)[rng.integers(0, 5, n)]},
    "globe": lambda n, rng: {"cities": uniform(n, rng) / 120, "metric": "haversine"},
}


@pytest.mark.parametrize("kind", OBJECTIVES)
def test_the_bound_never_exceeds_the_exact_optimum(kind):
    for seed in range(24):
        rng = np.random.default_rng(seed)
        objective = OBJECTIVES[kind](int(rng.integers(8, 14)), rng) | ENDS[seed % 4]
        exact = solve(objective)
        found = solve(objective, algorithm="lin_kernighan", stop={"evaluations": 30})
        if not exact.feasible:
            assert (exact.lower_bound, found.feasible) == (None, False)
            continue
        assert exact.lower_bound == pytest.approx(exact.value, rel=1e-11, abs=0)
        assert found.lower_bound is None or found.lower_bound <= exact.value, seed
        if found.stopped == "solved":
            assert found.value == pytest.approx(exact.value, rel=1e-10, abs=0), seed


@pytest.mark.parametrize("symmetric", [True, False])
def test_the_bound_allows_for_fixed_edges(tmp_path, symmetric):
    library = FolderLibrary(tmp_path)
    for count in range(1, 8):
        matrix = random_matrix(8, count, symmetric).astype(int)
        fixed = list(pairwise(np.random.default_rng(count).permutation(8).tolist()))[:count]
        text = (
            "DIMENSION: 8\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\nEDGE_WEIGHT_SECTION\n"
            f"{' '.join(map(str, matrix.ravel()))}\n"
            f"FIXED_EDGES_SECTION\n{' '.join(map(str, np.ravel(fixed) + 1))} -1"
        )
        library.add("tsplib", f"fixed{count}", text.encode())
        job = {"objective": {"tsplib": f"fixed{count}"}, "algorithm": "lin_kernighan", "seed": 1}
        optimum = brute_force(matrix_graph(matrix, fixed_edges=fixed), fixed)
        assert 0.9 * optimum < engine.solve(job, library=library).lower_bound <= optimum


def test_twins_that_are_far_from_each_other_are_not_visited_together():
    side = np.arange(40) % 2
    assert solve({"matrix": np.where(side[:, None] == side, 100, 1)}).value == 40


def test_stops_at_one_address_leave_the_optimum_of_the_addresses():
    roads = euclidean_matrix(uniform(12)) + 5 * uniform(12, 1)[:, :1] * (1 - np.eye(12))
    at = np.random.default_rng(0).permutation(np.arange(12).repeat(25))
    graph = matrix_graph(roads)
    result = solve({"matrix": roads[np.ix_(at, at)]}, stop={"evaluations": 100})
    assert result.value == pytest.approx(graph.tour_length(exact_tour(graph)))


def test_folding_stops_at_one_address_gives_no_length_to_an_infeasible_route():
    matrix = euclidean_matrix(uniform(10).repeat([1] * 9 + [400], axis=0))
    matrix[0, 2:] = matrix[2:, 0] = np.inf
    result = solve({"matrix": matrix}, stop={"evaluations": 50})
    assert (result.feasible, set(result.trace["value"])) == (False, {None})


def test_the_bound_is_close_below_each_published_optimum(shared_data, tmp_path):
    library, gaps = FolderLibrary(tmp_path), {}
    with (shared_data / "tsplib" / "optima.csv").open() as table:
        rows = [row for row in csv.DictReader(table) if int(row["dimension"]) < 700]
    for row in rows:
        name = row["name"]
        library.add("tsplib", name, next(shared_data.glob(f"tsplib/{name}.*tsp")).read_bytes())
        job = {"objective": {"tsplib": name}, "stop": {"iterations": 1}, "seed": 1}
        result = engine.solve(job, library=library)
        gaps[name] = 1 - result.lower_bound / result.optimum
    assert 0 <= min(gaps.values()) <= max(gaps.values()) < 0.03, gaps


@pytest.mark.parametrize("metric", ["EUC_2D", "CEIL_2D", "ATT"])
def test_the_bound_on_many_points_allows_for_their_rounding(tmp_path, metric):
    """Above 300 points, pricing works out its own distances. These are a few units long."""
    rows = "".join(f"{k} {x} {y}\n" for k, (x, y) in enumerate(uniform(400) / 100, 1))
    library = FolderLibrary(tmp_path)
    text = f"DIMENSION: 400\nEDGE_WEIGHT_TYPE: {metric}\nNODE_COORD_SECTION\n{rows}"
    library.add("tsplib", "close", text.encode())
    job = {"objective": {"tsplib": "close"}, "stop": {"evaluations": 2000}, "seed": 1}
    result = engine.solve(job, library=library)
    assert 0.98 * result.value < result.lower_bound <= result.value


def test_a_tour_that_meets_the_bound_ends_the_job_unless_it_has_a_schedule():
    result = solve({"tsplib": "grid64"}, stop={"seconds": 1000})
    assert (result.stopped, result.value, result.lower_bound) == ("solved", 6400, 6400)
    result = solve({"tsplib": "grid64"}, stop={"evaluations": 300}, schedule={"events": []})
    assert (result.stopped, result.lower_bound) == ("evaluations", 6400)


@pytest.mark.parametrize("informed", [True, False])
def test_a_bound_does_not_outlive_its_weights(informed):
    cities = uniform(40)
    first = solve({"cities": cities})
    edges = [[a, b, 0] for a, b in pairwise(range(40))]
    schedule = {"events": [{"at": 50, "edges": edges}], "informed": informed}
    for evaluations in (51, 1000):
        result = solve({"cities": cities}, schedule=schedule, stop={"evaluations": evaluations})
        assert (result.lower_bound or 0) <= np.hypot(*(cities[0] - cities[-1])) < first.lower_bound


def test_there_is_no_bound_where_none_was_worked_out():
    stop = {"evaluations": 50}
    assert solve({"cities": uniform(30)}, algorithm="mmas", stop=stop).lower_bound is None
    assert solve({"cities": uniform(6000)}, stop={"iterations": 1}).lower_bound is None
