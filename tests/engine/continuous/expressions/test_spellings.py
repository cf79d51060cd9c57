"""Formulas as they are typed in NumPy, MATLAB, spreadsheets and word processors."""

import math
from decimal import ROUND_DOWN, ROUND_HALF_UP, ROUND_UP, Decimal

import numpy as np
import pytest
import scipy
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from engine import DocumentError, solve
from engine.job.plan import evaluate, prepare

a, b, k, j = 1.5, -0.4, 2, 1
t = np.array([0.5, 1.5, 2.5, 4.0])
A = np.array([[1.0, 2, 3, 4], [5, 6, 7, 9], [0, 1, 0, 2]])
x = np.array([a, b, k, j])
OBJECTIVE = {
    "bounds": {"a": [-9, 9], "b": [-9, 9], "k": [0, 2], "j": [0, 2]},
    "integers": ["k", "j"],
    "constants": {"t": t.tolist(), "A": A.tolist()},
}
MODULES = {"scipy": scipy, "stats": stats}
NAMES = "lambda yield in if None λ Δt σ² x₁ π T° flow.rate 速度"


def value(expression, point=x, **more):
    objective = OBJECTIVE | {"expression": expression} | more
    return evaluate({"objective": objective, "points": [list(point)]})[0]


@pytest.mark.parametrize(
    "expression",
    [
        "np.sum(np.square(np.sin(a * t))) + math.exp(b) + np.pi + math.e + np.power(a, b)",
        "np.linalg.norm(x - t) + np.linalg.norm(x, 1) + np.linalg.norm(x, ord=np.inf)",
        "x.dot(t) + np.dot(x, x) + x @ t + (x * t).sum() + x.max() + (a * t).mean() + t.size",
        "A.size + 100 * np.size(A) + sum(np.ones_like(A) @ x) + sum(np.zeros_like(A) @ x)",
        "x @ A.T @ A @ x + np.sum((A @ x)**2) + sum(x[:3] @ A) + sum(A.T @ x[1:])",
        "sum(A[:, 1] * x[:3]) + A[1, 2] + sum(A[1, 1:]) + sum(A[1:, :2] @ x[:2]) + A[-1][-1]",
        "sum(np.dot(A[i], x)**2 for i in range(3)) + sum(A[i, i + 1] * x[i] for i in range(3))",
        "np.sum(np.cumsum(x) * t) + np.sum(np.diff(x)**2) + np.cumprod(x)[2] + np.std(x, ddof=1)",
        "np.var(x) + np.sum(np.clip(x, 0, 1.2)) + np.sum(np.maximum(x, t) - np.minimum(x, 0))",
        "np.array([1, 2]) @ np.array([[1, 2], [3, 5]]) @ x[:2] + np.arange(4) @ x",
        "np.sum(np.where((t > 1) & (t < 3) | (t == 4), a, b)) + np.linspace(a, 3, 4) @ np.ones(4)",
        "np.round(a * b / 7, 2) + int(b) + np.fmod(b, 0.3) + np.mod(b, 0.3) + np.radians(a)",
        "t[k] + t[k + 1] + A[k][j] + A[k, 3] + A[1][j] + sum(A[k] * x) + sum(A[:, j]) + x[j]",
        "[a, b, a * b][k] + sum(t[v] for v in [k, j]) + t[round(a)] + t[3 - k] + t[int(a > 0)]",
        "sum(A[i][[k, j, k][i]] for i in range(3)) + (1 if any(x < 0) and all(x < 9) else 0)",
        "np.median(np.abs(a * t - 2)) + np.median(x[:3]) + np.sort(x) @ t + np.median(A[1])",
        "np.polyval(x, a) + np.polyval([1, 2, 3], b * t) @ t + np.polyval(x, t) @ np.flip(x)",
        "np.interp(a, t, x) + np.interp(2 * x, t, A[1]) @ t + np.interp([0, 2, 9], t, x) @ t[1:]",
        "sum(np.interp(v * a, t, t**2) + np.interp(v, t, x) for v in [0.1, 1, 2.5, 7])",
        "np.roll(x, -1) @ t + np.ptp(x) + math.dist(x, t) + np.append(x, a) @ np.append(b, t)",
        "np.sum(np.sinc(x) + np.copysign(t, x) + np.divide(np.add(x, 1), np.multiply(t, a)))",
        "np.count_nonzero(np.logical_or(x > 1, t > 3)) + np.logical_and(a, b) * A.shape[1]",
        "scipy.stats.norm.cdf(a, b, k) + stats.norm.pdf(b, 1, a) + stats.norm.ppf(0.1, a, k)",
        "np.sum(stats.norm.logpdf(t, b, a)) + np.ones_like(x) @ x * x.shape[0]",
        "np.inf if a > 5 else 7 % -a + 7 % 4",
    ],
)
def test_numpy_means_the_same(expression):
    assert value(expression) == pytest.approx(eval(expression, globals() | MODULES), rel=1e-13)


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        (
            "sum((a.*t./2 - 1).^2) + sum(2.*t) + sum(2.^t);",
            sum((a * t / 2 - 1) ** 2 + 2 * t + 2**t),
        ),
        ("(a ~= 1 && b < 0) + (a <> 1.5 || b >= 0) + length(t)", 5),
        ("=SUM(a, b, t) + AVERAGE(t) + SUMPRODUCT(t, x)", a + b + sum(t) + t.mean() + t @ x),
        ("= IF(AND(a > 1, OR(b > 0, k = 2)), PI(), 0) + Sqrt(4) + SUMSQ(a, b)", math.pi + 4.41),
        ("=LOG(1000) + LN(EXP(2)) + LOG(8, 2) + ATAN2(0, 1) + MAX(t, 1)", 12 + math.pi / 2),
        ("=ROUND(2.5, 0) + INT(b) + MOD(b, 1) + POWER(k, 3) + SUMXMY2(t, t + 1)", 14.6),
        ("a * (1 + 5%)^k + 10% * b + (5% if a > 0 else 0)", a * 1.05**2 + b / 10 + 0.05),
        (
            "2\u00d7a \u00f7 4 \u2212 √k + √(a)·b⁻¹ + a⁴ + 1e\u22123",
            a / 2 - 2**0.5 + a**0.5 / b + a**4 + 1e-3,
        ),
        ("\ufeff\uff08a\u00a0+\u200b b\uff09 * π + (a ≠ b) + Γ(5)", (a + b) * math.pi + 25),
        ("=a * COUNT(A) + numel(A) + length(t) + reversed(A)[0][1]", 12 * a + 12 + 4 + 1),
        ("=NORM.S.DIST(0, TRUE) + NORM.DIST(A[0][0], 1, K, FALSE)", 0.5 + (8 * math.pi) ** -0.5),
        ("=MEDIAN(a, B, T) + CEILING(a, 0.4) + FLOOR(7, 5) + STDEV.P(1, 3)", 1.5 + 1.6 + 5 + 1),
        ("nthroot(-8, 3) + rem(-7, k) + sind(360e9 + 30) + cosd(60 * k)", -3),
        ("½*a * (100%-5%) + ∛8", 0.475 * a + 2),
        ("=k*5%-k + a*10%+b", -2.15),
        ("stats.norm.sf(20 * a, b, k)", stats.norm.sf(30, b, k)),
    ],
    ids=range(16),
)
def test_other_dialects(written, meant):
    assert value(written) == pytest.approx(meant, rel=1e-13, abs=0)


