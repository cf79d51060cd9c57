"""The differential evolutions and their parameters."""

from engine.continuous.solvers.de.l_shade import first_population
from engine.core.aliases import Json
from engine.spec.algorithm import AlgorithmSpec
from engine.spec.errors import DocumentError
from engine.spec.fields import population, real, whole
from engine.spec.objective import Objective


def _complete_population(parameters: Json, objective: Objective) -> None:
    final = parameters["final_population"]
    if parameters["population"] is None:
        parameters["population"] = max(first_population(objective.dimension), final)
    if final > parameters["population"]:
        raise DocumentError.at(
            "parameters.final_population",
            f"Must be at most the population, {parameters['population']}, not {final}.",
        )


def _l_shade_memory(parameters: Json, objective: Objective) -> int:
    rows = (2 + parameters["archive"]) * parameters["population"] + 40
    return int(8 * rows * (objective.dimension + 16))


def _l_srtde_memory(parameters: Json, objective: Objective) -> int:
    return int(8 * (3 * parameters["population"] + 40) * (objective.dimension + 16))


def _greedy_memory(parameters: Json, objective: Objective) -> int:
    return int(8 * (2 * parameters["population"] + 40) * (objective.dimension + 16))


_POPULATION = {
    "population": population(
        None, "The first size. Default: 18 n, up to 1,000; less above 500-D.", minimum=4
    ),
    "final_population": population(4, "The size at the end of the budget.", minimum=4),
}

DIFFERENTIAL_EVOLUTIONS = (
    AlgorithmSpec(
        name="l_shade",
        kind="continuous",
        summary="Differential evolution that tunes itself: strong on rugged and partly separable "
        "functions, but paced to the whole budget, so it is poor early and on short runs.",
        factory="engine.continuous.solvers.de.l_shade:create_l_shade",
        parameters={
            **_POPULATION,
            "memory": whole(6, "How many past settings it draws from.", minimum=1, maximum=10_000),
            "greed": real(0.11, "The share of best members that lead.", above=0, maximum=1),
            "archive": real(2.6, "Replaced members kept, per member.", minimum=0, maximum=10),
        },
        complete=_complete_population,
        memory=_l_shade_memory,
    ),
    AlgorithmSpec(
        name="l_srtde",
        kind="continuous",
        summary="Differential evolution whose population drifts as a whole: strong on rugged, "
        "rotated functions given thousands of evaluations for each variable, and poor on fewer.",
        factory="engine.continuous.solvers.de.l_srtde:create_l_srtde",
        parameters={
            **_POPULATION,
            "memory": whole(5, "How many past settings it draws from.", minimum=1, maximum=10_000),
        },
        complete=_complete_population,
        memory=_l_srtde_memory,
    ),
    AlgorithmSpec(
        name="greedy_de",
        kind="continuous",
        summary="Differential evolution that builds each trial on a leading member: it settles in "
        "a good basin quickly and restarts, but crawls along narrow valleys.",
        factory="engine.continuous.solvers.de.greedy:create_greedy_de",
        parameters={
            "population": population(30, "How many members it has.", minimum=4),
            "greed": real(0.1, "The share of best members that lead.", above=0, maximum=1),
        },
        memory=_greedy_memory,
    ),
)
