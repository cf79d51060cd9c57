from engine.tours.builder import TourBuilder
from engine.tours.problem import TourProblem

class CoptAiNet(TourBuilder):
    def __init__(
        self,
        problem: TourProblem,
        *,
        cells: int,
        clones: int,
        suppression: float,
        mature_after: int,
        tabu_steps: int,
        tabu_tenure: int,
        patience: int,
        local_search: str,
        passes: int,
        neighbours: int,
    ) -> None: ...
