from engine.continuous.algorithm import ContinuousAlgorithm
from engine.continuous.modern.evaluator import Evaluator
from engine.continuous.problem import ContinuousProblem

class NoisyAuto(ContinuousAlgorithm):
    def __init__(self, problem: ContinuousProblem, evaluator: Evaluator | None = ...) -> None: ...
