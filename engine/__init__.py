"""The optimisation engine. The names listed here are its public Python interface."""

from engine.document.errors import DocumentError
from engine.library import FolderLibrary
from engine.monitor import Monitor, Progress
from engine.plan import solve
from engine.result import Result

__all__ = ["DocumentError", "FolderLibrary", "Monitor", "Progress", "Result", "solve"]
