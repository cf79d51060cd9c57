from collections.abc import Callable

from engine.continuous.algorithm import ContinuousAlgorithm
from engine.continuous.modern.evaluator import Evaluator
from engine.continuous.problem import ContinuousProblem
from engine.core.algorithm import Algorithm

class Tracker(ContinuousAlgorithm):
    def __init__(
        self,
        problem: ContinuousProblem,
        create_solver: Callable[[ContinuousProblem, Evaluator], Algorithm],
    ) -> None: ...
