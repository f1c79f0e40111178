"""Telling a file's kind from its bytes, and handing it to the reader for that kind."""

import re
import zipfile
from collections.abc import Sequence
from pathlib import Path

from advlab.core import archives
from advlab.datasets.reading import tables
from advlab.datasets.reading.assembly import Parts
from advlab.datasets.reading.formats import (
    arff,
    arrays,
    decoding,
    delimited,
    libsvm,
    matlab,
    packing,
    parquet,
    pictures,
    signatures,
    workbooks,
)
from advlab.datasets.reading.options import Doubt, listed, named, quoted
from advlab.datasets.reading.result import Reading

_MOST_TRIED = 20
_PARQUET_PART = re.compile(r"(.*=.*/.*|(.*/)?part[-.]\d.*)\.(parquet|parq|pq)")


def read_parts(source: bytes | Path, reading: Reading) -> Parts:
    if isinstance(source, Path):
        members = packing.folder_members(source, reading.limits)
        files = [] if any(map(pictures.is_picture, members)) else packing.data_files(members)
        if usable := _usable(files, "folder", reading)[0]:
            raise ValueError(f"the folder holds no pictures; give one file, such as {quoted(usable[0], 80)}")
        return pictures.read_parts(members, reading)
    reading.limits.check_file(len(source))
    return _parts(source, reading, reading.options.sheet, nested=False)


def _parts(content: bytes, reading: Reading, sheet: str | None, *, nested: bool) -> Parts:
    content = packing.decompressed(content, reading.limits)
    if content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        archive = packing.open_zip(content, reading.limits)
        signatures.refuse_known_zip(archive.namelist())
        if archives.array_names(archive):
            return arrays.read_parts(archive, sheet, reading)
        if any(name.startswith("xl/") and name.endswith(".xml") for name in archive.namelist()):
            reading.settings = ("header", "decimal")
            return tables.read_parts(workbooks.read_table(content, sheet, reading), reading)
        if nested:
            raise ValueError("the zip archive holds another one; unpack it first")
        return _zip_parts(archive, reading)
    signatures.refuse_known(content)
    if matlab.is_matlab(content):
        return arrays.read_parts(matlab.as_archive(content, reading), sheet, reading, matlab=True)
    if content.startswith(b"PAR1") and (content.endswith(b"PAR1") or b"\0" in content[:100]):
        return tables.read_parts(parquet.read_table(content, reading), reading)
    reading.settings = ("encoding",)
    text = decoding.decode(content, reading)
    signatures.refuse_known(text[:100_000].encode(errors="replace"))  # UTF-16 had hidden it
    if arff.is_arff(text):
        return tables.read_parts(arff.read_table(text, reading.limits), reading)
    if libsvm.is_libsvm(text):
        return libsvm.read_parts(text, reading)
    reading.settings = ("header", "delimiter", "decimal", "encoding")
    return tables.read_parts(delimited.read_table(text, reading), reading)


def _zip_parts(archive: zipfile.ZipFile, reading: Reading) -> Parts:
    members, wanted = packing.zip_members(archive, reading), reading.options.sheet
    folders = {member.path.parent for member in members if pictures.is_picture(member)}
    files = [member for member in packing.data_files(members) if not pictures.is_picture(member)]
    names = [str(member.path) for member in files]
    if (len(folders) > 1 or (folders and not files)) and wanted not in names:
        return pictures.read_parts(members, reading)
    if not files:
        raise ValueError("the zip archive holds no table and no folders of pictures")
    found = [file for file in files if wanted == str(file.path) or len(files) == 1]
    found = found or [file for file in files if wanted == file.path.name]
    if len(files) > 1:
        reading.sheets, reading.sheet_kind = names, "file"
    if len(found) != 1:
        usable, refusal = _usable(files, "zip archive", reading)
        lack = "several files" if wanted is None else f"no single file {quoted(wanted)}"
        cause = (
            f"the zip archive holds {lack}: {named(usable)} could {'each ' * (len(usable) > 1)}be the table"
        )
        raise Doubt(f"{refusal}. Besides, {cause}" if refusal else cause, "sheet", choices=usable)
    (member,) = found
    if others := [quoted(other.path, 80) for other in members if other is not member]:
        reading.note(f"{quoted(member.path, 80)} was read from the archive, and not {listed(others)}.")
    return _parts(member.read(), reading, None if len(files) > 1 or wanted in names else wanted, nested=True)


def _usable(files: Sequence[packing.Member], holder: str, reading: Reading) -> tuple[list[str], str]:
    """The files that are worth choosing, and why another is not. If none is, that is raised."""
    if parts := [file.path for file in files if _PARQUET_PART.fullmatch(str(file.path))]:
        raise ValueError(
            f"the {holder} holds partitioned Parquet, such as {quoted(parts[0], 80)}; "
            "join the parts with pandas.read_parquet(folder).to_parquet(file)"
        )
    refusals = {
        file: f"{quoted(file.path, 80)} in the {holder} is {kind}"
        for file in files[:_MOST_TRIED]
        if (kind := signatures.known_kind(packing.decompressed(file.read(), reading.limits)))
    }
    refusal = next(iter(refusals.values()), "")
    if refusal and len(refusals) == len(files[:_MOST_TRIED]):
        raise ValueError(refusal)
    return [str(file.path) for file in files if file not in refusals], refusal
