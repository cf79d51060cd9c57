"""Warnings for likely mistakes, none for correct formulas, and why nothing had a value."""

import pytest

from engine import solve
from engine.job.plan import prepare

DATA = {"t": [1, 2, 3, 4], "y": [2, 3, 5, 9]}


def objective(expression, names, constants=None, **more):
    bounds = [[0, 3]] * names if isinstance(names, int) else dict.fromkeys(names.split(), (0, 3))
    return {"expression": expression, "bounds": bounds, "constants": constants} | more


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (objective("k1 * a + k1^2", "a k1 k2"), "'k2' is never used, so its value"),
        (objective("k1 * a + k1^2", "a k1 k2"), "where the formula has 'k1'"),
        (objective("a / tau", "a", {"Tau": 3}), "'Tau' is never used. Was it meant where"),
        (objective("a^2", "a", {"load": 3}), "constant 'load' is never used"),
        (objective("sum(a * k for k in t - y)", "a k", DATA), "'k' is never used: a loop"),
        (objective("8.3 * p * v / n", "p v"), "the dimension, 2"),
        (objective("x[1] + x[2]", 3), "count from 0"),
        (objective("sum(x[i] for i in range(1, n))", 3), "x[0] is never used"),
        (objective("x[0] + x[1]", 4), "x[2], x[3] are never used"),
        (objective("p * v - n * 8.3", "p v"), "the dimension, 2"),
        (objective("n * 8.3 * x[0] / x[1]", 2), "the dimension, 2"),
        (objective("5% a", "a"), "read as a remainder"),
        (objective("sum((x[0] * t^n - y)^2)", 1, DATA), "dimension"),
        (objective("sum((x[0] * t[i] + x[1] - y[i])^2 for i in range(n))", 2, DATA), "dimension"),
        (objective("sum((a * t + b - y)^2) / n", "a b", DATA), "dimension"),
        (objective("sum((a * t^e - y)^2)", "a", DATA), "Euler"),
        (objective("a + b + c + d + e", "a b c d"), "Euler"),
        (objective("a * (1 - e^2)", "a"), "Euler"),
        (objective("e * w^3", "w"), "Euler"),
        (objective("sum((a * exp(-t / tau) - y)^2)", "a", DATA), "2*pi"),
        (objective("1 - exp(-x[0] * tau)", 1), "2*pi"),
        (objective("sum(x)", 3, integers=[1, 0, 1]), "mask. Write [0, 2]"),
        (objective("sum(x)", 2, integers=[1, 0]), "means both"),
        (objective("a * 5% - b", "a b"), "5% is read as 5/100"),
        (objective("a * 5%-b", "a b"), "read as a remainder"),
        (objective("a% + b", "a b"), "read as a remainder"),
        (objective("t[k - 1] * y[0]", "k", DATA, integers=["k"]), "leave 0 to 3"),
        (objective("LOG(a)", "a"), "base 10"),
        (objective("=Log(a)", "a"), "Log is read as the natural logarithm"),
        (objective("=int(a - 2)", "a"), "A spreadsheet's is INT"),
        (objective("=Round(a, 1)", "a"), "A spreadsheet's is ROUND"),
        (objective("=atan2(a, 2)", "a"), "takes y first"),
        (objective("=Var(a * t - y)", "a", DATA), "Var divides by n"),
        (objective("torch.std(x)", 3), "unlike PyTorch's"),
        (objective("=-a^2", "a"), "a spreadsheet has (-a)^b"),
        (objective("=a^2^3", "a"), "a spreadsheet has (a^b)^c"),
    ],
    ids=lambda each: each["expression"][:20] if isinstance(each, dict) else "",
)
def test_a_likely_mistake_is_named(given, words):
    assert words in " ".join(prepare({"objective": given}).objective.warnings)


