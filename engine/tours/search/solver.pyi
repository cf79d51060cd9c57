from engine.core.algorithm import Algorithm
from engine.tours.problem import TourProblem
from engine.tours.search.workshop import Workshop

class Solver(Algorithm):
    workshop: Workshop | None
    def __init__(
        self, problem: TourProblem, step: int = 3, depth: int = 30, kick_span: int = 30
    ) -> None: ...
