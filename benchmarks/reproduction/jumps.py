"""Particle swarms with jumps: Tables 4.3, 5.1 and 6.2 to 6.5."""

from benchmarks.report import table
from benchmarks.reproduction.runs import PLACES, Cells, Sections, figure, prose, read, run

MAPS = ("logistic", "gauss_map", "zaslavskii")
JUMPS = ("none", "gaussian", "cauchy", *MAPS)
VARIANTS = ("gbest", "lbest", "fips", "bbpso")

# Mean errors, for each of JUMPS.
BARE_BONES = {
    "schwefel": (2475, 97.3, 143, 0, 0, 0),
    "rastrigin": (56.7, 1.17, 0, 0, 0, 0),
    "ackley": (1.19, 0, 0, 0, 0, 0),
    "griewank": (0.011, 0, 0, 0, 0, 0),
    "penalized1": (0.0768, 0.0352, 0.0103, 0.00353, 0.00207, 0.00622),
    "penalized2": (0.00439, 0.00351, 0.00395, 0.00396, 0.00352, 0.00396),
}
# The per cent of jumps that beat the particle's best, for each of MAPS.
SUCCESSFUL = {
    "rastrigin": (5.4, 8.9, 6.1),
    "ackley": (9.6, 18.0, 15.7),
    "griewank": (5.6, 10.4, 8.6),
}
# For each of VARIANTS: without jumps, and with the logistic map. Schwefel's are printed negated.
WITHOUT_NOISE = {
    "sphere": ((0, 0), (0, 0), (0, 0), (0, 0)),
    "schaffer_f6": ((0.00599, 0), (0.00447, 0), (0.0536, 0), (0.00525, 0.0002)),
    "ackley": ((19.8, 0), (19.8, 0), (20.6, 0), (5.16, 0)),
    "rosenbrock": ((68.1, 27.4), (138, 53.3), (86.4, 27.9), (43.0, 37.1)),
    "rastrigin": ((159, 0), (114, 0), (50.0, 0), (88.5, 0)),
    "griewank": ((0.0136, 0), (0.00467, 0), (0.000448, 0), (0.0132, 0)),
    "penalized1": ((0.547, 0.341), (0.0889, 0.163), (0.0187, 0.0124), (0.218, 0.241)),
    "schwefel": ((4051, 1706), (3697, 2181), (3575, 2878), (2995, 400)),
}
WITH_NOISE = {
    "sphere": ((-0.453, -3.07), (-1.92, -3.23), (-2.91, -3.11), (-0.770, -3.23)),
    "schaffer_f6": ((-3.65, -3.69), (-3.67, -3.66), (-3.70, -3.62), (-3.62, -3.55)),
    "ackley": ((17.3, -2.56), (17.3, -2.54), (17.3, -3.03), (17.2, -2.76)),
    "rosenbrock": ((207, 25.8), (118, 65.6), (85.1, 25.8), (117, 79.0)),
    "rastrigin": ((177, -3.24), (124, -3.66), (51.9, -3.30), (81.6, -3.21)),
    "griewank": ((14.1, -2.21), (2.68, -2.29), (7.85, -2.23), (0.245, -2.19)),
    "penalized1": ((3.20, 2.35), (1.74, 1.20), (-2.60, -2.09), (1.70, 1.68)),
    "schwefel": ((4069, 1667), (3725, 1956), (3584, 2915), (2908, 426)),
}
NOISE_LEVELS = {0.2: -0.625, 0.4: -1.28, 0.6: -1.87, 0.8: -2.60, 1.0: -3.21}


def sections() -> Sections:
    yield "Jumps, Tables 4.3 and 5.1: bare-bones swarms", bare_bones(run(read("jumps")))
    yield "Jumps, Tables 6.2 to 6.5: four swarms", without_noise(run(read("jumps_20_particles")))
    noisy, levels = run(read("jumps_noise")), run(read("jumps_noise_levels"))
    yield "Jumps, Tables 6.2 to 6.5: noise", with_noise(noisy, levels)


def errors(cells: Cells, function: str, algorithm: str, *published: float) -> str:
    ours = [cells[function + place, algorithm].mean("gap") for place in PLACES]
    return " / ".join(map(figure, [*published, *ours]))


def successful(cells: Cells, function: str, jump: str, published: float) -> str:
    shares = [published]
    for place in PLACES:
        counts = [result["jumps"] for result in cells[function + place, jump].results]
        made = sum(each["made"] for each in counts)
        shares.append(100 * sum(each["successful"] for each in counts) / max(made, 1))
    return " / ".join(f"{share:.1f}" for share in shares)


