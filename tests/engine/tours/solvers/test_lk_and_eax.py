"""`lin_kernighan`, `eax` and `auto`, beyond the contract that all tour algorithms keep."""

from itertools import pairwise

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

import engine
from engine.core.algorithm import drive
from engine.job.monitor import Monitor
from engine.spec.library import FolderLibrary
from engine.tours.problem.accounting import TourProblem
from engine.tours.solvers.auto import Auto
from engine.tours.solvers.eax.eax import Eax
from engine.tours.solvers.exact.held_karp import exact_tour
from engine.tours.solvers.lk.lin_kernighan import LinKernighan
from tests.support.tour_cases import (
    clustered,
    euclidean_matrix,
    is_tour,
    length,
    matrix_graph,
    point_graph,
    random_matrix,
    uniform,
)

SEARCHES = {"lin_kernighan": LinKernighan, "eax": lambda problem: Eax(problem, 10, 30)}
both_searches = pytest.mark.parametrize("search", SEARCHES.values(), ids=SEARCHES)


def run(search, graph, seed=1, **stop):
    problem = TourProblem(graph)
    problem.configure(
        None, seed=seed, stop=stop, time_limit=None, head_start=0, dynamic=False, informed=True
    )
    algorithm = search(problem)
    drive(algorithm, problem)
    assert is_tour(problem.best(), graph.n)
    assert graph.keeps_fixed_edges(problem.best())
    # The trace holds the search's running length, which has to agree with a recount.
    claimed = problem.trace.columns()["value"][-1]
    assert claimed == pytest.approx(graph.tour_length(problem.best()), rel=1e-9, abs=0)
    return problem, algorithm


def shortest(search, graph, **stop):
    return run(search, graph, **stop)[0].best_value()


def solve(objective, **more):
    return engine.solve({"objective": objective, "seed": 1} | more)


@both_searches
@pytest.mark.parametrize("symmetric", [True, False])
def test_small_instances_reach_the_exact_optimum(search, symmetric):
    rng = np.random.default_rng(0)
    for n in range(8, 15):
        fixed = list(pairwise(rng.permutation(n).tolist()))[: n % 4]
        graph = matrix_graph(random_matrix(n, n, symmetric), fixed_edges=fixed)
        optimum = graph.tour_length(exact_tour(graph))
        assert shortest(search, graph, evaluations=3000, target=optimum) == optimum


@both_searches
def test_a_shuffled_grid_is_toured_in_unit_steps(search):
    grid = np.random.default_rng(0).permutation(np.indices((22, 25)).reshape(2, -1).T)
    assert shortest(search, point_graph(grid), evaluations=20_000, target=550) == 550


@pytest.mark.parametrize("step", [2, 3, 4, 5])
@pytest.mark.parametrize("depth", [5, 60])
def test_every_step_and_depth_improves_both_kinds_of_graph(step, depth):
    for graph in (point_graph(uniform(320)), matrix_graph(random_matrix(60))):
        problem, _ = run(lambda p: LinKernighan(p, step, depth, 5), graph, evaluations=40)
        assert problem.best_value() < 0.88 * TourProblem(graph).best_value()


def test_candidates_hold_an_optimal_tour_better_than_as_many_nearest_cities(shared_data):
    text = (shared_data / "tsplib" / "pr1002.tsp").read_text().partition("SECTION")[2]
    points = np.array(text.split(), dtype=float).reshape(-1, 3)[:, 1:]
    text = (shared_data / "tsplib" / "pr1002.opt.tour").read_text().partition("SECTION")[2]
    tour = [int(word) - 1 for word in text.split() if word.isdigit()]
    network = run(LinKernighan, point_graph(points, "EUC_2D"), iterations=1)[1].lk.search_graph

    def missing(lists, tour):
        return sum(b not in lists[a] and a not in lists[b] for a, b in pairwise(tour))

    nearest = np.argsort(euclidean_matrix(points))[:, 1:11]
    assert missing(network.candidate_lists(), network.nodes_of(tour)) <= 1 < missing(nearest, tour)


