"""Writing a user's file as other tools do, and so that a failure never leaves half of one."""

import errno
import io
import os
import re
import shutil
import stat
import sys
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from typing import BinaryIO

from advlab.core.signals import signals_held

Name = str | os.PathLike[str]


def user_path(name: Name) -> Path:
    """As in a shell, ~ is the home folder, and ~name stays as it is unless there is such a user."""
    return Path(os.path.expanduser(name))  # noqa: PTH111, since Path.expanduser raises instead


def folder_from(variable: str) -> Path | None:
    """The folder that an environment variable names, if it is set."""
    name = os.environ.get(variable)
    if name and str(user_path(name)).startswith("~"):
        raise ValueError(f"{variable} is {name}, but that user has no home folder; yours is ~/")
    return user_path(name) if name else None


@contextmanager
def output_file(name: Name) -> Iterator[BinaryIO]:
    """What the block writes goes to `name` once it is complete. An OSError names that path.

    A link is followed, and a pipe or a device is written into. A plain file keeps its mode, owner and hard
    links, and signals wait until it is on disk. They do not wait for a pipe, which may never be read.
    """
    path, buffer = user_path(name), io.BytesIO()
    with nullcontext() if _is_stream(path) else signals_held():
        yield buffer
        try:
            check_writable(name)
            (_pour if _is_stream(path) else _store)(path, buffer.getvalue())
        except OSError as error:
            raise OSError(error.errno, error.strerror, str(path)) from None


def writable_path(name: Name) -> Path:
    """`name` as a path. Check it before long work, so that none is lost to a slip in the name."""
    try:
        check_writable(name)
    except OSError as error:
        raise ValueError(f"cannot save to {error.filename}: {error.strerror}") from None
    return user_path(name)


def check_writable(name: Name) -> None:
    """Raises the OSError that `output_file` would, as far as that is known without writing."""
    path = user_path(name)
    old, folder = _status(path), Path(os.path.realpath(path)).parent
    if old and stat.S_ISDIR(old.st_mode):
        raise OSError(errno.EISDIR, "it is a folder", str(path))
    if os.fspath(name).endswith(("/", os.sep)) or not (old or folder.is_dir()):
        raise OSError(errno.ENOENT, "no such folder", str(path))
    if not old and not os.access(folder, os.W_OK):
        raise OSError(errno.EACCES, "the folder is read-only", str(path))
    # The system lets the superuser write to anything, so the mode is asked too.
    if old and _descriptor(path) is None and not (old.st_mode & 0o222 and os.access(path, os.W_OK)):
        raise OSError(errno.EACCES, "it is read-only", str(path))


def is_stdout(path: Path) -> bool:
    """Whether anything that is printed would end up inside this file."""
    return _descriptor(path) == 1 and not path.is_char_device()


def _status(path: Path) -> os.stat_result | None:
    with suppress(FileNotFoundError, NotADirectoryError):
        return path.stat()
    return None


def _descriptor(path: Path) -> int | None:
    """The open file of this process that the path stands for, as /dev/stdout and /dev/fd/3 do."""
    numbered = re.fullmatch(r"/(?:dev|proc/self)/fd/(\d+)", path.as_posix())
    for number in 1, 2, *map(int, numbered.groups() if numbered else ()):
        with suppress(OSError):
            # On Windows, no device or pipe has a number to tell it by.
            if (status := path.stat()).st_ino and os.path.samestat(status, os.fstat(number)):
                return number
    return None


def _is_stream(path: Path) -> bool:
    with suppress(OSError):
        return _descriptor(path) is not None or not stat.S_ISREG(path.stat().st_mode)
    return False


def _pour(path: Path, content: bytes) -> None:
    descriptor = _descriptor(path)  # to open it afresh would undo a shell's >>
    if descriptor == 1:
        sys.stdout.flush()
    with path.open("wb", 0) if descriptor is None else os.fdopen(descriptor, "wb", 0, closefd=False) as file:
        left = memoryview(content)
        while left:  # unbuffered, or closing would wait for the reader again after a signal
            left = left[os.write(file.fileno(), left) :]


def _store(path: Path, content: bytes) -> None:
    path = Path(os.path.realpath(path))
    old = _status(path)
    if old is None or old.st_nlink == 1:
        try:
            return _replace(path, content, old)
        except OSError as error:
            # The folder is read-only, the file is someone else's, or it is mounted on its own.
            if old is None or error.errno not in (errno.EACCES, errno.EPERM, errno.EROFS, errno.EBUSY):
                raise
    earlier = path.read_bytes()
    try:
        _write_over(path, content)
    except OSError:
        with suppress(OSError):
            _write_over(path, earlier)
        raise


def _replace(path: Path, content: bytes, old: os.stat_result | None) -> None:
    partial = path.with_name(f".advlab-{uuid.uuid4().hex}.part")
    partial.touch(0o600 if old else 0o666, exist_ok=False)
    try:
        if old:
            if (old.st_uid, old.st_gid) != ((new := partial.stat()).st_uid, new.st_gid):
                os.chown(partial, old.st_uid, old.st_gid)
            shutil.copystat(path, partial)
        _write_over(partial, content)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def _write_over(path: Path, content: bytes) -> None:
    with path.open("r+b") as file:
        file.write(content)
        file.truncate()
        os.fsync(file.fileno())
