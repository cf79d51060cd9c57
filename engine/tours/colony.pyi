from engine.tours.builder import TourBuilder
from engine.tours.problem import TourProblem

class Colony(TourBuilder):
    def __init__(
        self,
        problem: TourProblem,
        *,
        ants: int,
        alpha: float,
        beta: float,
        rho: float,
        greedy: float,
        deposit: str,
        patience: int,
        local_search: str,
        passes: int,
        neighbours: int,
    ) -> None: ...
