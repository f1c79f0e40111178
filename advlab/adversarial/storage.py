"""A solution, with its data and both proofs, as one npz file. docs/results.md describes the format."""

import hashlib
import json
import os
import zipfile
from collections.abc import Hashable
from dataclasses import astuple
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from advlab.adversarial.losses import LOSSES, Loss, loss_of
from advlab.adversarial.solution import CrossEntropy, Solution
from advlab.core import archives
from advlab.core.files import output_file, user_path
from advlab.core.progress import Step

WITH_REACH = 3  # the format of a result of any loss that has a reach
FORMAT = max(WITH_REACH, *(loss.format for loss in LOSSES.values()))

# Each array's kinds of dtype, and its axes: n points, d features, m groups of at most k, h steps.
_ARRAYS: dict[str, tuple[str, tuple[str | int, ...]]] = {
    "format": ("i", ()),
    "about": ("U", ()),
    "X": ("f", ("n", "d")),
    "y": ("biufUS", ("n",)),
    "weights": ("f", ("n",)),
    "groups": ("i", ("m", "k")),
    "masses": ("f", ("m",)),
    "history": ("f", ("h", 5)),
    "sha256": ("U", ()),
}
_AS_THEY_ARE = ("X", "weights", "groups", "masses")
_ABOUT: dict[str, Any] = {"eps": float, "norm": str, "order": int | None, "gap": float, "converged": bool}


File = str | os.PathLike[str] | IO[bytes]


def save(solution: Solution | CrossEntropy, file: File) -> None:
    """Write `solution` to a path, exactly as named, or to an open binary file."""
    loss = loss_of(solution)
    about = {name: getattr(solution, name) for name in _about(loss)}
    about = {name: value if name == "order" else _about(loss)[name](value) for name, value in about.items()}
    about |= {name: True for name in loss.marks if getattr(solution, name)}
    y, about["labels"] = _storable_labels(np.asarray(solution.y))
    arrays = {
        "format": np.array(loss.format if solution.reach is None else WITH_REACH),
        "about": np.array(json.dumps(about, default=_plain_label)),
        "y": y,
        "history": np.array([astuple(step) for step in solution.history], dtype=float).reshape(-1, 5),
        **{name: getattr(solution, name) for name in (*_AS_THEY_ARE, loss.proof)},
    }
    if solution.reach is not None:
        arrays["reach"] = solution.reach
    arrays["sha256"] = np.array(checksum(arrays))
    if isinstance(file, str | os.PathLike):
        with output_file(file) as stream:
            np.savez_compressed(stream, **arrays)
    else:
        np.savez_compressed(file, **arrays)


def load(file: File) -> Any:
    """Read a saved `Solution` or `CrossEntropy`. Raises ValueError if the file is none, or has changed.

    The checksum catches accidents. Only `advlab verify` shows that the proofs hold, whoever wrote the file.
    """
    if isinstance(file, str | os.PathLike):
        with user_path(file).open("rb") as stream:
            return load(stream)
    with archives.damage_reported("the file is not a saved solution, or it"):
        archive = zipfile.ZipFile(file)
    loss, arrays = _read(archive)
    if str(arrays.pop("sha256")) != checksum(arrays):
        raise ValueError("the file was altered after it was saved: its checksum does not match")
    with archives.damage_reported("the solution's description"):
        about = json.loads(str(arrays["about"]))
        for name, kind in _about(loss).items():
            if not isinstance(about[name], kind):
                raise TypeError(f"{name} is {about[name]!r}")
        y = arrays["y"] if about["labels"] is None else _restored_labels(arrays["y"], about["labels"])
        history = tuple(Step(int(row[0]), *row[1:]) for row in arrays["history"].tolist())
    fields: dict[str, Any] = {name: arrays[name] for name in (*_AS_THEY_ARE, loss.proof)} | {"y": y}
    fields |= {"reach": arrays["reach"]} if "reach" in arrays else {}
    for array in fields.values():
        array.flags.writeable = False
    fields |= {name: about.get(name) is True for name in loss.marks}
    return loss.result(history=history, **fields, **{name: about[name] for name in _about(loss)})


def checksum(arrays: dict[str, NDArray]) -> str:
    """SHA-256 over each array's name, dtype, shape and bytes, in the order of the names."""
    hasher = hashlib.sha256()
    for name, array in sorted(arrays.items()):
        hasher.update(f"{name} {array.dtype.str} {list(array.shape)}\n".encode())
        hasher.update(np.ascontiguousarray(array).reshape(-1).view(np.uint8).data)
    return hasher.hexdigest()


def _about(loss: Loss) -> dict[str, Any]:
    return _ABOUT | loss.details | {loss.bound: float}


def _read(archive: zipfile.ZipFile) -> tuple[Loss, dict[str, NDArray]]:
    if not {"format", "about"} & set(archives.array_names(archive)):
        raise ValueError("the file is not a saved solution")
    if "format.npy" in archive.namelist():
        version = archives.read_array(archive, "format")
        if version.shape == () and version.dtype.kind == "i" and version > FORMAT:
            raise ValueError(
                f"the file has format {version}, and this advlab reads up to {FORMAT}; upgrade it"
            )
    loss = next(
        (each for each in LOSSES.values() if f"{each.proof}.npy" in archive.namelist()), LOSSES["0-1"]
    )
    wanted = _ARRAYS | {loss.proof: ("f", ("n",))}
    wanted |= {"reach": ("f", ("d",))} if "reach.npy" in archive.namelist() else {}
    if sorted(archive.namelist()) != sorted(f"{name}.npy" for name in wanted):
        raise ValueError(f"the file was altered: it must hold exactly the arrays {', '.join(wanted)}")
    arrays = {name: archives.read_array(archive, name) for name in wanted}
    sizes: dict[str | int, int] = {5: 5}
    for name, (kinds, axes) in wanted.items():
        array = arrays[name]
        fits = all(
            sizes.setdefault(axis, size) == size for axis, size in zip(axes, array.shape, strict=False)
        )
        if not fits or array.ndim != len(axes) or array.dtype.kind not in kinds:
            raise ValueError(f"the file was altered: {name} has shape {array.shape} and type {array.dtype}")
    if arrays["format"] != (WITH_REACH if "reach" in arrays else loss.format):
        raise ValueError(f"the file was altered: there is no format {arrays['format']} with these arrays")
    return loss, arrays


def _storable_labels(y: NDArray) -> tuple[NDArray, list[Any] | None]:
    """The labels themselves if NumPy stores them without pickles, or else positions in a list for JSON."""
    if y.dtype.kind in _ARRAYS["y"][0]:
        return y, None
    positions: dict[Hashable, int] = {}
    codes = [positions.setdefault(label, len(positions)) for label in y.tolist()]
    return np.array(codes, dtype=np.int64), list(positions)


def _plain_label(label: object) -> Any:
    if isinstance(label, np.generic) and label.dtype.kind in "biufU":
        return label.item()
    raise ValueError(f"the label {label!r} cannot be saved; use text, numbers, or tuples of them")


def _restored_labels(codes: NDArray, labels: list[Any]) -> NDArray:
    def hashable(label: Any) -> Hashable:
        return tuple(map(hashable, label)) if isinstance(label, list) else label

    known = np.fromiter(map(hashable, labels), dtype=object, count=len(labels))
    if len(set(known)) < len(known) or codes.min() < 0:
        raise ValueError("its labels are not distinct")
    return known[codes]
