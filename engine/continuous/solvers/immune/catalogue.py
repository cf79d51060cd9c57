"""The immune algorithms and their parameters."""

import math

from engine.continuous.problem.objective import ContinuousObjective
from engine.continuous.solvers.base.restarts import complete_restart, restart_after
from engine.core.aliases import Json
from engine.spec.algorithm import AlgorithmSpec
from engine.spec.errors import DocumentError
from engine.spec.fields import choice, flag, population, real, whole

_PRESETS: dict[str, Json] = {
    "lean": {"cells": 2, "max_cells": 4, "segments": 1, "tolerance": 0.02},
    "paper": {"cells": 10, "max_cells": 200, "segments": 4, "tolerance": 1e-4},
}


def _fill(parameters: Json, **defaults: object) -> None:
    for name, default in defaults.items():
        if parameters[name] is None:
            parameters[name] = default


def _require_at_most(parameters: Json, name: str, most: int, meaning: str) -> None:
    if parameters[name] > most:
        raise DocumentError.at(f"parameters.{name}", f"Must be at most {most}: {meaning}.")


def _complete_network(parameters: Json, cells: int, max_cells: int) -> None:
    """Either size, given alone, moves the other's default out of its way."""
    _fill(parameters, cells=min(cells, parameters["max_cells"] or cells))
    _fill(parameters, max_cells=max(max_cells, parameters["cells"]))
    _require_at_most(parameters, "cells", parameters["max_cells"], "that is `max_cells`")


