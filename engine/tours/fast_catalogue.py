"""The tour algorithms that are built for speed."""

from typing import Any

from engine.core.aliases import Json
from engine.declaration import AlgorithmSpec
from engine.document.fields import population, whole
from engine.tours.search.evolution import most_members

_SET_UP_BYTES = 1300  # for each node, at the peak, while candidates are chosen
_MEMBER_BYTES = 16


def _nodes(objective: Any) -> int:
    return int(objective.dimension * (1 if objective.instance.symmetric else 2))


def _kick_memory(_: Json, objective: Any) -> int:
    return _nodes(objective) * _SET_UP_BYTES


def _population_memory(parameters: Json, objective: Any) -> int:
    nodes = _nodes(objective)
    members: int = parameters.get("population") or most_members(nodes)
    return nodes * (_SET_UP_BYTES + members * _MEMBER_BYTES)


FAST_ALGORITHMS = (
    AlgorithmSpec(
        "lin_kernighan",
        "tour",
        "Chained Lin-Kernighan: within 1% in moments at any size, but seldom optimal on thousands.",
        "engine.tours.lin_kernighan:LinKernighan",
        {
            "step": whole(
                3, "Edges that a basic move exchanges; 3 is Or-opt.", minimum=2, maximum=5
            ),
            "depth": whole(30, "The most edges that a chain exchanges.", minimum=5, maximum=60),
            "kick_span": whole(
                30, "The most neighbours between a kick's cuts.", minimum=1, maximum=1000
            ),
        },
        memory=_kick_memory,
    ),
    AlgorithmSpec(
        "eax",
        "tour",
        "Edge assembly crossover: often optimal on thousands of cities, once it has converged.",
        "engine.tours.eax:Eax",
        {
            "population": population(
                None, "Tours that breed. By default it grows, to fit the limits.", minimum=2
            ),
            "children": whole(30, "Tried for each pair of parents.", minimum=1, maximum=1000),
        },
        memory=_population_memory,
    ),
    AlgorithmSpec(
        "auto",
        "tour",
        "Exact when tiny; otherwise lin_kernighan, then eax where the limits leave room for it.",
        "engine.tours.auto:Auto",
        memory=_population_memory,
    ),
)


def default_tours(algorithm: str, n: int, symmetric: bool) -> int:
    """Enough for a population or two, up to some thousand cities; then a few kicks a city."""
    nodes = n if symmetric else 2 * n
    per_node = 10 if algorithm == "lin_kernighan" else 30
    return min(1000 + per_node * nodes, 200_000)
