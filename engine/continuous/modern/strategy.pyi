from engine.continuous.problem import ContinuousProblem

LAPACK_ABOVE: int

def default_population(n: int) -> int: ...

class Strategy:
    capacity: int
    def __init__(
        self, problem: ContinuousProblem, n: int, capacity: int, *, diagonal: bool
    ) -> None: ...
