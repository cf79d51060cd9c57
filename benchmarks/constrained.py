"""How often `auto` reaches the best known value of constrained problems."""

import statistics

import engine
from benchmarks.constrained_problems import DESIGNS, G_PROBLEMS, Case
from benchmarks.report import publish, table

RUNS = 25
EVALUATIONS = 200_000


def evaluations_to_best(case: Case, seed: int, budget: int = EVALUATIONS) -> int | None:
    """None unless the run ends feasible, within 1e-4 of the best value and a millionth of it."""
    target = case.best + min(1e-4, 1e-6 * abs(case.best))
    stop = {"evaluations": budget, "target": target}
    result = engine.solve({"objective": case.objective, "stop": stop, "seed": seed})
    return result.evaluations if result.stopped == "target" else None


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
                len(objective.get("integers", ())) or "",
                sum("==" in constraint for constraint in objective["constraints"]) or "",
                f"{case.best:.10g}",
                f"{len(reached)}/{RUNS}",
                f"{statistics.median(reached):,.0f}" if reached else "",
            ]
        )
    header = ["Problem", "Variables", "Integers", "Equalities", "Best known", "Reached"]
    publish(
        "Constrained problems",
        f"`python -m benchmarks.constrained`: `auto` on CEC 2006 g-problems and engineering "
        f"designs, written as expressions; {RUNS} runs of at most {EVALUATIONS:,} evaluations. A "
        "run counts if it is feasible (equalities to 1e-4) and within both 1e-4 and a millionth "
        "of the best known value. g16, g20 and g22 are not included.\n\n"
        + table([*header, "Median evaluations"], rows),
    )


if __name__ == "__main__":
    main()
