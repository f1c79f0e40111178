"""Built-in data sets, and a reader for people's own files."""

from advlab.datasets.builtin import load
from advlab.datasets.dataset import Dataset
from advlab.datasets.downloads import fetch
from advlab.datasets.entries import Entry, catalogue

__all__ = ["Dataset", "Entry", "catalogue", "fetch", "load"]
