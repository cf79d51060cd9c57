"""`auto` beside other black-box optimisers on the 24 noiseless BBOB functions, through ioh."""

from statistics import fmean

import numpy as np
from modcma import c_maes
from scipy.optimize import differential_evolution

from benchmarks.continuous.suites import bbob
from benchmarks.continuous.trials import Optimiser, Trial, minion, ours
from benchmarks.report import publish, table

# Dimension, evaluations and instances.
SETTINGS = ((10, 100_000, 5), (10, 10_000, 5), (5, 50_000, 3), (20, 100_000, 3))
GROUPS = {
    "f1-5": (1, 5),
    "f6-9": (6, 9),
    "f10-14": (10, 14),
    "f15-19": (15, 19),
    "f20-24": (20, 24),
}


def bipop(trial: Trial) -> None:
    n = len(trial.bounds)
    c_maes.utils.set_seed(trial.seed)
    modules = c_maes.parameters.Modules()
    modules.restart_strategy = c_maes.options.RestartStrategy.BIPOP
    modules.bound_correction = c_maes.options.CorrectionMethod.SATURATE
    modules.active = True
    settings = c_maes.parameters.Settings(
        n, modules, sigma0=2.0, budget=trial.budget, lb=np.full(n, -5.0), ub=np.full(n, 5.0)
    )
    c_maes.ModularCMAES(c_maes.Parameters(settings)).run(trial.one)


def scipy_evolution(trial: Trial) -> None:
    differential_evolution(
        lambda columns: trial.many(columns.T),
        trial.bounds,
        seed=trial.seed,
        tol=0,
        polish=False,
        maxiter=trial.budget,
        vectorized=True,
        updating="deferred",
    )


EVERYWHERE = {
    "`auto`": ours("auto"),
    "minionpy L-SHADE": minion("LSHADE"),
    "minionpy ARRDE": minion("ARRDE"),
    "modcma BIPOP-CMA-ES": bipop,
}
IN_TEN_DIMENSIONS = {
    "SciPy differential evolution": scipy_evolution,
    "`cma_es`": ours("cma_es"),
    "`l_shade`": ours("l_shade"),
}


def scores(optimiser: Optimiser, dimension: int, budget: int, instances: int) -> list[float]:
    """The mean over the instances, for each function."""
    return [
        fmean(bbob(f, i + 1, dimension, budget).score(optimiser) for i in range(instances))
        for f in range(1, 25)
    ]


def row(name: str, optimiser: Optimiser) -> list[str]:
    results = [
        scores(optimiser, *setting) if setting[0] == 10 or name in EVERYWHERE else None
        for setting in SETTINGS
    ]
    groups = [np.mean(results[0][first - 1 : last]) for first, last in GROUPS.values()]
    means = [f"{np.mean(result):.3f}" if result else "not run" for result in results]
    return [name, *means, *(f"{group:.2f}" for group in groups)]


def main() -> None:
    rows = [row(name, optimiser) for name, optimiser in (EVERYWHERE | IN_TEN_DIMENSIONS).items()]
    header = ["Optimiser", *(f"{n}-D, {budget:,}" for n, budget, _ in SETTINGS), *GROUPS]
    publish(
        "BBOB",
        "`python -m benchmarks.continuous.bbob`: the share of 51 targets, from 1e2 to 1e-8 above "
        "the optimum, reached within the evaluations given; one run on each of the first 5 "
        "instances of the 24 functions, or 3 in 5-D and 20-D. The last five columns split the "
        "first by group. minionpy runs at its defaults, modcma with the active update and "
        "clipping to the bounds, "
        "and SciPy with deferred updates and no tolerance.\n\n" + table(header, rows),
    )


if __name__ == "__main__":
    main()
