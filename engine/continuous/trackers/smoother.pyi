from engine.continuous.modern.evaluator import Evaluator, Search

class Smoother(Search):
    def __init__(self, evaluator: Evaluator, capacity: int, *, diagonal: bool) -> None: ...
