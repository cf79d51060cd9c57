import numpy as np
import pytest

from engine.graphs.graph import TABULATED_CITIES
from tests.support.tour_cases import (
    all_weights,
    euclidean_matrix,
    matrix_graph,
    point_graph,
    uniform,
)

BOTH_FORMS = pytest.mark.parametrize("n", [40, TABULATED_CITIES + 20])


def nint(values):
    return np.floor(values + 0.5)


def att(steps):
    r = np.sqrt((steps**2).sum(axis=2) / 10)
    return np.where(nint(r) < r, nint(r) + 1, nint(r))


FORMULAS = {
    "euclidean": lambda steps: np.sqrt((steps**2).sum(axis=2)),
    "EUC": lambda steps: nint(np.sqrt((steps**2).sum(axis=2))),
    "CEIL": lambda steps: np.ceil(np.sqrt((steps**2).sum(axis=2))),
    "MAN": lambda steps: nint(steps.sum(axis=2)),
    "MAX": lambda steps: nint(steps).max(axis=2),
    "ATT": att,
}


@BOTH_FORMS
@pytest.mark.parametrize(
    "metric",
    ["euclidean", "EUC_2D", "EUC_3D", "CEIL_2D", "MAN_2D", "MAN_3D", "MAX_2D", "MAX_3D", "ATT"],
)
def test_weights_follow_the_formula(metric, n):
    # Half units put many distances exactly on a rounding boundary.
    points = np.random.default_rng(1).integers(-40, 40, (n, 3 if "3D" in metric else 2)) / 2
    expected = FORMULAS[metric.split("_")[0]](np.abs(points[:, None] - points))
    assert np.array_equal(all_weights(point_graph(points, metric)), expected)


@BOTH_FORMS
def test_geo_follows_tsplib(n):
    points = np.random.default_rng(2).uniform([-89, -179], [89, 179], (n, 2)).round(2)
    degrees = np.trunc(points)
    lat, lon = (3.141592 * (degrees + 5 * (points - degrees) / 3) / 180).T
    q1, q2 = np.cos(lon[:, None] - lon), np.cos(lat[:, None] - lat)
    q3 = np.cos(lat[:, None] + lat)
    angle = np.arccos(np.clip(((1 + q1) * q2 - (1 - q1) * q3) / 2, -1, 1))
    expected = np.trunc(6378.388 * angle + 1) * (1 - np.eye(n))
    assert np.array_equal(all_weights(point_graph(points, "GEO")), expected)


@BOTH_FORMS
def test_haversine_is_the_great_circle(n):
    points = np.random.default_rng(3).uniform([-90, -180], [90, 180], (n, 2))
    points[1] = points[0] + 1e-4
    lat, lon = np.radians(points).T
    h = np.sin((lat[:, None] - lat) / 2) ** 2
    h += np.cos(lat[:, None]) * np.cos(lat) * np.sin((lon[:, None] - lon) / 2) ** 2
    expected = 2 * 6371 * np.arcsin(np.sqrt(h))
    assert np.allclose(all_weights(point_graph(points, "haversine")), expected, 1e-12, 1e-9)


def test_antipodes_are_half_the_globe_apart():
    graph = point_graph([[10, 20], [-10, -160]], "haversine")
    assert graph.weights(0, 1)[0] == pytest.approx(np.pi * 6371, rel=1e-14)


@BOTH_FORMS
@pytest.mark.parametrize("metric", ["GEO", "GEOM", "haversine"])
def test_closing_a_road_on_the_globe_closes_no_other(metric, n):
    graph = point_graph(np.random.default_rng(5).uniform([-80, -170], [80, 170], (n, 2)), metric)
    expected = all_weights(graph)
    expected[0, 1] = expected[1, 0] = np.inf
    graph.set_weights([0], [1], [np.inf])
    assert np.array_equal(all_weights(graph), expected)


@BOTH_FORMS
def test_overrides_and_city_edits_match_a_plain_matrix(n):
    rng = np.random.default_rng(4)
    points = uniform(n)
    graph, expected = point_graph(points), euclidean_matrix(points)
    for _ in range(3):
        a = rng.integers(0, graph.n, 200)
        b = (a + rng.integers(1, 4, 200)) % graph.n
        weights = rng.uniform(0, 50, 200)
        graph.set_weights(a, b, weights)
        for i, j, weight in zip(a, b, weights, strict=True):
            expected[i, j] = expected[j, i] = weight
        keep, added = rng.permutation(graph.n)[15:], rng.uniform(0, 1e4, (3, 2))
        graph.edit_cities(keep, added)
        points = np.vstack([points[keep], added])
        kept, expected = expected[np.ix_(keep, keep)], euclidean_matrix(points)
        expected[: len(keep), : len(keep)] = kept
        assert np.array_equal(all_weights(graph), expected)
    twin = graph.copy()
    graph.clear_weights()
    assert np.array_equal(all_weights(graph), euclidean_matrix(points))
    assert np.array_equal(all_weights(twin), expected)


def test_an_asymmetric_override_goes_one_way_and_can_be_taken_back():
    graph = matrix_graph([[0, 1, 2], [3, 0, 4], [5, 6, 0]])
    graph.set_weights([0], [1], [2**40 + 0.5])
    assert graph.tour_length([0, 1, 2]) == 2**40 + 9.5
    assert graph.tour_length([1, 0, 2]) == 11
    assert not graph.integral
    graph.clear_weights()
    assert graph.tour_length([0, 1, 2]) == 10


def test_fixed_edges_follow_their_cities():
    graph = point_graph(uniform(6), fixed_edges=[(0, 1), (3, 5)])
    graph.edit_cities([1, 2, 3, 4, 5])
    assert graph.keeps_fixed_edges([0, 1, 3, 4, 2])
    assert not graph.keeps_fixed_edges([0, 1, 2, 3, 4])


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda graph: graph.set_weights([0], [3], [1]), "numbered from 0 to 2"),
        (lambda graph: graph.set_weights([1], [1], [1]), "two different cities"),
        (lambda graph: graph.set_weights([0], [1], [np.nan]), "and a weight"),
        (lambda graph: graph.edit_cities([]), "at least one city"),
        (lambda graph: graph.edit_cities([0, 1, 2], [[0, 0]]), "matrix"),
        (lambda graph: graph.tour_length([0, 1]), "3 cities"),
    ],
)
def test_bad_edits_are_refused_and_change_nothing(edit, cause):
    graph = matrix_graph([[0, 1, 2], [3, 0, 4], [5, 6, 0]])
    with pytest.raises(ValueError, match=cause):
        edit(graph)
    assert graph.tour_length([0, 1, 2]) == 10
