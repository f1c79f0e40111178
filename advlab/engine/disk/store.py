"""Named bytes in a folder of bounded size, which several processes may use at once."""

import contextlib
import os
import re
import time
import uuid
import zlib
from pathlib import Path

_SUFFIX = ".result"
_OURS = re.compile(r"[0-9a-f]{32,}\.(result|part)")  # nothing else in the folder is ever removed
_LISTING_SECONDS = 10.0  # how long another process's entries may go unseen
_ROOM = 0.1  # the share of the bound that making room frees
_BLOCK = 4096


class Store:
    """Names are hexadecimal digests. An entry appears whole or not at all, and carries zlib's checksum.

    No method raises: what is damaged is missing, and what cannot be written is dropped.
    """

    def __init__(self, folder: Path, max_bytes: int) -> None:
        self.folder, self.max_bytes = folder, max_bytes
        self._files: set[str] = set()
        self._listed = -_LISTING_SECONDS + time.monotonic()
        self._spare = 0  # the bytes that may be written before the folder is measured again

    def __contains__(self, name: str) -> bool:
        """From a recent listing, because a curve asks for hundreds of missing names at a time."""
        if time.monotonic() - self._listed >= _LISTING_SECONDS:
            self._listed = time.monotonic()
            with contextlib.suppress(OSError):
                self._files = set(os.listdir(self.folder))  # noqa: PTH208
        return name + _SUFFIX in self._files

    def read(self, name: str) -> bytes | None:
        try:
            return zlib.decompress(self._path(name).read_bytes()) if name in self else None
        except (OSError, zlib.error):
            self.remove(name)
            return None

    def write(self, name: str, content: bytes) -> None:
        packed, partial = zlib.compress(content, 1), self.folder / f"{uuid.uuid4().hex}.part"
        if len(packed) + _BLOCK > _ROOM * self.max_bytes:
            return
        try:
            if self._spare < len(packed) + _BLOCK:
                self._make_room()
            self._spare -= len(packed) + _BLOCK
            partial.write_bytes(packed)
            partial.replace(self._path(name))
            self._files.add(name + _SUFFIX)
        except OSError:
            self._spare = 0  # the folder may have been deleted
            with contextlib.suppress(OSError):
                partial.unlink()

    def touch(self, name: str) -> bool:
        """Mark an entry as used, so that it is among the last to go. False if it is not there."""
        try:
            os.utime(self._path(name))
        except OSError:
            return False
        return True

    def remove(self, name: str) -> None:
        self._files.discard(name + _SUFFIX)
        with contextlib.suppress(OSError):
            self._path(name).unlink()

    def _path(self, name: str) -> Path:
        return self.folder / (name + _SUFFIX)

    def _make_room(self) -> None:
        """The least recently used go first. That also clears away old versions and half-written files."""
        self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        entries = []
        for entry in os.scandir(self.folder):
            with contextlib.suppress(OSError):  # another process is making room too
                if _OURS.fullmatch(entry.name):
                    entries.append((entry.stat().st_mtime, entry.name, entry.stat().st_size + _BLOCK))
        self._spare = round(_ROOM * self.max_bytes)
        excess = sum(size for *_, size in entries) + self._spare - self.max_bytes
        for _, file, size in sorted(entries):
            if excess <= 0:
                break
            excess -= size
            self._files.discard(file)
            with contextlib.suppress(OSError):
                (self.folder / file).unlink()
