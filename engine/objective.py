"""What the engine needs from a kind of problem. There are two: continuous and tour."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, ClassVar

from engine.core.aliases import Json
from engine.core.problem import Problem
from engine.dynamics.timeline import ChangeType

if TYPE_CHECKING:
    from engine.plan import Plan


class Objective(ABC):
    """A checked `objective`. Every check raises DocumentError, with paths from the document's top.

    It holds no state of a run, so one objective serves many.
    """

    kind: ClassVar[str]
    change_types: ClassVar[Mapping[str, ChangeType]]

    request: Json  # the `objective` with its defaults filled in
    dimension: int
    maximise: bool = False
    warnings: Sequence[str] = ()

    @property
    @abstractmethod
    def memory(self) -> int:
        """Roughly the bytes that a run takes, the algorithm's own aside."""

    @abstractmethod
    def default_evaluations(self, algorithm: str) -> int:
        """The budget of a job that sets none."""

    def default_schedule(self) -> Json | None:
        """The schedule of a problem that moves by its nature."""
        return None

    @abstractmethod
    def check_initial(self, initial: Any) -> list[Any]: ...

    @abstractmethod
    def check_events(self, events: Sequence[Json], paths: Sequence[str]) -> list[Json]:
        """Cleans listed events, given in the order in which they land and without `at`."""

    def check_live_event(self, event: Json, earlier: Sequence[Json], schedule: Json | None) -> Json:
        return self.check_events([event], [""])[0]

    @abstractmethod
    def evaluate(self, document: Json) -> list[Any]:
        """The true values of the document's `points` or `tours`; None where undefined."""

    @abstractmethod
    def create_problem(self, plan: "Plan") -> Problem: ...