@pytest.mark.parametrize(
    ("function", "mode"),
    [
        ("ROUND", ROUND_HALF_UP),
        ("ROUNDUP", ROUND_UP),
        ("ROUNDDOWN", ROUND_DOWN),
        ("TRUNC", ROUND_DOWN),
    ],
)
def test_a_spreadsheet_rounds_decimals_and_not_their_binary_neighbours(function, mode):
    prices = [Decimal(mills) / 1000 for mills in range(-3000, 3000, 5)]
    objective = {"expression": f"={function}(3 * x[0], 2)", "bounds": [-9, 9]}
    found = evaluate({"objective": objective, "points": [[float(each)] for each in prices]})
    assert found == [float((3 * each).quantize(Decimal("0.01"), mode)) for each in prices]


def test_a_spreadsheet_keeps_a_multiple_as_it_is():
    assert value("=FLOOR(0.15 * k, 0.1) + CEILING(0.2 * a, 0.1)") == pytest.approx(0.6)
    assert value("=FLOOR(k - 1e-13) + CEILING(k + 1e-13)") == 4


@pytest.mark.parametrize(
    ("declared", "typed"),
    [
        *((name, name) for name in NAMES.split()),
        ("\N{MICRO SIGN}", "\N{GREEK SMALL LETTER MU}"),
        ("\N{GREEK SMALL LETTER MU}", "\N{MICRO SIGN}"),
        ("x₁", "x1"),
        ("lambda", "λ"),
        ("gamma", "gamma"),
        ("_name_0", "_name_0"),
    ],
)
def test_a_variable_may_have_any_name(declared, typed):
    expression = f"sum(({typed} - v)^2 for v in [1, 3] if v > 0) + 0*{typed}"
    objective = {"expression": expression, "bounds": {declared: [0, 5]}}
    objective["constraints"] = [f"{typed} <= 4 and {typed} >= 0"]
    result = solve({"objective": objective, "stop": {"evaluations": 500}, "seed": 1})
    assert result.variables == {declared: pytest.approx(2)} and result.warnings == []


