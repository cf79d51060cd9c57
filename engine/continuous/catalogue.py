"""Every continuous algorithm. Each family declares its own beside its code."""

from engine.continuous.ants.catalogue import ANT_COLONIES
from engine.continuous.immune.catalogue import IMMUNE_ALGORITHMS
from engine.continuous.modern.catalogue import AUTO, MODERN
from engine.continuous.swarms.catalogue import SWARMS
from engine.continuous.trackers.catalogue import TRACKERS
from engine.declaration import AlgorithmSpec

CONTINUOUS_ALGORITHMS: tuple[AlgorithmSpec, ...] = (
    AUTO,
    *MODERN,
    *SWARMS,
    *ANT_COLONIES,
    *IMMUNE_ALGORITHMS,
    *TRACKERS,
)