def bare_bones(cells: Cells) -> str:
    rows = [
        [f"`{jump}`", *(errors(cells, f, jump, figures[k]) for f, figures in BARE_BONES.items())]
        for k, jump in enumerate(JUMPS)
    ]
    for label, name in (("none, memory", "`none`, our boundary"), ("coordinate", "`coordinate`")):
        rows.append([name, *(f"none / {errors(cells, f, label)}" for f in BARE_BONES)])
    shares = [
        [f"`{jump}`", *(successful(cells, f, jump, each[k]) for f, each in SUCCESSFUL.items())]
        for k, jump in enumerate(MAPS)
    ]
    return prose(
        """
        `jumps.json` gives the mean error of `bbpso`, as paper / plain / shifted. A run has 30
        variables, 50 particles and 1,500 iterations (75,050 evaluations), and starts in the outer
        quarter of each range. We make 20 runs, and the paper makes 50. Without jumps, a coordinate
        out of range is clamped, or stopped at the bound, as in the paper. "Our boundary" returns it
        to the particle's best instead.
        """,
        table(["Jump", *(f"`{function}`" for function in BARE_BONES)], rows),
        """
        - **The figures without jumps do not hold with clamping**, which leaves coordinates stuck at
          a bound. They do hold with the rule that the paper gives for jumps, which is our default.
        - **The paper's jump pulls toward the origin**: it multiplies each coordinate by
          1 + 1.1 r, which shrinks it more often than not. Its zeros on Rastrigin and Griewank
          vanish under a shift. Its gain on Ackley survives.
        - The exact Schwefel optimum in every run does not hold, nor does Cauchy's zero on
          Rastrigin.
        - `coordinate` is ours, not the paper's: it redraws one coordinate of the best point. It
          does not care where the optimum is, but it needs a separable function.

        Table 5.1 also gives the per cent of jumps that beat the particle's best. A result counts
        these in `jumps`. Our shares match on Ackley and are two to five times as high on the other
        two. Under a shift hardly any jump succeeds.
        """,
        table(["Jump", *(f"`{function}`" for function in SUCCESSFUL)], shares),
    )


def without_noise(cells: Cells) -> str:
    rows = [
        [
            f"`{function}`",
            variant,
            errors(cells, function, f"{variant} clamp", none),
            errors(cells, function, f"{variant} none"),
            errors(cells, function, f"{variant} logistic", logistic),
            f"none / {errors(cells, function, f'{variant} coordinate')}",
        ]
        for function, figures in WITHOUT_NOISE.items()
        for variant, (none, logistic) in zip(VARIANTS, figures, strict=True)
    ]
    header = ["No jump", "with our boundary", "`logistic`", "`coordinate`"]
    return prose(
        """
        `jumps_20_particles.json` gives the mean error without noise, as paper / plain / shifted.
        There are 20 particles (30,020 evaluations) and 10 runs, and the rest is as above. The
        swarms gbest and lbest are the two topologies of `pso`.
        """,
        table(["Function", "Swarm", *header], rows),
        """
        Here too the figures without jumps need our boundary. Beside that, and with the optimum away
        from the origin, the logistic jump leaves the three swarms that have velocities far worse
        off on sphere, Rosenbrock and Griewank, and worse on Rastrigin. The paper does not give
        FIPS's graph of neighbours, and ours does much better on Ackley.
        """,
    )


def with_noise(cells: Cells, levels: Cells) -> str:
    def noisy(cells: Cells, objective: str, algorithm: str, published: float) -> list[str]:
        plain = cells[objective, algorithm]
        seen = plain.mean("observed") - plain.mean("optimum")
        return [f"{figure(published)} / {figure(seen)}", errors(cells, objective, algorithm)]

    rows = [
        [
            f"`{function}`",
            variant,
            noisy(cells, function, f"{variant} clamp", none)[0],
            *noisy(cells, function, f"{variant} none", none),
            *noisy(cells, function, f"{variant} logistic", logistic),
        ]
        for function, figures in WITH_NOISE.items()
        for variant, (none, logistic) in zip(VARIANTS, figures, strict=True)
    ]
    header = ["No jump, seen", "with our boundary, seen", "true", "`logistic`, seen", "true"]
    by_level = [
        [level, *noisy(levels, f"noise {level}", "bbpso logistic", published)]
        for level, published in NOISE_LEVELS.items()
    ]
    return prose(
        """
        `jumps_noise.json` adds noise of deviation 1 to every evaluation of the runs above. "Seen"
        is the best noisy error that the swarm stored, as paper / plain. "True" is the error of that
        same point without noise, as plain / shifted.
        """,
        table(["Function", "Swarm", *header], rows),
        """
        **The published figures are lucky draws.** Most reproduce, but no error can be below 0: they
        are the least of thousands of noisy readings. A job reports that reading as `observed`, and
        the truth as `value`.

        `jumps_noise_levels.json` shows them growing with the noise, for `bbpso` with the logistic
        jump on Rastrigin. The paper calls its levels variances, but they fit only as deviations.
        """,
        table(["Deviation", "Seen", "True"], by_level),
    )
