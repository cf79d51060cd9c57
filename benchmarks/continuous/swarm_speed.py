"""`pso` and `fips` beside pygmo's C++ swarm on its own C++ problems."""

from statistics import geometric_mean

import pygmo

from benchmarks.continuous.costs import FUNCTIONS, Work, least_costs, solving
from benchmarks.report import publish, table

DIMENSION, PARTICLES, ITERATIONS = 30, 50, 1000

# Ours, and pygmo's options for the same rule. Its FIPS is on a ring of two neighbours; ours has 3.
SWARMS = {
    "`pso` gbest": ("pso", {"topology": "gbest"}, {"variant": 5, "neighb_type": 1}),
    "`pso` lbest": ("pso", {"topology": "lbest"}, {"variant": 5, "neighb_param": 2}),
    "`fips`": ("fips", {}, {"variant": 6, "neighb_param": 2}),
}


def peer(problem: pygmo.problem, options: dict[str, int]) -> Work:
    population = pygmo.population(problem, PARTICLES, seed=1)

    def work() -> int:
        evolved = pygmo.algorithm(pygmo.pso(gen=ITERATIONS, seed=1, **options)).evolve(population)
        return int(evolved.problem.get_fevals()) - PARTICLES

    return work


def main() -> None:
    rows = []
    for label, (algorithm, parameters, options) in SWARMS.items():
        cells, ratios = [], []
        for name in FUNCTIONS:
            problem = pygmo.problem(getattr(pygmo, name)(DIMENSION))
            bounds = [float(ends[0]) for ends in problem.get_bounds()]
            objective = {"benchmark": name, "dimension": DIMENSION, "bounds": bounds}
            ours = solving(objective, algorithm, PARTICLES * ITERATIONS, **parameters)
            costs = least_costs({"ours": ours, "peer": peer(problem, options)}, rounds=15)
            ratios.append(costs["peer"] / costs["ours"])
            cells.append(f"**{ratios[-1]:.1f}** ({costs['peer']:.0f} / {costs['ours']:.0f})")
        rows.append([label, *cells, f"**{geometric_mean(ratios):.1f}**"])
    publish(
        "Swarms beside pygmo",
        f"`python -m benchmarks.continuous.swarm_speed`. {DIMENSION} dimensions, {PARTICLES} "
        f"particles, {ITERATIONS:,} iterations, one thread, the same bounds; the best of 15 "
        "alternating runs. Each cell is how many times faster we are than pygmo "
        f"{pygmo.__version__} (its CPU nanoseconds for each evaluation / ours). pygmo draws each "
        "random pull afresh. We read ours from random places in a small table that is drawn again "
        "every few iterations, which saves about a sixth of our time."
        "\n\n" + table(["Swarm", *map(str.capitalize, FUNCTIONS), "Geometric mean"], rows),
    )


if __name__ == "__main__":
    main()
