from numpy.typing import ArrayLike

from engine.tours.problem import TourProblem
from engine.tours.search.network import Network

class Workshop:
    network: Network
    def __init__(
        self, problem: TourProblem, step: int, depth: int, kick_span: int, changed: ArrayLike = ()
    ) -> None: ...
