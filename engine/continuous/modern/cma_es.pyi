from engine.continuous.algorithm import ContinuousAlgorithm
from engine.continuous.modern.evaluator import Search
from engine.continuous.problem import ContinuousProblem

def largest_population(n: int, first: int) -> int: ...

class CmaSearch(Search): ...

class CmaEs(ContinuousAlgorithm):
    def __init__(
        self,
        problem: ContinuousProblem,
        *,
        population: int,
        sigma: float,
        growth: float,
        covariance: str,
    ) -> None: ...
