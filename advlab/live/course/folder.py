"""Puts a course in its folder, all at once, and touches no file that an earlier build did not write."""

import hashlib
import json
import os
import tempfile
from collections.abc import Iterable, Mapping
from contextlib import ExitStack, suppress
from pathlib import Path

from advlab.core.signals import signals_held

_RECORD = ".advlab-course.json"  # each written file's SHA-256


def check(folder: Path, names: Iterable[str]) -> dict[str, str]:
    """The files that are ours and unchanged. Raises a ValueError if any of the `names` is someone else's."""
    if folder.exists() and not folder.is_dir():
        raise ValueError(f"{folder} is not a folder")
    nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not nearest.is_dir() or not os.access(nearest, os.W_OK):
        raise ValueError(f"cannot save to {folder}: {nearest} is not a folder that can be written")
    listed = {}
    if (folder / _RECORD).exists():
        try:
            listed = dict(json.loads((folder / _RECORD).read_bytes()))
        except (ValueError, TypeError):
            raise ValueError(f"{folder / _RECORD} is damaged; choose an empty folder") from None
    present = (path for pattern in ("*", "data/*") for path in folder.glob(pattern))
    plain = {
        path.relative_to(folder).as_posix(): path
        for path in present
        if path.is_file() and not path.is_symlink()
    }
    ours = {
        name: mark
        for name, mark in listed.items()
        if name in plain and mark == _mark(plain[name].read_bytes())
    }
    for name in names:
        if name not in ours and ((folder / name).exists() or (folder / name).is_symlink()):
            cause = "has been changed since it was built" if name in listed else "was not written by advlab"
            raise ValueError(f"{folder / name} {cause}; move it away, or choose another folder")
    if (folder / "data").is_file():
        raise ValueError(f"{folder / 'data'} is in the way; move it away, or choose another folder")
    return ours


def write(folder: Path, files: Mapping[str, bytes]) -> None:
    earlier, marks = check(folder, files), {name: _mark(content) for name, content in files.items()}
    changed = {name: content for name, content in files.items() if earlier.get(name) != marks[name]}
    changed[_RECORD] = json.dumps(marks, indent=1).encode()
    (folder / "data").mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".advlab-", dir=folder) as staging:
        staged = {name: Path(staging, str(number)) for number, name in enumerate(changed)}
        for name, path in staged.items():
            path.write_bytes(changed[name])
        with signals_held():
            _swap(folder, staged, Path(staging))
            for name in earlier.keys() - files.keys():
                with suppress(OSError):
                    (folder / name).unlink()


def _swap(folder: Path, staged: Mapping[str, Path], aside: Path) -> None:
    """If one file cannot be replaced, as on Windows while it is open, the others are put back."""
    with ExitStack() as undo:
        for name, path in staged.items():
            if (folder / name).exists():
                old = (folder / name).replace(aside / f"old {path.name}")
                undo.callback(old.replace, folder / name)
            undo.callback(path.replace(folder / name).unlink)
        undo.pop_all()


def _mark(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
