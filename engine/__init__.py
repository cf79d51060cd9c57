"""The optimisation engine. The names listed here are its public Python interface."""

from engine.document.errors import DocumentError
from engine.library import FolderLibrary
from engine.monitor import Monitor, Progress
from engine.plan import solve
from engine.result import Result
from engine.scipy_style import minimize

__all__ = ["DocumentError", "FolderLibrary", "Monitor", "Progress", "Result", "minimize", "solve"]
