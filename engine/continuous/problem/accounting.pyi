from numpy.typing import ArrayLike

from engine.continuous.domain.space import Space
from engine.continuous.landscapes.landscape import Landscape
from engine.continuous.problem.tracking import Tracking
from engine.core.aliases import Floats
from engine.core.problem import Problem

MOST_ALTERNATIVES: int

class ContinuousProblem(Problem):
    dimension: int
    integer_count: int
    constraint_count: int
    tolerance: float
    bounded: bool
    noise: float
    costly: bool
    batch_size: int
    history_count: int
    wants_repeats: bool
    landscape: Landscape
    tracking: Tracking
    offset: float
    best_true_value: float
    best_score: float
    best_violation: float
    has_best: bool
    optimum_value: float
    penalty: float
    def __init__(
        self,
        landscape: Landscape,
        space: Space,
        *,
        maximise: bool,
        noise: float,
        penalty: float | None,
        tolerance: float | None,
        initial: Floats | None,
        seed: int,
    ) -> None: ...
    def to_searched(self, points: ArrayLike) -> Floats: ...
    def from_searched(self, points: ArrayLike) -> Floats: ...
    def set_caller(
        self, batch_size: int, points: ArrayLike, values: ArrayLike, residuals: ArrayLike = ...
    ) -> None: ...
    def refund(self, count: int) -> None: ...
    def distance_to_optimum(self) -> float: ...
    def best_point(self) -> Floats: ...
    def set_landscape(self, landscape: Landscape) -> None: ...
    def set_shift(self, shift: Floats) -> None: ...
    def set_optimum(self, value: float | None, position: Floats | None) -> None: ...
    def appraise(self, points: Floats) -> tuple[Floats, Floats]: ...
    def time_function(self, points: Floats, repeats: int) -> None: ...
    def adopt(self, point: Floats) -> None: ...
    def forget_scores(self) -> None: ...
