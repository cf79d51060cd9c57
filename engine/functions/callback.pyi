from collections.abc import Callable, Iterable

from numpy.typing import ArrayLike

from engine.core.aliases import Floats
from engine.functions.landscape import Landscape

class Callback(Landscape):
    def __init__(
        self,
        function: Callable[[Floats], ArrayLike],
        dimension: int,
        *,
        equalities: Iterable[bool],
        capacity: int,
    ) -> None: ...
