"""The tour algorithms. Those from de França's dissertation are declared here."""

from typing import Any

from engine.core.aliases import Json
from engine.declaration import AlgorithmSpec
from engine.document.fields import Parameter, choice, real, whole
from engine.graphs.instance import Instance
from engine.tours.fast_catalogue import FAST_ALGORITHMS, default_tours


def _local_search(*, passes: int, neighbours: int) -> dict[str, Parameter]:
    return {
        "local_search": choice(
            "3-opt",
            "Improves every tour; or-opt includes 2-opt.",
            ["none", "2-opt", "or-opt", "3-opt"],
        ),
        "passes": whole(passes, "The most passes of local search over a tour.", minimum=1),
        "neighbours": whole(
            neighbours, "Candidates for each city's edges.", minimum=1, maximum=200
        ),
    }


def _colony(
    *, ants: int, alpha: float, beta: float, rho: float, greedy: float, deposit: str
) -> dict[str, Parameter]:
    return {
        "ants": whole(ants, "Tours built in an iteration.", minimum=1, maximum=100_000),
        "alpha": real(alpha, "The exponent of pheromone.", minimum=0, maximum=10),
        "beta": real(beta, "The exponent of 1 / distance.", minimum=0, maximum=20),
        "rho": real(rho, "The share of pheromone that an iteration replaces.", above=0, maximum=1),
        "greedy": real(greedy, "The chance of taking the heaviest edge.", minimum=0, maximum=1),
        "deposit": choice(
            deposit, "Marks a tour as built, or as improved by local search.", ["built", "improved"]
        ),
        "patience": whole(100, "Iterations without a better tour before a restart.", minimum=1),
        **_local_search(passes=5, neighbours=20),
    }


def _colony_memory(parameters: Json, objective: Any) -> int:
    # Lists and four numbers for each listed edge, held twice during a change.
    return int(objective.dimension * 2 * (44 * parameters["neighbours"] + 150))


def _network_memory(parameters: Json, objective: Any) -> int:
    return int(
        objective.dimension * 2 * (8 * parameters["cells"] + 12 * parameters["neighbours"] + 150)
    )


_DISSERTATION = (
    AlgorithmSpec(
        "ant_system",
        "tour",
        "The original ant colony, in which every ant deposits: a baseline, weaker than mmas.",
        "engine.tours.ants:AntSystem",
        _colony(ants=25, alpha=1.0, beta=3.0, rho=0.5, greedy=0.0, deposit="improved"),
        memory=_colony_memory,
    ),
    AlgorithmSpec(
        "mmas",
        "tour",
        "Max-min ant system: near the optimum up to some hundred cities, slow on thousands.",
        "engine.tours.ants:MaxMin",
        _colony(ants=25, alpha=1.0, beta=2.0, rho=0.2, greedy=0.0, deposit="improved"),
        memory=_colony_memory,
    ),
    AlgorithmSpec(
        "imp_mmas",
        "tour",
        "Max-min ants with scaled deposits and resets: reliable to 150 cities, slow on thousands.",
        "engine.tours.ants:ImprovedMaxMin",
        _colony(ants=40, alpha=2.0, beta=3.0, rho=0.1, greedy=0.3, deposit="built"),
        memory=_colony_memory,
    ),
    AlgorithmSpec(
        "copt_ainet",
        "tour",
        "An immune network that returns several different good tours; for some hundred cities.",
        "engine.tours.copt_ainet:CoptAiNet",
        {
            "cells": whole(20, "Tours in the network.", minimum=2, maximum=1000),
            "clones": whole(10, "Mutated copies of each cell in an iteration.", minimum=1),
            "suppression": real(
                0.05, "Tours that differ in this share of edges are alike.", minimum=0, maximum=1
            ),
            "mature_after": whole(20, "Idle iterations before each tabu search.", minimum=1),
            "tabu_steps": whole(50, "Moves in a tabu search.", maximum=100_000),
            "tabu_tenure": whole(10, "Steps for which a moved city stays put.", maximum=100_000),
            "patience": whole(200, "Idle iterations before a restart.", minimum=1),
            **_local_search(passes=2, neighbours=10),
        },
        memory=_network_memory,
    ),
)

TOUR_ALGORITHMS = (*_DISSERTATION, *FAST_ALGORITHMS)


def default_budget(algorithm: str, instance: Instance) -> int:
    """Tours for a job that sets no limit: seconds of work, and less on few cities."""
    n = instance.dimension
    if all(spec.name != algorithm for spec in _DISSERTATION):
        return default_tours(algorithm, n, instance.symmetric)
    ants = max(min(3 * n * n, 8_000, 3_000_000 // n), 41)
    return 5 * ants if algorithm == "copt_ainet" else ants
