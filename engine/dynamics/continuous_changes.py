"""The periodic changes of a continuous problem."""

from engine.dynamics.timeline import ChangeType

CONTINUOUS_CHANGES: dict[str, ChangeType] = {}