@pytest.mark.parametrize(
    "constraint",
    [
        "x[0] >= 1 and x[1] >= 1",
        "(x[0] ≥ 1) & (x[1] => 1)",
        "=AND(x[0] >= 1, x[1] >= 1)",
        "x[0] >= 1, 1 <= x[1] <= 9",
        "np.all(x >= 1)",
        "(x >= 1).all()",
        "x[i] >= 1 for i in range(n)",
        "all(v >= 1 and v < 9 for v in x)",
        "[[1, 0], [0, 1]] @ x >= [1, 1]",
    ],
)
def test_constraints_may_be_joined(constraint):
    objective = {"expression": "sum(x)", "bounds": [[0, 5]] * 2, "constraints": [constraint]}
    result = solve({"objective": objective, "stop": {"evaluations": 500}, "seed": 1})
    assert result.x == pytest.approx([1, 1])


@pytest.mark.parametrize(
    ("expression", "advice"),
    [
        ("2a", "Write 2*a"),
        ("ab + 1", "write a*b"),
        ("a(b + 1)", "Is a * missing?"),
        ("t(1)", "Write t[0]"),
        ("|a| + 1", "abs(a)"),
        ("x'*A*x", "x @ A @ x"),
        ("sum(A*x)", "A @ x"),
        ("a * length(A)", "len(A) to count its rows"),
        ("sum(np.flip(A) @ x)", "a list, not a table"),
        ("sum(np.roll(A, 1) @ x)", "a list, not a table"),
        ("A @ t[:2]", "4 items with 2"),
        ("k!", "factorial(k)"),
        ("=IF(a > 0; 1; 2)", "Write a comma"),
        ("0,5 * a", "0.5"),
        ("f(a) = a^2", "only what follows the ="),
        ("lambda x: x[0]", "the formula alone"),
        ("@(x) x(1)", "the formula alone"),
        ("a > 0 ? a : b", "(a if condition else b)"),
        ("t[a]", "`integers`"),
        ("t[4]", "count from 0"),
        ("std(t)", "ddof=1"),
        ("np.sum(t, axis=0)", "without `axis=`"),
        ("stats.gamma(a)", "no module"),
        ("stats.t.cdf(a, 3)", "'t.cdf' is not a function"),
        ("(1 + a%) * b", "write / 100"),
        ("stats.norm.cdf(a, loc=1)", "in order, without `loc=`"),
        ("sin a", "write sin(a)"),
        ("min a + b", "the formula alone"),
        ("1½", "(1 + ½)"),
        ("‖x‖", "norm(x)"),
        ("=SUM(A1:A3)", "list the cells"),
        ("=INDEX(t, k)", "sizes[k]"),
        ("np.clip(a, 0, None)", "write inf"),
        ("interp(a, x, t)", "a constant list that rises"),
        ("median(a * range(100000))", "operations for one point"),
    ],
)
def test_a_refusal_shows_what_to_write(expression, advice):
    with pytest.raises(DocumentError) as caught:
        value(expression)
    assert advice in str(caught.value)


@pytest.mark.parametrize("size", [1, 2, 3, 7, 8, 33, 100])
def test_a_list_of_any_length_is_sorted(size):
    points = np.random.default_rng(size).integers(-20, 20, (30, size))
    objective = {"expression": "sort(x) @ range(n)^2", "bounds": [[-20, 20]] * size}
    expected = np.sort(points) @ np.arange(size) ** 2
    assert evaluate({"objective": objective, "points": points}) == expected.tolist()


def test_a_lone_variable_needs_no_index():
    objective = {"expression": "x^2 - 4*x", "bounds": [[0, 5]]}
    assert evaluate({"objective": objective, "points": [[3]]}) == [-3]


def test_a_choice_outside_its_list_is_undefined():
    for expression in ("t[k - 3]", "t[k + 2]", "A[0][k + 2]", "A[k + 1][0]", "x[k + 2]"):
        assert value(expression) is None


PIECES = """a k x t A np. .T @ .* % 5 = ; ² √ λ lambda in for and | & ( ) [ ] , : - < dot( norm(
    SUM( cumsum( diff( all( A[ t[ [] ord= if else ones( std( np.var( .sum() e n tau
    median( sort( interp( polyval( roll( flip( append( .shape norm.cdf( ½"""


@settings(max_examples=400, deadline=None, derandomize=True, database=None)
@given(
    st.lists(st.sampled_from(PIECES.split()), min_size=1, max_size=7), st.sampled_from(["", " "])
)
def test_any_text_is_taken_or_refused(pieces, gap):
    text = gap.join(pieces)
    for fields in ({"expression": text}, {"expression": "a", "constraints": [f"{text} == 1"]}):
        try:
            assert prepare({"objective": OBJECTIVE | fields}).objective.dimension == 4
        except DocumentError as error:
            assert all(path.startswith("objective.") for path in error.errors)
