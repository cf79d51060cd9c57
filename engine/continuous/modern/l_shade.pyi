from engine.continuous.algorithm import ContinuousAlgorithm
from engine.continuous.modern.evaluator import Search
from engine.continuous.problem import ContinuousProblem

def first_population(n: int) -> int: ...

class ShadeSearch(Search): ...

class LShade(ContinuousAlgorithm):
    def __init__(self, problem: ContinuousProblem, **parameters: float) -> None: ...
