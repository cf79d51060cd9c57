import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint, OptimizeResult

from engine import DocumentError, minimize

BOX = [(-5, 5)] * 3
CENTRE = np.array([1.0, -2.0, 0.5])


def bowl(x, centre=CENTRE):
    return np.sum((x - centre) ** 2)


def test_the_result_has_scipys_fields():
    result = minimize(bowl, Bounds([-5] * 3, [5] * 3), args=(2.0,), seed=1, target=1e-9)
    assert isinstance(result, OptimizeResult)
    assert result.success and result.fun == bowl(result.x, 2.0) <= 1e-9


@pytest.mark.parametrize(
    ("vectorized", "axis"), [(True, 0), (True, 1), ("columns", 0), ("rows", 1)]
)
def test_a_vectorised_function_may_take_columns_or_rows(vectorized, axis):
    sizes = []

    def bowls(points):
        values = np.sum((points - 1) ** 2, axis=axis)
        sizes.append(values.size)
        return values

    result = minimize(bowls, BOX, vectorized=vectorized, seed=1, max_evaluations=5003)
    assert result.x == pytest.approx([1] * 3, abs=1e-3)
    assert sum(sizes) == result.nfev == 5003
    assert max(sizes) > 3


@pytest.mark.parametrize("error", [ZeroDivisionError, KeyboardInterrupt])
def test_an_exception_comes_out_and_no_call_follows_it(error):
    calls = []

    def failing(x):
        calls.append(x)
        if len(calls) == 77:
            raise error("here")
        return bowl(x)

    with pytest.raises(error, match="here"):
        minimize(failing, BOX, seed=1)
    assert len(calls) == 77


def test_the_function_may_keep_or_spoil_its_argument():
    seen = []

    def spoiling(x):
        seen.append((x.copy(), bowl(x)))
        x[:] = 99
        return seen[-1][1]

    result = minimize(spoiling, BOX, seed=1, max_evaluations=300, x0=[4, 4, 4])
    assert seen[0][0].tolist() == [4, 4, 4]
    assert result.fun == bowl(result.x) == min(value for _, value in seen)


def test_the_callback_sees_each_iteration_and_can_stop():
    values = []

    def watch(intermediate_result):
        values.append(intermediate_result.fun)
        if intermediate_result.nit == 7:
            raise StopIteration

    result = minimize(bowl, BOX, algorithm="pso", seed=1, callback=watch)
    assert (len(values), result.nit, result.success) == (7, 7, False)
    assert values == sorted(values, reverse=True) and values[-1] == result.fun
    stopped = minimize(bowl, BOX, algorithm="pso", seed=1, callback=lambda x: bowl(x) < 0.1)
    assert 1e-6 < stopped.fun < 0.1


@pytest.mark.parametrize(
    "constraint",
    [
        {"type": "ineq", "fun": lambda x, least: x[0] + x[1] - least, "args": (1,)},
        LinearConstraint([[1, 1, 0]], 1, np.inf),
        [NonlinearConstraint(lambda x: [x[0] + x[1], x[2]], [1, -4], [3, 4])],
    ],
)
def test_constraints_in_scipys_forms(constraint):
    """The nearest point to (1, -2) with x + y >= 1 is (2, -1)."""
    result = minimize(bowl, BOX, constraints=constraint, seed=1, max_evaluations=4000)
    assert result.success and result.fun == pytest.approx(2, abs=1e-2)


@pytest.mark.parametrize("kind", ["ineq", "eq"])
def test_a_constraint_that_returns_a_truth_value_earns_a_warning(kind):
    constraint = {"type": kind, "fun": lambda x: x[0] + x[1] <= 1}
    with pytest.warns(UserWarning, match="returns True or False"):
        minimize(bowl, BOX, constraints=constraint, seed=1, max_evaluations=20)


@pytest.mark.parametrize("later", [1, 3])
def test_a_constraint_must_always_return_as_many_values(later):
    sizes = iter([2])
    constraint = {"type": "ineq", "fun": lambda x: np.ones(next(sizes, later))}
    with pytest.raises(ValueError, match=f"{later} values at one point and 2 at another"):
        minimize(bowl, BOX, constraints=constraint, max_evaluations=20)


