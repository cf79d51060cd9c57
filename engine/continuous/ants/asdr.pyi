from typing import Any

from engine.continuous.algorithm import ContinuousAlgorithm
from engine.continuous.problem import ContinuousProblem

class Asdr(ContinuousAlgorithm):
    def __init__(self, problem: ContinuousProblem, **parameters: Any) -> None: ...
