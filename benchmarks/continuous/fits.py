"""Least-squares fits: NIST's reference problems, and the time for 100,000 readings."""

import csv
import json
import time
from collections.abc import Callable
from contextlib import suppress

import numpy as np
from scipy.optimize import least_squares

from benchmarks.report import publish, table
from benchmarks.tsplib import TEST_DATA
from engine import solve
from engine.core.aliases import Floats, Json

RUNS = 20
FEW = 2_000
DEFAULT = 100_000
NAMES = {name: getattr(np, name) for name in ("exp", "log", "sin", "cos", "arctan", "pi")}
HOURS = np.linspace(0.01, 10, 100_000)
STAMPS = 1.7e9 + 86_400 * HOURS
# The model, its times, and each parameter's true value and bounds.
LARGE = [
    ("a + b*t", STAMPS, {"a": (-1.7e4, None, None), "b": (1e-5, None, None)}),
    ("a*exp(-b*t) + c", HOURS, {"a": (3, 0, 10), "b": (0.7, 0, 5), "c": (1, -4, 4)}),
    (
        "a/(1 + exp(-b*(t - c)))",
        STAMPS,
        {"a": (300, 0, None), "b": (1e-5, 0, None), "c": (1.7004e9, 0, 1e12)},
    ),
    ("a/(1 + (t/c)^b)", HOURS, {"a": (30, 0, None), "b": (2, 0, None), "c": (3, 0, None)}),
    ("a*sin(b*t + c)", HOURS, {"a": (3, 0, 10), "b": (7, 0, 20), "c": (1, -4, 4)}),
]


def as_function(formula: str, names: list[str], constants: Json) -> Callable[[Floats], Floats]:
    code = compile(formula.replace("^", "**"), "formula", "eval")
    scope = NAMES | {name: np.array(value) for name, value in constants.items()}
    return lambda x: eval(code, scope, dict(zip(names, x, strict=True)))


def ours_needs(objective: Json, target: float, seed: int, budget: int) -> float:
    stop = {"evaluations": budget, "target": target}
    result = solve({"objective": objective, "stop": stop, "seed": seed})
    return result.evaluations if result.stopped == "target" else np.inf


def scipy_needs(objective: Json, target: float, seed: int, budget: int) -> float:
    formula = objective["expression"].removeprefix("sum(").removesuffix("^2)")
    residuals = as_function(formula, list(objective["bounds"]), objective["constants"])
    bounds, rng = np.array(list(objective["bounds"].values())).T, np.random.default_rng(seed)
    sums: list[float] = []

    def counted(x: Floats) -> Floats:
        if len(sums) == budget or (sums and sums[-1] <= target):
            raise TimeoutError
        found = residuals(x)
        sums.append(found @ found)
        return found

    with suppress(TimeoutError), np.errstate(all="ignore"):
        while True:
            with suppress(ValueError):  # the model is undefined at that start
                start = rng.uniform(*bounds)
                least_squares(counted, start, bounds=bounds, x_scale="jac", ftol=1e-12, gtol=None)
    return len(sums) if sums[-1] <= target else np.inf


def nist_rows() -> list[list[str]]:
    folder = TEST_DATA / "nist"
    problems = {
        row["file"].removesuffix(".json"): (
            json.loads((folder / row["file"]).read_text())["objective"],
            max(float(row["residual_sum_of_squares"]) * (1 + 1e-6), 1e-20),
        )
        for row in csv.DictReader((folder / "certified.csv").read_text().splitlines())
    }
    rows = []
    for name, needs, budget, runs in [
        ("`auto`", ours_needs, DEFAULT, RUNS),
        ("`auto`", ours_needs, FEW, RUNS),
        ("SciPy `least_squares`", scipy_needs, FEW, 4),
    ]:
        costs = np.array(
            [[needs(*each, seed, budget) for seed in range(runs)] for each in problems.values()]
        )
        missed = [key for key, own in zip(problems, costs, strict=True) if np.isinf(own).any()]
        share = f"{np.isfinite(costs).sum()} of {costs.size} ({np.isfinite(costs).mean():.1%})"
        median = f"{np.median(costs):.0f}"
        rows.append([name, f"{budget:,}", share, median, ", ".join(missed) or "none"])
    return rows


def large_row(model: str, t: Floats, parameters: Json) -> list[str]:
    predict = as_function(model, list(parameters), {"t": t})
    truth = np.array([each[0] for each in parameters.values()], dtype=float)
    y = predict(truth)
    y += 0.02 * y.std() * np.random.default_rng(0).normal(size=t.size)
    objective = {
        "expression": f"sum(({model} - y)^2)",
        "bounds": {name: each[1:] for name, each in parameters.items()},
        "constants": {"t": t.tolist(), "y": y.tolist()},
    }
    began = time.process_time()
    peer = least_squares(lambda shares: predict(truth * shares) - y, truth**0, x_scale="jac")
    between = time.process_time()
    result = solve({"objective": objective, "seed": 1})
    seconds = [f"{time.process_time() - between:.1f}", f"{between - began:.2f}"]
    return [
        f"`{model}`",
        f"{result.evaluations:,}",
        *seconds,
        f"{result.value / 2 / peer.cost:.6f}",
    ]


def main() -> None:
    nist = table(["Solver", "Budget", "Runs", "Median evaluations", "Missed at times"], nist_rows())
    header = ["Model", "Evaluations", "Seconds", "SciPy's seconds", "Sum of squares over SciPy's"]
    publish(
        "Fits",
        "`python -m benchmarks.continuous.fits`. Runs that come within a millionth of the "
        "certified sum of squares, on NIST's 27 nonlinear regression problems with generous "
        "bounds and no starting values. 100,000 evaluations is the default budget. SciPy is "
        f"restarted from uniform points, and its differences count.\n\n{nist}\n\n"
        "Default jobs on 100,000 readings, in CPU seconds; the first and third have timestamps as "
        "`t`. SciPy starts at the true parameters and makes one run, so its time is a floor."
        f"\n\n{table(header, [large_row(*each) for each in LARGE])}",
    )


if __name__ == "__main__":
    main()
