"""The modern solvers and `auto`: their parameters, and what runs each."""

from engine.continuous.modern.auto import Auto
from engine.continuous.modern.cma_es import largest_population
from engine.continuous.modern.l_shade import first_population
from engine.continuous.modern.strategy import default_population
from engine.continuous.problem import ContinuousProblem
from engine.continuous.trackers.catalogue import create_for_moving, create_for_noisy
from engine.core.algorithm import Algorithm
from engine.core.aliases import Json
from engine.declaration import AlgorithmSpec
from engine.document.errors import DocumentError
from engine.document.fields import choice, population, real, whole
from engine.objective import Objective

_FULL_BY_DEFAULT = 200  # dimensions; past them, learning a full matrix takes millions of points
_LARGEST_FULL = 2000


def create_auto(problem: ContinuousProblem) -> Algorithm:
    if problem.dynamic:
        return create_for_moving(problem)
    return create_for_noisy(problem) if problem.noise else Auto(problem)


def _complete_cma_es(parameters: Json, objective: Objective) -> None:
    n = objective.dimension
    if parameters["population"] is None:
        parameters["population"] = default_population(n)
    if parameters["covariance"] is None:
        parameters["covariance"] = "full" if n <= _FULL_BY_DEFAULT else "diagonal"
    if parameters["covariance"] == "full" and n > _LARGEST_FULL:
        raise DocumentError.at(
            "parameters.covariance",
            f'"full" takes at most {_LARGEST_FULL:,} dimensions, not {n:,}. Use "diagonal".',
        )


def _cma_es_memory(parameters: Json, objective: Objective) -> int:
    n = objective.dimension
    members = largest_population(n, parameters["population"]) + 16
    return (
        8 * (n + 8) * (4 * members + 2 * n if parameters["covariance"] == "full" else 2 * members)
    )


def _complete_l_shade(parameters: Json, objective: Objective) -> None:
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


def _auto_memory(parameters: Json, objective: Objective) -> int:
    n = objective.dimension
    rows = 4 * largest_population(n, default_population(n)) + 5 * first_population(n) + 300
    return 8 * rows * (n + 8)


AUTO = AlgorithmSpec(
    name="auto",
    kind="continuous",
    summary="The default: shares the budget between local searches, CMA-ES and L-SHADE by what "
    "works on the problem, and has its own methods for moving and for noisy ones.",
    factory=f"{__name__}:create_auto",
    memory=_auto_memory,
)

MODERN = (
    AlgorithmSpec(
        name="cma_es",
        kind="continuous",
        summary="Learns how the variables interact: the best on ill-conditioned, rotated and "
        "kinked functions; blind to separability, and misled where the best basin is an outlier.",
        factory="engine.continuous.modern.cma_es:CmaEs",
        parameters={
            "population": population(None, "The first size. Default: 4 + 3 ln n.", minimum=2),
            "sigma": real(
                0.25, "The first deviation, as a share of each range.", minimum=1e-12, maximum=10
            ),
            "growth": real(2.0, "Each restart multiplies the population.", minimum=1, maximum=100),
            "covariance": choice(
                None,
                "`diagonal` learns only each variable's scale, in time and memory linear in n. "
                f"Default: `full` up to {_FULL_BY_DEFAULT} dimensions.",
                ["full", "diagonal"],
            ),
        },
        complete=_complete_cma_es,
        memory=_cma_es_memory,
    ),
    AlgorithmSpec(
        name="l_shade",
        kind="continuous",
        summary="Differential evolution that tunes itself: strong on rugged and partly separable "
        "functions, but paced to the whole budget, so it is poor early and on short runs.",
        factory="engine.continuous.modern.l_shade:LShade",
        parameters={
            "population": population(
                None, "The first size. Default: 18 n, up to 1,000; less above 500-D.", minimum=4
            ),
            "final_population": population(4, "The size at the end of the budget.", minimum=4),
            "memory": whole(6, "How many past settings it draws from.", minimum=1, maximum=10_000),
            "greed": real(0.11, "The share of best members that lead.", above=0, maximum=1),
            "archive": real(2.6, "Replaced members kept, per member.", minimum=0, maximum=10),
        },
        complete=_complete_l_shade,
        memory=_l_shade_memory,
    ),
)
