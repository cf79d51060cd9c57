"""The trackers: mQSO's declaration, and what `auto` runs on a moving or noisy problem."""

from engine.continuous.modern.auto import Auto
from engine.continuous.problem import ContinuousProblem
from engine.continuous.trackers.noisy import NoisyAuto
from engine.continuous.trackers.tracker import Tracker
from engine.core.algorithm import Algorithm
from engine.declaration import AlgorithmSpec
from engine.document.fields import flag, population, real, whole

_BYTES_PER_PARTICLE_COORDINATE = 40


def create_for_moving(problem: ContinuousProblem) -> Algorithm:
    return Tracker(problem, NoisyAuto if problem.noise else Auto)


def create_for_noisy(problem: ContinuousProblem) -> Algorithm:
    return NoisyAuto(problem)


TRACKERS = (
    AlgorithmSpec(
        name="mqso",
        kind="continuous",
        summary="Keeps a small swarm on each of several moving peaks; wasteful where there is one "
        "optimum, and weak in many dimensions.",
        factory="engine.continuous.trackers.mqso:MultiSwarm",
        parameters={
            "swarms": whole(10, "The number of swarms.", minimum=1, maximum=1000),
            "particles": population(5, "Ordinary particles in each swarm."),
            "quantum": whole(5, "Samples round each swarm's best in an iteration.", maximum=10**6),
            "cloud": real(
                0.01, "How far those samples reach, as a share of the box.", above=0, maximum=1
            ),
            "adapt_cloud": flag(True, "The cloud follows the mean shift that is observed."),
            "exclusion": real(
                None,
                "The worse of two swarms this close restarts. Default: 0.5 / swarms^(1/n) of the "
                "box.",
                minimum=0,
                maximum=1e3,
            ),
            "anti_convergence": flag(True, "The worst swarm restarts when all have converged."),
        },
        memory=lambda parameters, objective: (
            _BYTES_PER_PARTICLE_COORDINATE
            * parameters["swarms"]
            * parameters["particles"]
            * objective.dimension
        ),
    ),
)