def _complete_clonalg(parameters: Json, objective: ContinuousObjective) -> None:
    cells = parameters["cells"]
    _fill(parameters, selected=max(cells // 5, 1), replaced=cells // 10)
    _require_at_most(parameters, "selected", cells, "there are no more `cells`")
    _require_at_most(parameters, "replaced", cells - 1, "the best of the `cells` stays")
    complete_restart(parameters, objective)


def _complete_opt_ainet(parameters: Json, objective: ContinuousObjective) -> None:
    _complete_network(parameters, 10, 200)
    low, high = objective.space.box
    widths = high - low
    for j in objective.space.is_log.nonzero()[0]:  # cells hold its logarithm
        widths[j] = round(math.log(high[j] / low[j]), 9)  # libm's last digits vary with the CPU
    widths = widths[high > low]
    _fill(parameters, suppression_threshold=float(widths.min()) / 100 if widths.size else 0.0)


def _complete_dopt_ainet(parameters: Json, objective: ContinuousObjective) -> None:
    preset = _PRESETS[parameters["preset"]]
    _complete_network(parameters, preset["cells"], preset["max_cells"])
    _fill(parameters, **preset)


IMMUNE_ALGORITHMS = (
    AlgorithmSpec(
        name="clonalg",
        kind="continuous",
        summary="Finds the right basin of a separable function wherever its optimum lies; its "
        "steps never narrow, so it is imprecise, and it is poor where variables are coupled.",
        factory=f"{__package__}.clonalg:Clonalg",
        parameters={
            "cells": population(50, "The size of the population."),
            "selected": population(None, "The best cells, which are cloned. Default: a fifth."),
            "replaced": whole(None, "The worst, which give way to random ones. Default: a tenth."),
            "clone_factor": real(
                0.5, "The cell of rank i has this times cells / i clones.", above=0, maximum=100
            ),
            "step": real(
                0.5, "A mutation's deviation at worst, as a share of a range.", above=0, maximum=100
            ),
            "decay": real(
                2.0, "A mutation falls as exp(-decay fitness) (rho).", minimum=0, maximum=100
            ),
            "mutation_rate": real(
                None,
                "The chance that a coordinate mutates (p_m). By default one coordinate of each "
                "clone does, and each other with a chance of 1 / n.",
                minimum=1e-9,
                maximum=1,
            ),
            "restart_after": restart_after(),
        },
        complete=_complete_clonalg,
    ),
    AlgorithmSpec(
        name="opt_ainet",
        kind="continuous",
        summary="Returns many optima of a function of a few variables as `alternatives`; in many "
        "dimensions it is only a set of local searches, and with the paper's fixed step it crawls.",
        factory=f"{__package__}.opt_ainet:OptAiNet",
        parameters={
            "cells": population(None, "The cells at the start. Default: 10."),
            "max_cells": population(None, "The most cells. Default: 200.", minimum=2),
            "clones": whole(10, "Clones of a cell in an iteration.", minimum=1, maximum=100),
            "beta": real(
                None,
                "Fixes the step at exp(-fitness) / beta, as in the paper. Default: each cell "
                "adapts its own.",
                minimum=1e-100,
                maximum=1e100,
            ),
            "stagnation": real(
                None,
                "Suppress when the mean value changes by less, as in the paper. Default: when nine "
                "cells in ten have settled.",
                above=0,
            ),
            "suppression_threshold": real(
                None,
                "The least distance between cells. Default: 1% of the narrowest range.",
                minimum=0,
                maximum=1e100,
            ),
            "newcomers": real(
                0.4, "Random cells added after suppression, as a share.", above=0, maximum=100
            ),
        },
        complete=_complete_opt_ainet,
    ),
    AlgorithmSpec(
        name="dopt_ainet",
        kind="continuous",
        summary="Strong on separable functions, moving or not, and returns `alternatives`; weak on "
        "rotated ones, and its published results need an optimum on the diagonal.",
        factory=f"{__package__}.dopt_ainet:DoptAiNet",
        parameters={
            "preset": choice(
                "lean",
                "A line search covers a random reach round the cell (12 evaluations), or "
                "the whole box as in the paper (about 120).",
                list(_PRESETS),
            ),
            "cells": population(None, "The fewest active cells. Default: 2; paper: 10."),
            "max_cells": population(None, "The most active cells. Default: 4; paper: 200."),
            "memory": population(200, "The most retired cells; 0 keeps none.", minimum=0),
            "clones": whole(4, "Random directions searched from each cell.", maximum=10_000),
            "axes": flag(True, "Search along each axis."),
            "diagonals": flag(True, "Search along (1, ..., 1) and its opposite."),
            "duplication": flag(True, "Try one coordinate's value in the others."),
            "suppression": flag(True, "Drop a cell that shares a slope with a better one."),
            "suppression_threshold": real(
                0.5,
                "Two cells share a slope if the graph halfway is this near their chord.",
                minimum=0,
                maximum=1e100,
            ),
            "rank": whole(
                15, "A cell retires after this many more failures than gains.", minimum=1
            ),
            "update": choice(
                "sequential",
                "Move after each line search, or take the best of all as the paper's prose has it.",
                ["sequential", "clones"],
            ),
            "segments": whole(
                None,
                "Parts of a line, each searched alone. Default: 1; paper: 4.",
                minimum=1,
                maximum=1000,
            ),
            "tolerance": real(
                None,
                "Where a search ends. Default: at 0.02 of its part; paper: at a length of 1e-4.",
                above=0,
            ),
        },
        complete=_complete_dopt_ainet,
    ),
    AlgorithmSpec(
        name="bca",
        kind="continuous",
        summary="Finds an optimum at the origin almost at once, by flipping exponent bits; "
        "anywhere else it fails beyond a few dimensions, unless set to `fixed_point` and `one`.",
        factory=f"{__package__}.bca:Bca",
        parameters={
            "cells": population(4, "The size of the population."),
            "clones": whole(
                4, "Clones of a cell, the last of them random.", minimum=2, maximum=100
            ),
            "encoding": choice(
                "double",
                "A variable's bits: a double's, as in the paper, or a place within the bounds.",
                ["double", "fixed_point"],
            ),
            "mutate": choice("all", "How many of a clone's variables mutate.", ["all", "one"]),
            "restart_after": restart_after(),
        },
        complete=complete_restart,
    ),
)
