"""Text with separators between its cells."""

import contextlib
import csv
import io
import re
from collections import Counter

import pandas as pd

from advlab.core.memory import require_memory
from advlab.datasets.reading import numerals, tables
from advlab.datasets.reading.layout import Layout, find_table
from advlab.datasets.reading.limits import SPARE
from advlab.datasets.reading.options import Doubt, Options, quoted
from advlab.datasets.reading.result import Reading

SPACES = " "
_DELIMITERS = ("\t", ";", "|", ",", SPACES)  # the first wins a tie
_SPELLED_OUT = {"tab": "\t", "\\t": "\t", "space": SPACES}
_EXCEL_HINT = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)
_CODE_FENCE = re.compile(r"\A\s*```\w*$|^```\s*\Z", re.MULTILINE)
_QUOTED = re.compile(r'"[^"]*"')


def read_table(text: str, reading: Reading) -> Layout:
    delimiter, limits, first_row = reading.options.delimiter, reading.limits, 1
    if hint := _EXCEL_HINT.match(text):
        delimiter, text, first_row = delimiter or hint[1], text[hint.end() :], 2
    if "```" in text[:100]:
        text = _CODE_FENCE.sub("", text)
    delimiter = _SPELLED_OUT.get(delimiter or "", delimiter)
    if delimiter is not None and (len(delimiter.encode()) != 1 or delimiter in '"\n\r'):
        raise Doubt(
            f'the separator must be one character, "tab" or "space", not {quoted(delimiter)}', "delimiter"
        )
    text = text.rstrip()
    if not text:
        raise ValueError("the file is empty")
    if text.count("\n") > limits.rows + SPARE:  # blank lines between the rows do not count
        limits.check_shape(sum(1 for _ in re.finditer(r"\n(?=.)", text)), 1, SPARE)
        limits.check_shape(text.count("\n") // 2, 1, SPARE)
    lines = text.split("\n")
    delimiter = delimiter or _likeliest_delimiter(lines)
    if delimiter == SPACES:
        text = text.removeprefix("# ")  # as NumPy writes a header
        width = max(len(line.split()) for line in lines)
    else:
        width = max(line.count(delimiter) for line in lines) + 1
        if '"' in text:  # a quoted cell may hold separators and line ends
            bare = _QUOTED.sub("", text).split("\n")
            width = max(width, max(line.count(delimiter) for line in bare) + 1)
    limits.check_shape(min(len(lines), limits.rows), width, SPARE)
    if width > limits.features + 1 and reading.options.features is None:
        _check_width(lines, delimiter, reading)
    cells = len(lines) * width
    # Short cells repeat and share their strings; longer ones each need their own.
    require_memory(cells * (24 if len(text) < 4 * cells else 90) + 6 * len(text), "reading the file")
    del lines
    try:
        frame = pd.read_csv(
            io.BytesIO(text.encode(errors="replace")),
            sep=r"\s+" if delimiter == SPACES else delimiter,
            header=None,
            names=range(width),
            index_col=False,
            dtype=object,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
        )
    except pd.errors.ParserError as error:
        if opened := re.search(r"EOF inside string starting at row (\d+)", str(error)):
            raise ValueError(
                f"a quotation mark in row {int(opened[1]) + first_row} is never closed"
            ) from None
        raise Doubt(f"the file cannot be split into cells ({str(error).strip()})", "delimiter") from None
    return find_table(frame.to_numpy(), reading, first_row, delimiter)


def _check_width(lines: list[str], delimiter: str, reading: Reading) -> None:
    """Count the features by reading only the outer columns, where the label and the IDs stand."""
    options, trial = reading.options, Reading(Options(header=reading.options.header), reading.limits)
    rows = [line.split(None if delimiter == SPACES else delimiter) for line in lines[:SPARE]]
    inner = rows[-1][SPARE:-SPARE]
    if not inner:
        return
    outer = "\n".join(delimiter.join(row[:SPARE] + row[SPARE:][-SPARE:]) for row in rows)
    with contextlib.suppress(ValueError):  # whatever is wrong there, reading the whole table will tell
        tables.read_parts(read_table(outer, trial), trial)
    spoken_for = len(options.leave_out or ()) + (options.weights is not None)
    reading.limits.check_shape(1, len(trial.features) + sum(map(numerals.is_number, inner)) - spoken_for)


def _likeliest_delimiter(lines: list[str]) -> str:
    """The separator that gives rows of equal length with the largest share of numbers."""
    sample = [line for line in lines[:400] if line.strip()][:150]
    if len(sample[-1]) > 2000:
        sample = sample[:: max(1, len(sample) // 15)]
    scores = {delimiter: _fit(sample, delimiter) for delimiter in _DELIMITERS}
    # Spaces also occur within names, so they have to win clearly.
    best = max(scores, key=lambda key: scores[key][0] * scores[key][1] * (0.6 if key == SPACES else 1))
    if scores[best][0] == 0:
        raise ValueError(
            "no table was found: it needs a label column and at least one column of numbers, "
            "separated by commas, semicolons, tabs, bars or spaces"
        )
    lined_up_with_tabs = best == "\t" and scores[SPACES][0] > scores[best][0]
    return SPACES if lined_up_with_tabs and not any(" " in line for line in sample[1:]) else best


def _fit(sample: list[str], delimiter: str) -> tuple[float, float]:
    """The share of rows that have the usual length, and the share of numbers among their cells."""
    if delimiter == SPACES:
        sample = [line.replace("\t", " ").strip() for line in sample]
    try:
        rows = list(csv.reader(sample, delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return 0.0, 0.0
    lengths = Counter(len(row) for row in rows if len(row) > 1)
    if not lengths:
        return 0.0, 0.0
    usual = [row for row in rows if len(row) == lengths.most_common(1)[0][0]]
    cells = [text for row in usual for cell in row[:50] if (text := cell.strip())]
    if delimiter != SPACES:  # or the cells of "1.5,2 3" would count as a list
        cells = [entry for cell in cells for entry in numerals.entries(cell)[:50] or [cell]]
    return len(usual) / len(rows), (sum(map(numerals.is_quantity, cells)) + 0.01) / (len(cells) + 1)
