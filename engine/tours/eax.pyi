from engine.tours.problem import TourProblem
from engine.tours.search.solver import Solver

class Eax(Solver):
    def __init__(self, problem: TourProblem, population: int | None, children: int) -> None: ...
