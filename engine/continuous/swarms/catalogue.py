"""The swarms: their parameters, and which class runs each."""

from typing import Any

from engine.continuous.problem import ContinuousProblem
from engine.continuous.swarms.batched import BatchedSwarm
from engine.continuous.swarms.jumps import KINDS
from engine.continuous.swarms.sequential import SequentialSwarm
from engine.continuous.swarms.swarm import Swarm
from engine.core.aliases import Json
from engine.declaration import AlgorithmSpec
from engine.document.fields import Parameter, choice, population, real, whole
from engine.objective import Objective

_ORDERS = {"batched": BatchedSwarm, "sequential": SequentialSwarm}


def create_pso(problem: ContinuousProblem, *, topology: str, update: str, **rest: Any) -> Swarm:
    return _ORDERS[update](problem, rule=topology, **rest)


def create_fips(
    problem: ContinuousProblem, *, acceleration: float, update: str, **rest: Any
) -> Swarm:
    return _ORDERS[update](problem, rule="fips", social=acceleration / 3, **rest)


def create_bbpso(problem: ContinuousProblem, *, update: str, **rest: Any) -> Swarm:
    return _ORDERS[update](problem, rule="bbpso", **rest)


def _common() -> dict[str, Parameter]:
    return {
        "particles": population(50, "The size of the swarm.", minimum=2),
        "jump": choice(
            "none",
            "How a stagnant particle jumps. All but `coordinate` pull toward the origin; "
            "`coordinate` helps only where variables are separable.",
            ["none", *KINDS],
        ),
        "jump_scale": real(1.1, "The paper's eta: a jump is p (1 + eta r).", above=0, maximum=1e6),
        "stagnation_limit": whole(5, "A particle jumps after more failures than this."),
        "update": choice(
            "batched",
            "When the swarm's best is updated: after all particles, which is fastest, or after "
            "each, as in the paper.",
            list(_ORDERS),
        ),
        "restart_after": whole(
            None, "Restart after this many iterations without gain; 0 never. Default: 100 + 30 n."
        ),
    }


def _constriction() -> Parameter:
    return real(0.729, "Damps the velocity.", above=0, maximum=1)


def _complete(parameters: Json, objective: Objective) -> None:
    if parameters["restart_after"] is None:
        parameters["restart_after"] = 100 + 30 * objective.dimension


SWARMS = (
    AlgorithmSpec(
        name="pso",
        kind="continuous",
        summary="Very cheap for each evaluation and good on smooth bowls; stalls on rugged or "
        "ill-conditioned ones, and the paper's jumps harm it unless the optimum is at the origin.",
        factory=f"{__name__}:create_pso",
        parameters={
            "topology": choice(
                "gbest",
                "Follow the swarm's best, or the best of a ring of three.",
                ["gbest", "lbest"],
            ),
            **_common(),
            "constriction": _constriction(),
            "cognitive": real(2.05, "The pull to the particle's own best.", minimum=0, maximum=100),
            "social": real(2.05, "The pull to the best neighbour.", minimum=0, maximum=100),
        },
        complete=_complete,
    ),
    AlgorithmSpec(
        name="fips",
        kind="continuous",
        summary="Steadier than pso on rugged functions but slow to converge; multiplicative jumps "
        "make it worse unless the optimum is at the origin.",
        factory=f"{__name__}:create_fips",
        parameters={
            **_common(),
            "constriction": _constriction(),
            "acceleration": real(4.1, "The total pull of three neighbours.", above=0, maximum=100),
        },
        complete=_complete,
    ),
    AlgorithmSpec(
        name="bbpso",
        kind="continuous",
        summary="Needs no tuning, and with the coordinate jump solves separable functions; poor on "
        "rotated ones, and its published zeros vanish when the optimum leaves the origin.",
        factory=f"{__name__}:create_bbpso",
        parameters=_common(),
        complete=_complete,
    ),
)
