from engine.continuous.problem.accounting import ContinuousProblem
from engine.continuous.solvers.auto.runs import Runs
from engine.continuous.solvers.base.evaluator import Evaluator

class Portfolio(Runs):
    def __init__(self, problem: ContinuousProblem, evaluator: Evaluator | None = None) -> None: ...
