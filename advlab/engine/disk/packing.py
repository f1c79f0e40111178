"""Results as JSON and raw arrays. Unpacking only sets the attributes of advlab's own classes."""

import importlib
import json
import math
from collections.abc import Callable
from typing import Any

import numpy as np
import plotly.graph_objects as go
from numpy.typing import NDArray

from advlab.engine.disk.keys import Public

_PLAIN = {type(None), bool, int, float, str}
_COLLECTIONS = {"tuple": tuple, "set": set, "frozenset": frozenset}
_KINDS = "biufUS"  # of dtype; an array of objects would be one of pointers
_LARGEST_ARRAY = 50_000_000  # bytes; packing holds a few copies


def pack(value: Any, share: Callable[[NDArray], str | None] = lambda _: None) -> bytes:
    """`share` may keep an array elsewhere, and name it. Raises TypeError for what has no plain form."""
    body = bytearray()
    objects: dict[int, int] = {}  # each one's number by its identity, so that what was one object stays one

    def plain(item: Any) -> Any:
        kind = type(item)
        if kind in _PLAIN:
            return item
        if kind is list:
            return [plain(each) for each in item]
        tag, content = tagged(item)
        return {tag: content}

    def tagged(item: Any) -> tuple[str, Any]:
        kind = type(item)
        if kind in _COLLECTIONS.values():
            return kind.__name__, plain(list(item))
        if kind is dict:
            return "dict", [[plain(key), plain(each)] for key, each in list(item.items())]
        if kind is range:
            return "range", [item.start, item.stop, item.step]
        if kind is Public:
            return "public", str(item)
        if isinstance(item, np.generic) and item.dtype.kind in _KINDS:
            return "scalar", [item.dtype.str, plain(item.item())]
        if kind is np.ndarray:
            return array(item)
        if kind is go.Figure:
            parts = [trace.to_plotly_json() for trace in item.data], item.layout.to_plotly_json()
            return "figure", plain(list(parts))
        if id(item) in objects:
            return "again", objects[id(item)]
        if _is_ours(kind):
            attributes = plain(_attributes(item))
            objects[id(item)] = len(objects)
            return "object", [kind.__module__, kind.__qualname__, attributes]
        raise TypeError(f"a {kind.__name__} cannot be kept on disk")

    def array(item: NDArray) -> tuple[str, Any]:
        if item.dtype.kind not in _KINDS:
            return "objects", [item.shape, plain(item.ravel().tolist())]
        if item.size > 1 and not any(item.strides):
            return "filled", [plain(item.flat[0]), item.shape]
        if item.nbytes > _LARGEST_ARRAY:
            raise TypeError("an array is too large to be kept on disk")
        if name := share(item):
            return "shared", name
        start = len(body)
        body.extend(item.tobytes())
        return "array", [item.dtype.str, item.shape, start, item.flags.writeable]

    return json.dumps(plain(value), separators=(",", ":")).encode() + b"\n" + body


def unpack(content: bytes, shared: Callable[[str], NDArray] | None = None) -> Any:
    """The inverse of `pack`. Other bytes raise an error of any kind."""
    end, objects = content.index(b"\n"), []

    def array(dtype: str, shape: list[int], start: int, writeable: bool) -> NDArray:
        found = np.frombuffer(content, dtype, math.prod(shape), end + 1 + start).reshape(shape).copy()
        found.flags.writeable = writeable  # a kernel is compiled for one or the other
        return found

    def restore(tagged: dict[str, Any]) -> Any:
        ((tag, item),) = tagged.items()
        match tag:
            case "dict":
                return dict(item)
            case "range":
                return range(*item)
            case "public":
                return Public(item)
            case "scalar":
                return np.array(item[1], item[0])[()]
            case "array":
                return array(*item)
            case "objects":
                return np.fromiter(item[1], object).reshape(item[0])
            case "filled":
                return np.broadcast_to(*item)
            case "shared" if shared:
                return shared(item)
            case "figure":
                return go.Figure(*item)
            case "object":
                objects.append(_instance(*item))
                return objects[-1]
            case "again":
                return objects[item]
        return _COLLECTIONS[tag](item)

    return json.loads(content[:end], object_hook=restore)


def _is_ours(kind: type) -> bool:
    """Whether attributes are all that its instances hold."""
    *lineage, _ = kind.__mro__
    named_tuple = hasattr(kind, "_fields") and lineage[-1] is tuple
    homes = [each.__module__.partition(".")[0] for each in lineage[: -1 if named_tuple else None]]
    return (
        homes[:1] == ["advlab"] and set(homes) <= {"advlab", "abc", "typing"} and "." not in kind.__qualname__
    )


def _attributes(item: Any) -> dict[str, Any]:
    if isinstance(item, tuple):
        return item._asdict()  # type: ignore[attr-defined]
    slots = getattr(item, "__slots__", ())
    return {name: getattr(item, name) for name in slots} | getattr(item, "__dict__", {})


def _instance(module: str, name: str, attributes: dict[str, Any]) -> Any:
    kind = getattr(importlib.import_module(module), name) if module.startswith("advlab.") else object
    if not isinstance(kind, type) or not _is_ours(kind):
        raise TypeError(f"{module}.{name} is not one of advlab's classes")
    if issubclass(kind, tuple):
        return tuple.__new__(kind, attributes.values())
    made: Any = object.__new__(kind)
    for attribute, value in attributes.items():
        object.__setattr__(made, attribute, value)
    return made
