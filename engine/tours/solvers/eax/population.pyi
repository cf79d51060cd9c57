from engine.tours.solvers.lk.chained_lk import ChainedLk

class Population:
    def __init__(
        self, lk: ChainedLk, size: int, children: int, adoptions: float, kicks: int
    ) -> None: ...
