from engine.tours.problem import TourProblem
from engine.tours.search.solver import Solver

class Auto(Solver):
    def __init__(self, problem: TourProblem) -> None: ...
