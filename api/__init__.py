"""The service: HTTP routes over a store of jobs, which solver processes work through."""

from importlib import metadata

try:
    __version__ = metadata.version("apicalis")
except metadata.PackageNotFoundError:
    __version__ = "0+checkout"
