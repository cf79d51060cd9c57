from engine.continuous.algorithm import ContinuousAlgorithm
from engine.continuous.modern.evaluator import Evaluator

class Watch(ContinuousAlgorithm): ...

class WatchedEvaluator(Evaluator):
    def __init__(self, watch: Watch, *, penalised: bool) -> None: ...