def test_far_apart_clusters_on_a_circle_are_visited_in_order():
    angles = 2 * np.pi * np.random.default_rng(0).permutation(12) / 12
    centres = 1e6 * np.column_stack([np.cos(angles), np.sin(angles)])
    points = centres[np.arange(480) % 12] + uniform(480) / 100
    polygon = 24e6 * np.sin(np.pi / 12)
    for graph in (point_graph(points), matrix_graph(euclidean_matrix(points))):
        assert shortest(Auto, graph, evaluations=200) < 1.001 * polygon


def test_costs_that_come_with_the_cities_do_not_hide_a_planted_tour():
    rng = np.random.default_rng(0)
    matrix = rng.integers(1, 100, (150, 150)).astype(float)
    planted = rng.permutation(150)
    matrix[planted, np.roll(planted, -1)] = 0
    matrix += rng.integers(0, 10**6, 150) + rng.integers(0, 10**6, (150, 1))
    assert shortest(Auto, matrix_graph(matrix), evaluations=5) == length(matrix, planted)


def test_a_random_asymmetric_tour_ends_near_the_assignment_bound():
    matrix = random_matrix(200) + np.diag(np.full(200, np.inf))
    bound = matrix[linear_sum_assignment(matrix)].sum()
    assert bound <= shortest(Auto, matrix_graph(matrix), evaluations=1000) < 1.02 * bound


@both_searches
@pytest.mark.parametrize("symmetric", [True, False])
def test_a_few_open_roads_among_forbidden_ones_are_found(search, symmetric):
    rng = np.random.default_rng(0)
    matrix = np.full((80, 80), 1e18)
    for _ in range(3):
        order = rng.permutation(80)
        matrix[order, np.roll(order, 1)] = rng.integers(1, 100, 80)
    matrix = np.minimum(matrix, matrix.T) if symmetric else matrix
    assert shortest(search, matrix_graph(matrix), evaluations=300) < 80 * 45


