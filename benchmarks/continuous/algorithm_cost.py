"""What each algorithm costs beside the function that it evaluates, and how that grows."""

from benchmarks.continuous.costs import evaluating, least_costs, solving
from benchmarks.report import publish, table
from engine.job.registry import ALGORITHMS

EVALUATIONS = 100_000
DIMENSIONS = (10, 30, 100, 300, 1000)
AS_EXPRESSION = {
    "expression": "10*n + sum(x[i]**2 - 10*cos(2*pi*x[i]) for i in range(n))",
    "bounds": [-5.12, 5.12],
    "dimension": 30,
}
WRITTEN_OUT = AS_EXPRESSION | {
    "expression": "300+" + "+".join(f"x[{i}]**2 - 10*cos(2*pi*x[{i}])" for i in range(30))
}


def rastrigin(dimension: int) -> dict[str, object]:
    return {"benchmark": "rastrigin", "dimension": dimension, "shift": 1}


def by_algorithm() -> None:
    names = [spec.name for spec in ALGORITHMS if spec.kind == "continuous"]
    functions = {
        "batch": evaluating(rastrigin(30), 50, EVALUATIONS),
        "single": evaluating(rastrigin(30), 1, EVALUATIONS),
    }
    costs = least_costs(functions | {n: solving(rastrigin(30), n, EVALUATIONS) for n in names})
    rows = [
        [f"`{name}`", f"{costs[name]:.0f}", *(f"{costs[name] / costs[k]:.1f}" for k in functions)]
        for name in names
    ]
    publish(
        "Cost of each continuous algorithm",
        "`python -m benchmarks.continuous.algorithm_cost`. Shifted 30-D Rastrigin, default "
        f"parameters, {EVALUATIONS:,} evaluations, CPU time, the best of 5 alternating runs. The "
        f"function alone costs {costs['batch']:.0f} ns for each point in a batch of 50, and "
        f"{costs['single']:.0f} ns for a single point, which is how an algorithm must call it "
        "when each point depends on the last.\n\n"
        + table(["Algorithm", "ns for each evaluation", "Times batch", "Times single"], rows)
        + "\n\n`acor` has two ants an iteration, so there is nothing to batch, and most of its "
        "time goes to normal draws, sums of distances and ranking. `cma_es` does matrix work, "
        "quadratic in the dimension, for each point, and `auto` runs it and one-point searches.",
    )


def by_dimension() -> None:
    names = ("pso", "bbpso", "l_shade", "cma_es", "auto")
    costs = {}
    for n in DIMENSIONS:
        contenders = {name: solving(rastrigin(n), name, EVALUATIONS // 5) for name in names}
        function = evaluating(rastrigin(n), 50, EVALUATIONS // 5)
        costs[n] = least_costs({"function": function} | contenders, rounds=3)
    rows = [
        [label, *(f"{costs[n][key]:,.0f}" for n in DIMENSIONS)]
        for key, label in {"function": "The function alone", **{n: f"`{n}`" for n in names}}.items()
    ]
    publish(
        "Growth with the dimension",
        "`python -m benchmarks.continuous.algorithm_cost`. CPU nanoseconds for each evaluation "
        f"of shifted Rastrigin, over {EVALUATIONS // 5:,} evaluations; the best of 3 runs.\n\n"
        + table(["Work", *(f"{n:,}-D" for n in DIMENSIONS)], rows),
    )


def by_form() -> None:
    forms = {"Built in": rastrigin(30), "As a `sum`": AS_EXPRESSION, "Written out": WRITTEN_OUT}
    uses = {
        "In batches of 50": lambda objective: evaluating(objective, 50, EVALUATIONS),
        "One at a time": lambda objective: evaluating(objective, 1, EVALUATIONS // 2),
        "A whole `pso` run": lambda objective: solving(objective, "pso", EVALUATIONS),
    }
    rows = []
    for label, use in uses.items():
        costs = least_costs({form: use(objective) for form, objective in forms.items()}, rounds=30)
        rows.append([label, *(f"{c / costs['Built in']:.1f} ({c:.0f})" for c in costs.values())])
    publish(
        "Expressions beside a built-in function",
        "`python -m benchmarks.continuous.algorithm_cost`. 30-D Rastrigin as a benchmark, as one "
        "`sum` over an index, and with all its terms written out. Each cell is the cost beside "
        "the built-in one (CPU nanoseconds for each evaluation); the best of 30 "
        "alternating runs. Terms that are written out are added in their written order, one after "
        "another, which is what they cost beyond a `sum`.\n\n" + table(["Use", *forms], rows),
    )


def main() -> None:
    by_algorithm()
    by_dimension()
    by_form()


if __name__ == "__main__":
    main()
