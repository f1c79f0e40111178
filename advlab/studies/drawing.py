"""A visitor's own points in the plane, and their form in a link."""

import base64
import re
import zlib
from collections.abc import Iterable, Sequence

import numpy as np

from advlab.datasets import Dataset, load
from advlab.datasets.subsets import subset

MAX_POINTS = 200
MAX_COORDINATE = 1e12
CLASS_NAMES = tuple("ABCDEFGHIJ")

_TEXT = re.compile(r"(1\.|2\.(?P<check>[0-9a-f]{8}))(?P<records>([A-Za-z0-9_-]{12})*)")
_RECORD = np.dtype([("x", "<f4"), ("y", "<f4"), ("slot", "u1")])


def encode(points: Iterable[Sequence[float]]) -> str:
    """Rows of x, y and class number as text for a URL. Raises ValueError if they are no drawing."""
    try:
        rows = np.array([(x, y, slot) for x, y, slot in points], dtype=float).reshape(-1, 3)
    except (TypeError, OverflowError):
        raise ValueError("a drawing is a list of x, y and class") from None
    _check(rows)
    records = np.array([tuple(row) for row in rows.tolist()], dtype=_RECORD)
    return _pack(records.tobytes())


def decode(text: str) -> Dataset:
    """The drawing in `text`, which may have no points. Raises ValueError if there is none."""
    packed = _unpack(text)
    # Going through the shortest decimal gives back 0.1 exactly, so points drawn on a tie stay on it.
    rows = np.array([[float(str(field)) for field in record] for record in np.frombuffer(packed, _RECORD)])
    rows = rows.reshape(-1, 3)
    _check(rows)
    labels = rows[:, 2].astype(np.int64)
    slots = tuple(np.unique(labels).tolist())
    names = tuple(CLASS_NAMES[slot] for slot in slots)
    return Dataset("drawing", rows[:, :2].copy(), labels, slots, names, slots, ("x", "y"))


def with_check(text: str) -> str:
    """The same drawing in the newest format."""
    return _pack(_unpack(text))


def copy_of(data: Dataset, keep_classes: bool = False) -> str:
    """A drawing of a two-dimensional data set: its first ten classes, and as many points as fit.

    With `keep_classes`, the classes of a drawing keep their letters.
    """
    if keep_classes and data.name == "drawing":
        return encode(np.column_stack([data.X, data.y]).tolist())
    classes = data.classes[: len(CLASS_NAMES)]
    per_class = None if len(data.y) <= MAX_POINTS else MAX_POINTS // len(classes)
    data = subset(data, classes=classes, per_class=per_class)
    return encode((x, y, classes.index(label)) for (x, y), label in zip(data.X, data.y, strict=True))


def first_drawing() -> str:
    return copy_of(load("gaussians", classes=[0, 1, 4], per_class=4))


def _pack(packed: bytes) -> str:
    return f"2.{zlib.crc32(packed):08x}{base64.urlsafe_b64encode(packed).decode()}"


def _unpack(text: str) -> bytes:
    """Format 1 is format 2 without its check."""
    if found := _TEXT.fullmatch(text):
        packed = base64.urlsafe_b64decode(found["records"])
        if found["check"] is None or _pack(packed) == text:
            return packed
    if re.match(r"(?![12]\.)\d+\.", text):
        raise ValueError("the drawing is in a format that this release of advlab does not know")
    raise ValueError("the drawing is cut off or damaged")


def _check(rows: np.ndarray) -> None:
    if len(rows) > MAX_POINTS:
        raise ValueError(f"a drawing holds at most {MAX_POINTS} points")
    if not (np.abs(rows[:, :2]) <= MAX_COORDINATE).all():
        raise ValueError(f"a drawing's coordinates must lie within ±{MAX_COORDINATE:g}")
    if not np.isin(rows[:, 2], range(len(CLASS_NAMES))).all():
        raise ValueError(f"a drawing has at most {len(CLASS_NAMES)} classes")
