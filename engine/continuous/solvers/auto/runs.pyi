from engine.continuous.solvers.base.algorithm import ContinuousAlgorithm
from engine.continuous.solvers.base.evaluator import Evaluator
from engine.continuous.solvers.local.finite_differences import LocalSearch

def create_local_search(evaluator: Evaluator) -> LocalSearch: ...

class Runs(ContinuousAlgorithm): ...
