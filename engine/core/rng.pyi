from enum import IntEnum

from engine.core.aliases import Floats

class Purpose(IntEnum):
    SEARCH = 0
    NOISE = 1
    SCHEDULE = 2
    SHIFT = 3
    ROTATION = 4
    LANDSCAPE = 5

class Stream:
    def __init__(self, seed: int, purpose: Purpose) -> None: ...
    def uniform(self, shape: int | tuple[int, ...]) -> Floats: ...
    def normal(self, shape: int | tuple[int, ...]) -> Floats: ...
    def below(self, count: int) -> int: ...
    def seed(self) -> int: ...
