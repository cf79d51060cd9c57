from collections.abc import Iterable, Sequence

from engine.core.aliases import Floats
from engine.expressions.assembler import Program
from engine.functions.landscape import Landscape

OPERATIONS: dict[str, int]

class Machine(Landscape):
    def __init__(self, program: Program, dimension: int, equalities: Iterable[bool]) -> None: ...

def compute(name: str, arguments: Sequence[Floats], table: Sequence[float]) -> Floats: ...
