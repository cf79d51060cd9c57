"""The immune algorithms on still problems: Tables 4.2, 4.3 and 4.8 of de França's dissertation."""

from benchmarks.report import table
from benchmarks.reproduction.runs import Cells, Sections, prose, read, run

FUNCTIONS = ("sphere", "rosenbrock", "rastrigin", "griewank")
PUBLISHED = {
    "dopt_ainet": ("1,421", "5,831", "1,155", "8,728"),
    "opt_ainet": ("3,110,000", "0% (f 0.21)", "0% (f 154)", "0% (f 341)"),
    "bca": ("5,236", "0% (f 28.2)", "2,913", "5,068"),
    "pso": ("8,482", "0% (f 82.8)", "0% (f 51.6)", "some (f 0.06)"),
}


def sections() -> Sections:
    cells = run(read("immune_table_4_8")) | run(read("immune_table_4_2"))
    diagonal, operators = run(read("immune_diagonal")), run(read("immune_operators"))

    def row(name: str, algorithm: str, source: Cells = cells, place: str = "") -> list[str]:
        return [name, *(source[f + place, algorithm].cost("evaluations") for f in FUNCTIONS)]

    ours = {
        "dopt_ainet": [
            row("`paper` preset, plain", "paper"),
            row("`paper` preset, on the diagonal", "paper", diagonal),
            row("`paper` preset, shifted", "paper", place=" shifted"),
            row("`paper` preset, plain, no `diagonals` or `duplication`", "no diagonal", operators),
            row('`paper` preset, plain, `"update": "clones"`', "clones", operators),
            row("`lean` preset, plain", "lean"),
            row("`lean` preset, shifted", "lean", place=" shifted"),
        ]
    }
    for name in ("opt_ainet", "bca", "pso", "clonalg"):
        ours[name] = [row("plain", name), row("shifted", name, place=" shifted")]
    ours["clonalg"].append(row('plain, `"mutation_rate": 0.1`', "clonalg p_m"))
    rows = [
        [f"`{name}`", *each]
        for name, measured in ours.items()
        for each in (["paper", *PUBLISHED.get(name, ["none"] * len(FUNCTIONS))], *measured)
    ]
    text = prose(
        """
        `immune_table_4_8.json` gives the mean evaluations that 30 runs need to reach 1e-3 in 30
        variables. `immune_diagonal.json` adds 30 runs, `immune_operators.json` adds 10 of each
        variant, and `immune_table_4_2.json` adds 3 runs of `opt_ainet` with its fixed step.
        `dopt_ainet` may make 1,000,000 evaluations, where the paper allows 100,000. `opt_ainet` may
        make 5,500,000, and the others 100,000. "On the diagonal" adds the same number to every
        coordinate of the optimum. The paper's f is a mean, while ours is a median.
        """,
        table(["Algorithm", "Figures", *(f"`{function}`" for function in FUNCTIONS)], rows),
        """
        - **dopt-aiNet's published counts do not hold as evaluations.** They very probably count a
          whole line search as one: its least on Rastrigin, 370, is exactly 10 cells and one count
          for each of their 36 directions.
        - **Its successes need an optimum on the diagonal**, which gene duplication and the
          (1, ..., 1) direction both exploit. Beyond the sphere, most survive a move along the
          diagonal, but few survive a general shift or the loss of those two operators.
        - The `lean` preset is ours. It survives a shift on separable functions.
        - **BCA's successes need an optimum at the origin**: a flip of exponent bits sends a
          variable to almost 0.
        - The swarm does about as well as published, shifted or not, though it solves the sphere
          less often. So does opt-aiNet, except on Rosenbrock.
        """,
    )
    yield "Immune algorithms, Table 4.8: still problems", text
