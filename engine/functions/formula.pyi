from collections.abc import Iterable

from engine.core.aliases import Floats
from engine.functions.landscape import Landscape

class Formula(Landscape):
    def __init__(
        self,
        definition: object,
        dimension: int,
        *,
        weights: Floats | None = ...,
        bias: float = ...,
        equalities: Iterable[bool] = ...,
    ) -> None: ...