def test_integrality():
    result = minimize(bowl, BOX, args=0.7, integrality=[1, 0, 1], seed=1, max_evaluations=3000)
    assert result.x == pytest.approx([1, 0.7, 1], abs=1e-3)


@pytest.mark.parametrize(
    ("arguments", "error", "cause"),
    [
        ({"bounds": [(0, np.nan)]}, DocumentError, "or null"),
        ({"bounds": [(1, 0)]}, DocumentError, "above"),
        ({"bounds": []}, DocumentError, "pair"),
        ({"x0": [9, 0, 0]}, DocumentError, "outside"),
        ({"algorithm": "psoo"}, DocumentError, "Did you mean 'pso'"),
        ({"max_evaluations": 0}, DocumentError, "at least 1"),
        ({"fun": lambda x: x}, ValueError, "3 values for 1 point"),
        ({"fun": lambda x: None}, TypeError, "real numbers"),
    ],
)
def test_a_bad_call_names_its_cause(arguments, error, cause):
    with pytest.raises(error, match=cause):
        minimize(**{"fun": bowl, "bounds": BOX} | arguments)


@pytest.mark.parametrize("algorithm", ["auto", "l_shade", "pso"])
@pytest.mark.parametrize(
    "constraint",
    [
        LinearConstraint([[1, 1, 0]], 9, np.inf, keep_feasible=True),
        NonlinearConstraint(lambda x: x[0] + x[1], 9, np.inf, keep_feasible=True),
        Bounds([4.5, 4.5, -5], [5, 5, 5], keep_feasible=[True, True, False]),
    ],
)
def test_keep_feasible_spares_the_function_every_point_outside(constraint, algorithm):
    """The allowed corner is at most a two-hundredth of the box."""
    sums = []

    def inside(x):
        sums.append(x[0] + x[1])
        return bowl(x, 4.0)

    options = {"algorithm": algorithm, "seed": 1, "max_evaluations": 4000}
    result = minimize(inside, BOX, constraints=constraint, **options)
    assert min(sums) >= 9 and result.nfev == len(sums)
    assert result.success and result.fun == pytest.approx(0.5, abs=1e-2)


def test_keep_feasible_with_no_point_inside_gives_no_value():
    never = Bounds(6, 7, keep_feasible=True)
    result = minimize(lambda x: 1 / 0, BOX, constraints=never, vectorized=True, max_evaluations=99)
    assert result.status == 2 and np.isnan(result.fun) and result.nfev == 0


@pytest.mark.parametrize("vectorized", [False, "columns"])
def test_a_masked_value_is_undefined(vectorized):
    options = {"vectorized": vectorized, "seed": 1, "max_evaluations": 1000}
    result = minimize(lambda x: np.ma.sqrt(x[0]) + 1, [(-5, 5)], constraints=None, **options)
    assert result.x[0] >= 0 and result.fun == pytest.approx(1, abs=1e-2)


@pytest.mark.parametrize(
    ("function", "args"),
    [
        (lambda x, a, b: bowl(x, a + b), [1, 2]),
        (lambda x, a, b=0: bowl(x, a + b), [1, 2]),
        (lambda x, *both: bowl(x, sum(both)), [1, 2]),
        (lambda x, a=0, b=0: bowl(x, 3) + a - b, [1, 1]),
        (lambda x, both: bowl(x, sum(both)), [1, 2]),
        (lambda x, a: bowl(x, float(a)), [3]),
        (lambda x, listed: bowl(x, listed[0]), [3]),
        (lambda x: bowl(x, 3), []),
    ],
)
def test_args_may_be_a_list(function, args):
    result = minimize(function, BOX, args=args, seed=1, max_evaluations=300)
    assert result.x == pytest.approx([3] * 3, abs=1e-3)


def test_a_list_that_fits_both_ways_is_one_argument_with_a_warning():
    def weighted(x, centre, weight=1):
        return weight * bowl(x, centre)

    with pytest.warns(UserWarning, match="write a tuple"):
        result = minimize(weighted, BOX[:2], args=[1, 2], seed=1, max_evaluations=300)
    assert result.x == pytest.approx([1, 2], abs=1e-3)


