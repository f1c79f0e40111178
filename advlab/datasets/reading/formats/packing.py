"""Compressed files, and the files in a zip archive or a folder."""

import bz2
import functools
import gzip
import io
import lzma
import os
import re
import zipfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any

from advlab.core.archives import damage_reported
from advlab.core.memory import require_memory
from advlab.datasets.reading.formats.decoding import names_encoding
from advlab.datasets.reading.limits import SPARE, Limits
from advlab.datasets.reading.options import quoted
from advlab.datasets.reading.result import Reading

_COMPRESSIONS: dict[str, tuple[bytes, Callable[..., Any]]] = {
    "gzip": (rb"\x1f\x8b", gzip.open),
    "bzip2": (rb"BZh\d1AY&SY", bz2.open),
    "xz": (rb"\xfd7zXZ\0", lzma.open),
}
_CLUTTER = re.compile(r"\..*|__MACOSX|Thumbs\.db|desktop\.ini", re.IGNORECASE)
_PROSE = re.compile(
    r"(readme|licen[cs]e|citation).*|index|.*\.(names|info|md|pdf|html?|docx?)", re.IGNORECASE
)


@dataclass(frozen=True, eq=False)
class Member:
    """A file in an archive or a folder."""

    path: PurePosixPath
    read: Callable[[], bytes]


def at_most(stream: Any, limit: int) -> bytes:
    """The stream's bytes, stopping soon after the limit."""
    buffer = io.BytesIO()
    while buffer.tell() <= limit and (piece := stream.read(1 << 24)):
        buffer.write(piece.encode() if isinstance(piece, str) else piece)
        require_memory(2 * buffer.tell(), "reading the file")
    return buffer.getvalue()


def decompressed(content: bytes, limits: Limits) -> bytes:
    for kind, (start, unpack) in _COMPRESSIONS.items():
        if re.match(start, content):
            with damage_reported(f"the {kind} file"), unpack(io.BytesIO(content)) as stream:
                content = at_most(stream, limits.unpacked_bytes)
            limits.check_unpacked(len(content))
            break
    return content


def open_zip(content: bytes, limits: Limits) -> zipfile.ZipFile:
    require_memory(600 * content.count(b"PK\x01\x02"), "listing the archive")
    with damage_reported("the file"):
        archive = zipfile.ZipFile(io.BytesIO(content))
    limits.check_unpacked(sum(member.file_size for member in archive.infolist()))
    return archive


def zip_members(archive: zipfile.ZipFile, reading: Reading) -> list[Member]:
    def read(info: zipfile.ZipInfo) -> bytes:
        if info.flag_bits & 1:
            raise ValueError("the zip archive has a password; unpack it first")
        # zipfile bounds the output of these two alone, so others could swell past their stated size.
        if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise ValueError("the zip archive uses an unusual compression; unpack it first")
        if info.file_size > 1 << 24:
            require_memory(4 * info.file_size, "reading the file")
        with damage_reported(quoted(info.filename)), archive.open(info) as stream:
            return stream.read(info.file_size + 1)

    paths = {info: info.filename for info in archive.infolist()}
    # zipfile takes a name that is not marked as UTF-8 for cp437, unless the archive holds a second spelling.
    unmarked = [info for info in paths if not info.flag_bits & 0x800 and info.filename == info.orig_filename]
    encoding = names_encoding([info.filename.encode("cp437") for info in unmarked], reading)
    paths |= {info: info.filename.encode("cp437").decode(encoding) for info in unmarked}
    paths = {info: path.replace("\\", "/") for info, path in paths.items()}
    return _in_order(
        [
            Member(PurePosixPath(path), functools.partial(read, info))
            for info, path in paths.items()
            if path and not path.endswith("/")
        ]
    )


def folder_members(folder: Path, limits: Limits) -> list[Member]:
    def read(path: Path) -> bytes:
        limits.check_file(path.stat().st_size)
        return path.read_bytes()

    def fail(error: OSError) -> None:
        raise error

    members: list[Member] = []
    visited = set()
    for parent, folders, names in os.walk(folder, onerror=fail, followlinks=True):
        visited.add(Path(parent).resolve())
        folders[:] = [
            name
            for name in folders
            if not _CLUTTER.fullmatch(name) and Path(parent, name).resolve() not in visited
        ]
        for path in filter(Path.is_file, (Path(parent, name) for name in names)):
            members.append(
                Member(PurePosixPath(*path.relative_to(folder).parts), functools.partial(read, path))
            )
        limits.check_shape(len(members), 1, SPARE)
    return _in_order(members)


def _in_order(members: list[Member]) -> list[Member]:
    """Without what operating systems leave behind, and with 2.png before 10.png."""
    kept = [member for member in members if not any(map(_CLUTTER.fullmatch, member.path.parts))]
    return sorted(kept, key=lambda member: re.sub(r"\d+", lambda run: run[0].zfill(20), str(member.path)))


def data_files(members: Sequence[Member]) -> list[Member]:
    """Those that are not descriptions of the data."""
    return [member for member in members if not _PROSE.fullmatch(member.path.name)]
