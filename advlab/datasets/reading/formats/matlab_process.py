"""A script that takes a MATLAB file on stdin, and writes a line of JSON and an npz archive to stdout.

Its arguments are the most values in one array and the most bytes in all. Past either, the JSON says so
and no array follows. It imports nothing from advlab, so that it starts quickly.
"""

import io
import json
import math
import sys
import zipfile
from typing import Any

import numpy as np
import scipy.io
import scipy.sparse

_MOST_PARTS = 8  # a longer array of structs or cells has an entry for each point, and not for each part


def _leaves(variables: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    """With what structs and cells hold as variables of their own, such as train.X or sets.2.X."""
    found: dict[str, Any] = {}
    for name, value in variables.items():
        if type(value) is not np.ndarray or _bytes_needed(value) is not None or value.size > _MOST_PARTS:
            found |= {} if name.startswith("__") else {prefix + name: value}
        elif value.dtype.names and value.size == 1:
            found |= _leaves({field: value[field].item() for field in value.dtype.names}, f"{prefix}{name}.")
        else:
            parts = value.reshape(-1, 1) if value.dtype.names else value.ravel()
            found |= _leaves({str(k): part for k, part in enumerate(parts, 1)}, f"{prefix}{name}.")
    return found


def _bytes_needed(value: Any) -> int | None:
    """None for what is neither numbers, text, nor a cell array of single labels."""
    if scipy.sparse.issparse(value):
        return math.prod(value.shape) * value.dtype.itemsize
    if type(value) is not np.ndarray or value.dtype.names:
        return None
    if not value.dtype.hasobject:
        return value.nbytes
    if all(type(cell) is np.ndarray and cell.size <= 1 and cell.dtype.kind in "Ubiuf" for cell in value.flat):
        return value.size * max([100, *(cell.nbytes for cell in value.flat)])
    return None


def _plain(value: Any) -> np.ndarray:
    if scipy.sparse.issparse(value):
        value = value.tocsc()
        value.check_format()
        return value.toarray()
    if value.dtype.hasobject:
        return np.array([str(cell.item()) if cell.size else "" for cell in value.flat]).reshape(value.shape)
    return value


def main(most_values: int, most_bytes: int) -> None:
    content = sys.stdin.buffer.read()
    try:
        claimed = max(math.prod(shape) for _, shape, _ in scipy.io.whosmat(io.BytesIO(content)))
    except (TypeError, ValueError):  # whosmat fails on objects that loadmat passes over
        claimed = 0
    variables = _leaves(scipy.io.loadmat(io.BytesIO(content))) if claimed <= most_values else {}
    sizes = {name: size for name, value in variables.items() if (size := _bytes_needed(value)) is not None}
    values = max([claimed, *(math.prod(variables[name].shape) for name in sizes)])
    skipped = [name for name in variables if name not in sizes]
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as members:
        for name in sizes if values <= most_values and sum(sizes.values()) <= most_bytes else ():
            with members.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.lib.format.write_array(member, _plain(variables.pop(name)), allow_pickle=False)
    report = json.dumps({"values": values, "bytes": sum(sizes.values()), "skipped": skipped})
    sys.stdout.buffer.writelines([report.encode(), b"\n", archive.getbuffer()])


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
