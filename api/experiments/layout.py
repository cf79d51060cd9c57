"""The shape of an experiment, and its runs: all that a report needs."""

import hashlib
from dataclasses import asdict, dataclass, field
from typing import NamedTuple

from engine.core.aliases import Json


class Place(NamedTuple):
    objective: int
    algorithm: int
    run: int


@dataclass(frozen=True)
class LabelledObjective:
    """`targets` has an item for each algorithm, as each may have its own `stop`."""

    label: str
    maximise: bool
    targets: list[float | None]
    kind: str = ""


@dataclass(frozen=True)
class LabelledAlgorithm:
    """An algorithm with one setting of its parameters."""

    label: str
    algorithm: str
    parameters: Json


@dataclass(frozen=True)
class Layout:
    """The service stores this as JSON, so a new field needs a default."""

    objectives: list[LabelledObjective]
    algorithms: list[LabelledAlgorithm]
    runs: int
    seed: int
    measure: str
    success_gap: float
    warnings: list[str] = field(default_factory=list)  # each begins with its objective's label

    @classmethod
    def from_json(cls, stored: Json) -> "Layout":
        entries: Json = {
            "objectives": [LabelledObjective(**each) for each in stored["objectives"]],
            "algorithms": [LabelledAlgorithm(**each) for each in stored["algorithms"]],
        }
        return cls(**stored | entries)

    def to_json(self) -> Json:
        return asdict(self)

    @property
    def size(self) -> int:
        return len(self.objectives) * len(self.algorithms) * self.runs

    def place(self, index: int) -> Place:
        """Runs go round by round, so that partial results cover the whole table evenly."""
        run, cell = divmod(index, len(self.objectives) * len(self.algorithms))
        return Place(*divmod(cell, len(self.algorithms)), run)

    def run_seed(self, place: Place) -> int:
        """The same for every algorithm, and unchanged when entries or runs are appended.

        It has 32 bits, so that spreadsheets and JavaScript keep every digit.
        """
        digest = hashlib.sha256(f"{self.seed}/{place.objective}".encode()).digest()
        return (int.from_bytes(digest[:4]) + place.run) % 2**32


@dataclass(frozen=True, slots=True)
class Run:
    place: Place
    status: str  # a job's status
    result: Json  # the headline of the job's result; empty until it has one
    job: str | None = None
    error: str | None = None
