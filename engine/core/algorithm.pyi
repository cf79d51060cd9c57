from collections.abc import Callable
from typing import Any

from engine.core.problem import Problem

class Algorithm:
    def alternatives(self) -> list[Any]: ...

def drive(
    algorithm: Algorithm, problem: Problem, after_iteration: Callable[[], None] | None = ...
) -> None: ...
