"""Third-party data that jobs can name: found in files, folders, archives and downloads."""

from engine.data.download import TSPLIB_URL, fetch
from engine.data.importing import DataError, Item, collect

__all__ = ["TSPLIB_URL", "DataError", "Item", "collect", "fetch"]
