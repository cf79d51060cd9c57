"""How often `auto` reaches the best known value of constrained problems."""

import statistics

from benchmarks.report import publish, table
from tests.support.constrained_problems import DESIGNS, EVALUATIONS, G_PROBLEMS, evaluations_to_best

RUNS = 25


def main() -> None:
    rows = []
    for name, case in (G_PROBLEMS | DESIGNS).items():
        costs = [evaluations_to_best(case, seed) for seed in range(1, RUNS + 1)]
        reached = [cost for cost in costs if cost is not None]
        objective = case.objective
        rows.append(
            [
                name,
                len(objective["bounds"]),
                len(objective.get("integers", ())),
                sum("==" in constraint for constraint in objective["constraints"]),
                f"{case.best:.10g}",
                f"{len(reached)}/{RUNS}",
                f"{statistics.median(reached):,.0f}" if reached else "never",
            ]
        )
    header = ["Problem", "Variables", "Integers", "Equalities", "Best known", "Reached"]
    publish(
        "Constrained problems",
        "`python -m benchmarks.continuous.constrained`: `auto` on CEC 2006 g-problems and "
        f"engineering designs, written as expressions; {RUNS} runs of at most {EVALUATIONS:,} "
        "evaluations. A run counts if it is feasible (equalities to 1e-4) and within both 1e-4 "
        "and a millionth of the best known value. g16, g20 and g22 are not included.\n\n"
        + table([*header, "Median evaluations"], rows),
    )


if __name__ == "__main__":
    main()