AWKWARD = {
    "one place": lambda: (np.zeros((2000, 2)), 0),
    "four places": lambda: (uniform(2000) // 5000, 4),
    "a line": lambda: (np.random.default_rng(0).permutation(2000)[:, None] * [3, 4], 19_990),
    "a vast line": lambda: (np.arange(400)[:, None] * [0, 2.0**40], 798 * 2.0**40),
}


@both_searches
@pytest.mark.parametrize("name", AWKWARD)
def test_degenerate_maps_are_solved(search, name):
    points, optimum = AWKWARD[name]()
    assert shortest(search, point_graph(points), evaluations=60) == optimum


@both_searches
def test_long_fixed_paths_survive_on_many_cities(search):
    order = np.random.default_rng(0).permutation(500).tolist()
    fixed = [edge for k, edge in enumerate(pairwise(order[:200])) if k % 10]
    graph = point_graph(clustered(500), fixed_edges=fixed)
    assert shortest(search, graph, evaluations=300) < TourProblem(graph).best_value()


@pytest.mark.parametrize("symmetric", [True, False])
def test_kicked_members_keep_their_fixed_edges_and_true_lengths(symmetric):
    """The budget could pay for over 100 members, below which a population is not kicked."""
    rng = np.random.default_rng(0)
    ties = euclidean_matrix(uniform(90) / 100).round()
    ties += 0 if symmetric else rng.integers(0, 3, ties.shape)
    graph = matrix_graph(ties, fixed_edges=list(pairwise(rng.permutation(90).tolist()))[:16:2])
    problem, _ = run(SEARCHES["eax"], graph, evaluations=16_000)
    assert problem.evaluations == 16_000
    assert problem.best_value() <= shortest(LinKernighan, graph, evaluations=1000)


@pytest.mark.parametrize("metric", ["EUC_2D", "GEO"])
def test_crowds_at_one_address_cost_no_detour(metric):
    places = uniform(16) / 200
    alone = point_graph(places, metric)
    crowds = point_graph(np.random.default_rng(0).permutation(places.repeat(40, axis=0)), metric)
    within_crowds = 16 * 39 if metric == "GEO" else 0  # GEO rounds even nothing up to 1
    optimum = alone.tour_length(exact_tour(alone)) + within_crowds
    assert shortest(Auto, crowds, evaluations=100) <= optimum


def test_a_city_with_a_road_of_its_own_is_not_lost_in_its_crowd():
    graph = point_graph(np.arange(10).repeat(40)[:, None] * [10, 0])
    graph.set_weights([17], [385], [1])
    assert shortest(Auto, graph, evaluations=100) == 91


def test_many_cities_come_near_the_expected_optimum():
    """Random points in a unit square need about 0.7124 sqrt(n) + 0.55, by Johnson and McGeoch."""
    cities = np.random.default_rng(0).random((12_000, 2))
    result = solve({"cities": cities}, stop={"evaluations": 600})
    assert result.value < 1.02 * (0.7124 * 12_000**0.5 + 0.55)


def test_a_cancel_during_the_set_up_keeps_a_tour():
    class Impatient(Monitor):
        def cancelled(self):
            return True

    document = {"objective": {"cities": uniform(30_000)}, "stop": {"evaluations": 10**9}}
    result = engine.solve(document, monitor=Impatient())
    assert (result.stopped, len(set(result.tour))) == ("cancelled", 30_000)


def test_auto_ends_a_tiny_job_at_once():
    result = solve({"cities": uniform(15)}, stop={"seconds": 1000})
    assert (result.stopped, result.evaluations) == ("solved", 2)


def test_a_default_job_on_a_few_cities_ends_soon_with_the_tour_of_a_long_one():
    for seed in range(5):
        objective = {"cities": uniform(30, seed)}
        short, long = solve(objective), solve(objective, stop={"evaluations": 1000})
        assert short.evaluations < 400 and short.value == pytest.approx(long.value)


def test_cached_weights_on_the_globe_are_the_true_ones():
    graph = point_graph(uniform(1200) / 120, "haversine")
    assert shortest(LinKernighan, graph, evaluations=50) < 0.85 * TourProblem(graph).best_value()


def test_a_restart_has_other_candidates():
    graph = point_graph(uniform(60))
    first, later = (run(LinKernighan, graph, evaluations=count)[1].lk for count in (100, 1000))
    assert first.search_graph.candidate_lists() != later.search_graph.candidate_lists()


def test_a_repair_needs_far_fewer_tours_than_a_fresh_solve():
    cities = uniform(600)
    solved = solve({"cities": cities}, stop={"evaluations": 4000}).tour
    event = {"add": uniform(6, seed=1).tolist(), "remove": list(range(6))}
    fresh = solve(
        {"cities": cities}, stop={"evaluations": 3000}, schedule={"events": [event | {"at": 0}]}
    )
    repaired = solve(
        {"cities": cities},
        initial=solved,
        stop={"evaluations": 300},
        schedule={"events": [event | {"at": 5}]},
    )
    assert repaired.value < min(1.003 * fresh.value, repaired.epochs[1]["start_value"])


@pytest.mark.parametrize(
    ("name", "algorithm"),
    [
        ("br17", "auto"), ("ftv170", "auto"), ("kro124p", "eax"), ("rbg323", "auto"),
        ("gr96", "eax"), ("si175", "lin_kernighan"), ("lin318", "lin_kernighan"),
        ("pr1002", "auto"),
    ],
)  # fmt: skip
def test_published_optima_are_reached(shared_data, tmp_path, name, algorithm):
    library = FolderLibrary(tmp_path)
    library.add("tsplib", name, next((shared_data / "tsplib").glob(f"{name}.*tsp")).read_bytes())
    document = {"objective": {"tsplib": name}, "algorithm": algorithm, "seed": 1}
    optimum = engine.solve(document | {"stop": {"evaluations": 1}}, library=library).optimum
    assert engine.solve(document | {"stop": {"target": optimum}}, library=library).gap == 0


def test_a_population_crosses_the_ties_of_a_drilling_problem(shared_data, tmp_path):
    """Crossover alone ends a few holes' swaps above the optimum, with no single swap gaining."""
    library = FolderLibrary(tmp_path)
    library.add("tsplib", "d2103", (shared_data / "hard" / "d2103.tsp").read_bytes())
    stop = {"target": 80450, "evaluations": 500_000}
    document = {"objective": {"tsplib": "d2103"}, "stop": stop, "seed": 1}
    assert engine.solve(document, library=library).value == 80450
