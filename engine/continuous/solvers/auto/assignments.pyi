from engine.continuous.solvers.base.evaluator import Evaluator

class Assignments:
    def __init__(self, evaluator: Evaluator) -> None: ...