@pytest.mark.parametrize(
    "callback",
    [lambda x, convergence: convergence > 0, lambda xk, c: c > 0, lambda x, *, convergence: True],
)
def test_a_callback_may_take_the_convergence(callback):
    assert minimize(bowl, BOX, algorithm="pso", callback=callback).nit == 1


@pytest.mark.parametrize(
    "bounds", [None, [(None, None)] * 3, Bounds(), [(0, np.inf), (-np.inf, 0), (None, 9)]]
)
def test_bounds_may_be_open(bounds):
    far = 1000 * np.array([1, -2, -0.5])
    result = minimize(bowl, bounds, x0=[1, -1, 0], args=(far,), seed=1, max_evaluations=2000)
    assert result.x == pytest.approx(far)


@pytest.mark.parametrize("unit", [1e-7, 1, 1e6])
def test_an_equality_means_the_same_in_any_unit(unit):
    product = {"type": "eq", "fun": lambda x: x[0] * x[1] - unit**2}
    level = LinearConstraint([[0, 0, 1]], 0, 0)
    bounds = [(0, 100 * unit)] * 2 + [(-unit, unit)]
    result = minimize(sum, bounds, constraints=[product, level], seed=1, max_evaluations=3000)
    assert result.success and result.fun == pytest.approx(2 * unit, rel=1e-6)


@pytest.mark.parametrize(("algorithm", "verdict"), [("asdr", True), ("auto", False)])
def test_only_auto_is_held_closer_than_a_millionth(algorithm, verdict):
    options = {"constraints": LinearConstraint([[1, 1, 1]], 1, 1), "max_evaluations": 1}
    result = minimize(bowl, BOX, x0=[0.5, 0.5, 9e-7], algorithm=algorithm, **options)
    assert result.success == verdict


def test_a_given_tolerance_is_absolute():
    product = {"type": "eq", "fun": lambda x: x[0] * x[1] - 1e-14}
    options = {"constraints": product, "seed": 1, "max_evaluations": 500}
    assert minimize(sum, [(0, 1)] * 2, tolerance=1e-6, **options).fun == 0


def test_a_whole_variable_is_not_lost_to_rounding():
    limit = {"type": "ineq", "fun": lambda x: 3.3 - 1.1 * x[0]}
    options = {"constraints": limit, "integrality": True, "seed": 1, "max_evaluations": 300}
    assert minimize(lambda x: -x[0], [(0, 10)], **options).x == [3]


@pytest.mark.parametrize(("y", "limit", "verdict"), [(0, 3.3, True), (0.5, 3.8, False)])
def test_rounding_is_spared_only_where_no_variable_can_step_aside(y, limit, verdict):
    constraint = LinearConstraint([[1.1, 1]], -np.inf, limit)
    options = {"constraints": constraint, "integrality": [1, 0], "max_evaluations": 1}
    assert minimize(sum, [(0, 9)] * 2, x0=[3, y], **options).success == verdict


@pytest.mark.parametrize("layout", ["rows", "columns"])
@pytest.mark.parametrize("size", [4, 5, 7, 8, 11])
def test_a_batch_of_any_shape_reaches_the_function_whole(layout, size):
    for n in (1, 3, 4, 6, 9):
        kept = []

        def keep(points, offset, kept=kept):
            kept.append(points if layout == "rows" else points.T)
            return kept[-1].sum(axis=1) + offset

        bounds = [(j, j + 0.5) for j in range(n)]
        options = {"parameters": {"population": size}, "max_evaluations": 3 * size, "args": (2,)}
        result = minimize(keep, bounds, algorithm="l_shade", vectorized=layout, **options)
        points = np.vstack(kept)
        assert (np.floor(points) == np.arange(n)).all()
        assert len(np.unique(kept[0])) == size * n
        assert np.array_equal(result.x, points[points.sum(axis=1).argmin()])


def test_a_start_is_enough_without_bounds():
    assert minimize(lambda x: (x - 3) @ (x - 3), x0=[1, 2]).x == pytest.approx([3, 3])
