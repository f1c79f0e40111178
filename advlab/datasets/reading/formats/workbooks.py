"""A sheet of an xlsx workbook."""

import datetime
import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from typing import IO, Any

import numpy as np
import openpyxl
from openpyxl.utils import range_boundaries

from advlab.core.archives import damage_reported
from advlab.core.memory import require_memory
from advlab.datasets.reading import numerals
from advlab.datasets.reading.layout import Layout, find_table
from advlab.datasets.reading.limits import SPARE, Limits
from advlab.datasets.reading.options import Doubt, named, quoted
from advlab.datasets.reading.result import Reading

_LAST_ROW = 1_048_576  # of any sheet
_FORMULA = re.compile(rb"[<:]f[ >/]")
_RECALCULATE = re.compile(rb'fullCalcOnLoad="(1|true)"')
_STRICT = re.compile(rb"purl\.oclc\.org/ooxml/spreadsheetml")
_MERGED = re.compile(rb'[<:]mergeCell ref="([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})"')


def read_table(content: bytes, wanted: str | None, reading: Reading) -> Layout:
    """The `wanted` sheet, or the first that holds a fair share of the workbook's numbers."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles and the like, which are not read
        grid, spelled = _read_sheet(content, wanted, reading)
    return replace(find_table(grid, reading), spelled=spelled)


def _read_sheet(content: bytes, wanted: str | None, reading: Reading) -> tuple[np.ndarray, set[int]]:
    with damage_reported("the workbook"):
        archive = zipfile.ZipFile(io.BytesIO(content))
        is_strict = "xl/workbook.xml" in archive.namelist() and _mentions(archive, "xl/workbook.xml", _STRICT)
    if is_strict:
        raise ValueError(
            "the workbook is in Strict Open XML; save it as an ordinary Excel Workbook, or as CSV"
        )
    with damage_reported("the workbook"):
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
        sheets = {sheet.title: sheet for sheet in book.worksheets}
        for sheet in sheets.values():
            sheet.reset_dimensions()  # many programs write a wrong size
    if wanted is not None and wanted not in sheets:
        raise Doubt(f"there is no sheet {quoted(wanted)}; the workbook has {named([*sheets])}", "sheet")
    with damage_reported("the workbook"):
        if wanted is None:
            shown = {
                name: sheet for name, sheet in sheets.items() if sheet.sheet_state == "visible"
            } or sheets
            counts = {name: _count_numbers(sheet) for name, sheet in shown.items()}
            wanted = next(name for name, count in counts.items() if count >= max(counts.values()) / 4)
            guess = f"The workbook has {len(sheets)} sheets, and {quoted(wanted)} was read"
            rivals = [name for name, count in counts.items() if count and name != wanted]
            if rivals and not reading.sheets:
                reading.doubt(f"{guess}. There are numbers in {{}} too.", "sheet", rivals)
            elif len(sheets) > 1:
                reading.note(f"{guess}.")
        sheet, limits = sheets[wanted], reading.limits
        grid, spelled = _cells(sheet, _unsaved_formulas(content, sheet, limits), limits)
        _fill_merged(grid, sheet)
    reading.sheets = reading.sheets or tuple(sheets)
    return grid, spelled


def _fill_merged(grid: np.ndarray, sheet: Any) -> None:
    """A merged cell holds for all its rows. Empty rows stay empty, such as those of a tall title."""
    in_use = (grid != "").any(axis=1)
    with sheet._get_source() as stream:  # a read-only sheet does not list its merged cells
        spans = {match[1].decode() for match in _matches(stream, _MERGED)}
    for left, top, _, bottom in map(range_boundaries, spans):
        if left <= grid.shape[1] and top <= len(grid):
            grid[top:bottom, left - 1][in_use[top:bottom]] = grid[top - 1, left - 1]


def _unsaved_formulas(content: bytes, sheet: Any, limits: Limits) -> dict[int, list[int]]:
    """For each row, the columns with a formula that was written by a script and never worked out."""
    archive = zipfile.ZipFile(io.BytesIO(content))
    if not any(_mentions(archive, name, _FORMULA) for name in archive.namelist() if "/worksheets/" in name):
        return {}
    source = openpyxl.load_workbook(io.BytesIO(content), read_only=True, keep_links=False)[sheet.title]
    source.reset_dimensions()
    blank: dict[int, list[int]] = {}
    zero: dict[int, list[int]] = {}
    worked_out, width = False, 0
    rows = itertools.islice(zip(source.iter_rows(), sheet.iter_rows(), strict=True), _LAST_ROW)
    for number, (formulas, values) in enumerate(rows):
        for column, (formula, saved) in enumerate(zip(formulas, values, strict=True)):
            if formula.data_type != "f":
                continue
            width = max(width, column + 1)
            limits.check_shape(number + 1, width, SPARE)
            if saved.value is None and saved.data_type != "str":  # "str" is a saved empty text
                blank.setdefault(number, []).append(column)
            elif saved.value == 0:
                zero.setdefault(number, []).append(column)
            else:
                worked_out = True
    # XlsxWriter saves 0 for every formula, and asks for them all to be worked out on opening.
    placeholders = zero and not (blank or worked_out) and _mentions(archive, "xl/workbook.xml", _RECALCULATE)
    return zero if placeholders else blank


def _mentions(archive: zipfile.ZipFile, name: str, pattern: re.Pattern[bytes]) -> bool:
    with archive.open(name) as stream:
        return any(_matches(stream, pattern))


def _matches(stream: IO[bytes], pattern: re.Pattern[bytes]) -> Iterator[re.Match[bytes]]:
    tail = b""
    while piece := stream.read(1 << 20):
        yield from pattern.finditer(tail + piece)
        tail = piece[-50:]


def _count_numbers(sheet: Any) -> int:
    rows = itertools.islice(sheet.iter_rows(values_only=True), 100)
    return sum(numerals.is_number(_text(value)) for row in rows for value in row[:20])


def _cells(sheet: Any, unsaved: dict[int, list[int]], limits: Limits) -> tuple[np.ndarray, set[int]]:
    """The cells as text, and the columns in which the sheet itself has text like 1.234."""
    spelled: set[int] = set()
    filled: dict[int, list[str]] = {}
    width = 0
    for number, row in enumerate(itertools.islice(sheet.iter_rows(values_only=True), _LAST_ROW)):
        texts = [_text(value) for value in row]
        spelled.update(k for k, value in enumerate(row) if type(value) is str and numerals.ambiguous([value]))
        for column in unsaved.get(number, ()):
            texts[column] = numerals.UNSAVED
        while texts and not texts[-1]:
            texts.pop()
        if texts:
            filled[number], width = texts, max(width, len(texts))
            limits.check_shape(number + 1, width, SPARE)
            if len(filled) % 1000 == 0:
                require_memory(200_000 * width, "reading the workbook")
    height = max(filled, default=0) + 1
    require_memory(24 * height * width, "reading the workbook")
    cells = np.full((height, width), "", dtype=object)
    for number, texts in filled.items():
        cells[number, : len(texts)] = texts
    return cells, spelled


def _text(value: object) -> str:
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    return "" if value is None else str(value)