@pytest.mark.parametrize(
    "given",
    [
        objective("10*n + sum(x[i]^2 - 10*cos(tau*x[i]) for i in range(n))", 3),
        objective("10*n + x[0]^2 + x[1]^2 + x[n-1]", 2),
        objective("-20*exp(-sqrt(sum(x^2)/n)) - exp(sum(cos(2*pi*x))/n) + 20 + e", 3),
        objective("-20*exp(-hypot(a, b)) - exp(cos(a) + cos(b)) + e + 20", "a b"),
        objective("a + e - a*exp(-norm(x)) - exp(sum(cos(c*x))/d)", 2, {"a": 20, "c": 6, "d": 2}),
        objective("1/n * (a + b)", "a b"),
        objective("=a*5% + b*10%-a", "a b"),
        objective("prod(x)^(1/n) + sqrt(n)^n", 3),
        objective("(a + b + c) / n", "a b c"),
        objective("sum((a * e^(-k*t) - y)^2) + log(e + a)", "a k", DATA),
        objective("sum((a * sin(tau * f * t) - y)^2) / len(t)", "a f", DATA),
        objective("sum((x[0] * t^x[1] - y)^2) + sum(x^2) / n", 2, DATA),
        objective("exp(-a^2 / 2) / sqrt(tau) + tau * r + (a - e)^2", "a r"),
        objective("a^n / tau + e", "a n tau", {"e": 2}),
        objective("sum(a^n for n in range(3)) + sum(e^2 for e in y - t) * math.tau", "a", DATA),
        objective("a", "a b", {"most": 2}, constraints=["b <= most"]),
        objective("sum(x^2)", "a b"),
        objective("a if use else b", "a b", {"use": 1}),
        objective("a % 2 + 7 % b + a % -2 + 5 % -b + a * 5%", "a b"),
        objective("a * (100% - 5%) + 7%a", "a"),
        objective("sum(x)", 2, integers=[0, 1]),
        objective("sum(x)", 3, integers=[True, False, True]),
        objective("t[k] * y[3 - k]", "k", DATA, integers=["k"]),
        objective("=INT(a) + ROUND(a, 1) + ATAN2(a, 2) + VAR(x) + np.std(x) + log(a, 2)", "a b"),
        objective("int(a) + round(a) + atan2(a, 2)", "a"),
        objective("=LOG(a) - a^2 + EXP(-(a^2)) + a^(2^3)", "a"),
    ],
    ids=lambda each: each["expression"][:20],
)
def test_a_correct_formula_earns_no_warning(given):
    assert list(prepare({"objective": given}).objective.warnings) == []


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (objective("sum(a / (t - 2) - y)", "a", DATA), "/ 0 is a division by zero, at item 1"),
        (objective("a + sqrt(-1 - a)", "a"), "column 5 (a + >>>sqrt(-1 - a)): sqrt(-"),
        (objective("sum(a * log(t - 1) - y)", "a", DATA), "log(0) is infinite, at item 0"),
        (objective("exp(-1 / 0) + exp(1000 + a)", "a"), ") overflows"),
        (objective("sum(where(t > 2, log(t - 2), y)) + (-2)^(a + pi)", "a", DATA), "(-2) ^ "),
        (objective("t[k + 4] * y[0]", "k", DATA, integers=["k"]), "is outside 0 to 3"),
        (objective("a", "a", constraints=["a >= 0", "asin(a + 2) <= 1"]), "constraints.1: At"),
    ],
    ids=range(7),
)
def test_a_job_without_a_value_says_why(given, words):
    result = solve({"objective": given, "stop": {"evaluations": 50}, "seed": 1})
    assert not result.feasible and words in result.warnings[-1]


@pytest.mark.parametrize(
    ("expression", "algorithm", "warns"),
    [("-a", "auto", True), ("(a - 1e6)^2", "clonalg", True), ("(a - 10)^2", "auto", False)],
)
def test_an_open_end_that_still_pays_is_named(expression, algorithm, warns):
    given = {"expression": expression, "bounds": {"a": [0, None]}}
    result = solve({"objective": given, "algorithm": algorithm, "seed": 1})
    assert any("still improves as a goes above" in each for each in result.warnings) == warns
