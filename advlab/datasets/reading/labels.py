"""A column's texts as classes."""

import unicodedata
from collections import defaultdict
from collections.abc import Hashable

import numpy as np
from numpy.typing import NDArray

from advlab.core.arrays import Bools, Ints
from advlab.core.errors import TooLarge
from advlab.core.memory import require_memory
from advlab.datasets.reading import numerals
from advlab.datasets.reading.columns import Column
from advlab.datasets.reading.options import Doubt, counted, listed, quoted
from advlab.datasets.reading.result import Reading


def missing(label: Column) -> Bools:
    """Which texts stand for no label. Among words, "NA" or "None" may be a class like any other."""
    texts = label.cells.texts
    blank = np.array([numerals.is_missing(text) for text in texts], dtype=bool)
    if not np.isnan(label.numbers[~blank]).any():
        return blank
    return np.array([text in ("", numerals.UNSAVED) for text in texts], dtype=bool)


def classes(label: Column, keep: Bools, rows: Ints, reading: Reading) -> NDArray:
    """The labels to `keep`, from the file's `rows`: integers if that loses nothing, and otherwise text."""
    codes, texts, numbers = label.cells.codes[keep], label.cells.texts, label.numbers
    limits, similar = reading.limits, reading.options.similar_labels
    counts = np.bincount(codes, minlength=len(texts))
    used = sorted(np.flatnonzero(counts).tolist(), key=lambda code: -counts[code])
    if len(used) > limits.classes:
        raise TooLarge(
            f"there are {len(used):,} different labels, more than the limit of {limits.classes:,} classes"
        )
    longest = max((texts[code] for code in used), key=len)
    if len(longest) > limits.label_length:
        raise TooLarge(
            f"the label {quoted(longest)} is longer than the limit of {limits.label_length} characters"
        )
    require_memory(8 * len(longest) * len(codes), "holding the labels")

    alike: dict[Hashable, list[int]] = defaultdict(list)
    for code in used:
        exact = abs(numbers[code]) < 2**53
        alike[numbers[code] if exact else _essence(texts[code])].append(code)
    clashes = [group for group in alike.values() if len(group) > 1]
    target = np.arange(len(texts))
    if clashes and similar is None:
        details = [
            listed([f"{quoted(texts[code])} (row {rows[np.argmax(codes == code)]})" for code in group])
            for group in clashes[:20]
        ]
        more = f", as do {counted(len(clashes) - 1, 'more set')} of labels" if len(clashes) > 1 else ""
        raise Doubt(
            f"the labels {details[0]} differ only in case, spacing or form{more}", "similar_labels", details
        )
    if clashes and similar == "merge":
        for group in clashes:
            target[group] = group[0]
        merged = [
            f"{quoted(texts[code])} with {quoted(texts[group[0]])}" for group in clashes for code in group[1:]
        ]
        reading.note(f"Merged {listed(merged)}.")
    kept = np.unique(target[used]).tolist()
    doubtful = [quoted(texts[code]) for code in kept if numerals.is_missing(texts[code])]
    reading.note("Kept as a class, though it may mark a missing label", doubtful)
    integers = len({numbers[code] for code in kept}) == len(kept) and all(
        _is_integer(texts[code], numbers[code]) for code in kept
    )
    names = np.array([int(numbers[code]) if integers else texts[code] for code in kept])
    return names[np.searchsorted(kept, target[codes])]


def _is_integer(text: str, number: float) -> bool:
    padded = text[:1] == "0" and text[1:2].isdigit()  # 007 is a code, not seven
    plain = numerals.is_number(text) and numerals.respelled([text]) == [text]  # and (1) is not minus one
    return abs(number) < 2**53 and number % 1 == 0 and plain and not padded


def _essence(text: str) -> str:
    folded = unicodedata.normalize("NFKC", text).casefold()
    visible = "".join(char for char in folded if char.isprintable() and not char.isspace())
    return visible.removesuffix(".") or visible
