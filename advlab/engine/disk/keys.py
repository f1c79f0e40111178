"""Which results may be written to disk, and under what name."""

import dataclasses
import functools
import hashlib
import json
import sys
from collections.abc import Hashable
from importlib import metadata
from pathlib import Path
from typing import Any

import numpy as np

import advlab
from advlab.core import resources

_LIBRARIES = ("numpy", "scipy", "numba", "highspy", "scikit-learn", "plotly")
MEMORY_ONLY = object()  # keeps a key that holds it off the disk


class Public(str):
    """A name for data that comes with advlab. Only a result whose key holds one reaches the disk.

    It is a type, so that nothing a visitor types or uploads can pass for one.
    """


def derived(source: str, name: str) -> str:
    """`name`, for something that is made from `source` alone, and so is as public as that."""
    return Public(name) if isinstance(source, Public) else name


def disk_name(key: Hashable) -> str | None:
    """None unless the key is public, and means the same in every process."""
    if not _is_public(key):
        return None
    try:
        text = json.dumps([code_version(), key], default=_plain)
    except TypeError:
        return None
    return hashlib.sha256(text.encode()).hexdigest()[:40]


@functools.cache
def code_version() -> str:
    """Changes with every line of advlab, its bundled data, and the libraries that compute or draw."""
    versions = [sys.version_info[:2], *map(metadata.version, _LIBRARIES)]
    hasher, package = hashlib.sha256(repr(versions).encode()), Path(advlab.__file__).parent
    for path in sorted([*package.rglob("*.py"), *resources.PAGES.glob("*.py"), *resources.DATA.glob("*.*")]):
        hasher.update(path.read_bytes())
    return hasher.hexdigest()


def _is_public(key: Hashable) -> bool:
    return any(map(_is_public, key)) if isinstance(key, tuple) else isinstance(key, Public)


def _plain(part: Any) -> Any:
    if isinstance(part, np.generic):
        return part.item()
    if isinstance(part, bytes):
        return {"bytes": part.hex()}
    if dataclasses.is_dataclass(part) and type(part).__eq__ is not object.__eq__:
        return [type(part).__name__, *(getattr(part, field.name) for field in dataclasses.fields(part))]
    raise TypeError("it is equal only to itself")
