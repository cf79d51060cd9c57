"""`auto` beside model-based optimisers, where the count of evaluations is the whole cost."""

import time
from collections.abc import Callable
from contextlib import suppress

import cma
import ioh
import numpy as np
import optuna
from scipy.optimize import minimize

import apicalis
from benchmarks.report import publish, table
from engine.core.aliases import Floats

TARGETS = np.logspace(3, -2, 51)
DIMENSIONS = (5, 10)
BUDGETS = (10, 20, 50)  # for each variable
BOWL_RUNS = 40
BATCH = 8

Function = Callable[[Floats], float]
# (function, variables, half the width of the box, budget, seed)
Optimiser = Callable[[Function, int, float, int, int], object]


def auto(function: Function, n: int, half: float, budget: int, seed: int, batch: int = 1) -> int:
    """Returns the number of rounds."""
    box = [(-half, half)] * n
    optimizer = apicalis.Optimizer(box, batch=batch, max_evaluations=budget, seed=seed)
    rounds = 0
    while trials := optimizer.ask(batch):
        rounds += 1
        for trial in trials:
            optimizer.tell(trial, function(np.asarray(trial.x)))
    return rounds


def start(n: int, half: float, seed: int) -> Floats:
    """In the middle fifth of the box, as `auto`'s is."""
    return np.random.default_rng(seed).uniform(-half / 5, half / 5, n)


def cobyqa(function: Function, n: int, half: float, budget: int, seed: int) -> None:
    options = {"maxfev": budget, "initial_tr_radius": 0.4 * half}
    box = [(-half, half)] * n
    minimize(function, start(n, half, seed), method="COBYQA", bounds=box, options=options)


def lq_cma_es(function: Function, n: int, half: float, budget: int, seed: int) -> None:
    options = {"bounds": [-half, half], "seed": seed + 1, "verbose": -9, "maxfevals": budget}
    cma.fmin_lq_surr2(function, start(n, half, seed), 0.4 * half, options)


def tpe(function: Function, n: int, half: float, budget: int, seed: int) -> None:
    def objective(trial: optuna.Trial) -> float:
        return function(np.array([trial.suggest_float(f"x{j}", -half, half) for j in range(n)]))

    optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed)).optimize(objective, budget)


OPTIMISERS: dict[str, Optimiser] = {
    "`auto`": auto,
    "SciPy COBYQA": cobyqa,
    "pycma lq-CMA-ES": lq_cma_es,
    "Optuna TPE": tpe,
}


def run(
    optimiser: Optimiser, function: Function, n: int, half: float, budget: int, seed: int
) -> tuple[Floats, Floats]:
    """The points and values of exactly that budget. One that stops early is started again."""
    points: list[Floats] = []
    values: list[float] = []

    def counted(x: Floats) -> float:
        if len(values) == budget:
            raise TimeoutError
        points.append(np.array(x))
        values.append(function(x))
        return values[-1]

    with suppress(TimeoutError):
        while len(values) < budget:
            optimiser(counted, n, half, budget - len(values), seed + 10_000 * len(values))
    return np.array(points), np.array(values)


def bbob_errors(optimiser: Optimiser, n: int, budget: int) -> Floats:
    """The least error so far after each evaluation, with a row for each function."""
    rows = []
    for function in range(1, 25):
        problem = ioh.get_problem(function, 1, n)
        _, values = run(optimiser, problem, n, 5, budget, function)
        rows.append(np.minimum.accumulate(values) - problem.optimum.y)
    return np.array(rows)


def share(errors: Floats) -> Floats:
    """Of the targets reached, after each evaluation."""
    return np.mean(errors[:, :, None] <= TARGETS, axis=(0, 2))


def bowl(x: Floats) -> float:
    return float((x - 0.7) ** 2 @ np.arange(1, 7))


def bowl_excesses(optimiser: Optimiser, blur: Callable[[float], float], runs: int) -> Floats:
    """The true excess at the point whose value looked best."""
    found = [run(optimiser, lambda x: blur(1 + bowl(x)), 6, 2, 100, seed) for seed in range(runs)]
    return np.array([bowl(points[values.argmin()]) for points, values in found])


def row(name: str) -> list[str]:
    optimiser, rng, began = OPTIMISERS[name], np.random.default_rng(0), time.process_time()
    runs = BOWL_RUNS if optimiser is auto else BOWL_RUNS // 2
    shares = {n: share(bbob_errors(optimiser, n, BUDGETS[-1] * n)) for n in DIMENSIONS}
    each = (time.process_time() - began) / (24 * BUDGETS[-1] * sum(DIMENSIONS))
    rounded = bowl_excesses(optimiser, lambda value: float(f"{value:.6g}"), runs)
    noisy = bowl_excesses(optimiser, lambda value: value + 1e-3 * rng.normal(), runs)
    return [
        name,
        *(f"{np.mean([shares[n][k * n - 1] for n in DIMENSIONS]):.3f}" for k in BUDGETS),
        f"{np.sum(rounded > 0.01)} of {runs}",
        f"{np.median(noisy):.1g}",
        f"{1e3 * each:.2f}",
    ]


def batch_row(n: int) -> list[str]:
    """Three times the evaluations are allowed, to catch up with a `batch` of 1."""
    rounds: list[int] = []
    alone = share(bbob_errors(auto, n, BUDGETS[-1] * n))
    budget = 3 * BUDGETS[-1] * n // BATCH * BATCH
    together = share(bbob_errors(lambda *job: rounds.append(auto(*job, BATCH)), n, budget))
    width = len(rounds) * budget / sum(rounds)
    cells = []
    for count in (k * n for k in BUDGETS):
        needed = np.searchsorted(together, alone[count - 1]) + 1
        cells.append(f"{np.ceil(needed / width):.0f} for {count}" if needed <= budget else "never")
    return [f"{n}-D", f"{width / BATCH:.0%}", *cells]


def main() -> None:
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    budgets = [f"{k}n" for k in BUDGETS]
    header = ["Optimiser", *budgets, "Rounded: misses", "Noisy: excess", "ms for a point"]
    publish(
        "Few evaluations",
        f"""`python -m benchmarks.continuous.few_evaluations`. The first three columns are the share
of 51 targets, from 1e3 to 1e-2 above the optimum, that one run has reached after so many
evaluations, on the first instance of the 24 BBOB functions in 5-D and 10-D.
The next two give 100 evaluations to 1 + Σ i (xᵢ - 0.7)² on [-2, 2]⁶: the runs that end
over 0.01 above the optimum when values have six digits, and the median true excess of the
best-looking point under noise of deviation 0.001. COBYQA and lq-CMA-ES start as `auto` does, in the
middle fifth of the box with a step of a fifth of its width, and restart if they stop. The time is
CPU time on BBOB.

{table(header, [row(name) for name in OPTIMISERS])}

With a `batch` of {BATCH} on the same functions: how full the rounds are, and the rounds needed
to reach the share of targets that a `batch` of 1 has after so many. No point is handed out twice.

{table(["Variables", "Full", *budgets], map(batch_row, DIMENSIONS))}
""",
    )


if __name__ == "__main__":
    main()
