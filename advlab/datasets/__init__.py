"""Built-in data sets, and a reader for people's own files."""

from typing import TYPE_CHECKING, Any

from advlab.datasets.builtin import load
from advlab.datasets.dataset import Dataset
from advlab.datasets.downloads import fetch
from advlab.datasets.entries import Entry, catalogue
from advlab.datasets.reading.options import ReadWarning
from advlab.datasets.subsets import subset

if TYPE_CHECKING:
    from advlab.datasets.reading.reader import read

__all__ = ["Dataset", "Entry", "ReadWarning", "catalogue", "fetch", "load", "read", "subset"]


def __getattr__(name: str) -> Any:
    if name != "read":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from advlab.datasets.reading.reader import read  # pandas and openpyxl are slow to import

    return read
