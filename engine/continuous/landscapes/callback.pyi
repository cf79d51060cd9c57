from collections.abc import Callable, Iterable
from typing import Any

from numpy.typing import ArrayLike

from engine.continuous.landscapes.landscape import Landscape
from engine.core.aliases import Floats

class Callback(Landscape):
    def __init__(
        self,
        function: Callable[..., ArrayLike],
        dimension: int,
        *,
        equalities: Iterable[bool],
        capacity: int,
        outputs: int | None = None,
        args: Iterable[Any] = (),
        in_columns: bool = False,
        convert: Callable[[Any, int], Floats] = ...,
    ) -> None: ...

class PointCallback(Landscape):
    def __init__(
        self,
        function: Callable[..., Any],
        args: Iterable[Any],
        convert: Callable[[Any], float],
        dimension: int,
    ) -> None: ...
