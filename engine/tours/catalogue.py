"""Every tour algorithm."""

from engine.declaration import AlgorithmSpec

TOUR_ALGORITHMS: tuple[AlgorithmSpec, ...] = ()
