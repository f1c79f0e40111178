"""Numbers as people write them: with either decimal mark, thousands marks, and perhaps a unit."""

import contextlib
import re
from collections.abc import Sequence

import numpy as np

from advlab.core.arrays import Floats

UNSAVED = "=(no saved value)"  # stands for a formula that no spreadsheet program has worked out
MISSING = frozenset(
    {UNSAVED, "", "-", "--", ".", "?", "na", "n/a", "n.a.", "nan", "<na>", "null", "none", "#n/a"}
)
TRUTHS = {"true": 1.0, "false": 0.0}

_GAPS = " \xa0\u2009\u202f'’"
_OTHER = {".": ",", ",": "."}


def _pattern(mark: str) -> str:
    grouped = rf"[1-9]\d{{0,2}}(?:[{_OTHER[mark]}{_GAPS}]\d{{3}})+"
    return rf"[-+−]?(?:(?:\d+|{grouped})(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+−]?\d+)?"


_NUMBER = {mark: re.compile(_pattern(mark)) for mark in _OTHER}
_PLAIN = {mark: str.maketrans({mark: ".", "−": "-"} | dict.fromkeys(_OTHER[mark] + _GAPS)) for mark in _OTHER}
_WITH_UNIT = re.compile(
    r"([$€£¥]?)\s?([-+−]?\d(?:[\d.,\s]{0,30}\d)?)\s?([%‰°$€£¥]?[^\W\d_]{0,5}(?:/\w{1,3})?)"
)
_FULL_WIDTH = str.maketrans("０１２３４５６７８９．，＋－", "0123456789.,+-")
_BOOKKEEPING = re.compile(r"\((\d[^()]*)\)|(\d[^-]*)-")
_EITHER_WAY = re.compile(r"[-+−]?[1-9]\d{0,2}[.,]\d{3}")
_BRACKETED = re.compile(r"(?:[\w.]+(?=\(\[)|c(?=\())?[\[({<]+([^\[\]{}<>]*)[\])}>]+(?:, ?\w+=[^()]+\))?")
_AROUND_ENTRY = re.compile(r"""np\.\w+\(|[)'"]""")
_ONLY_NUMBERS = re.compile(r"[-+\d.eE\s,;|]+")


def is_number(text: str) -> bool:
    return len(text) < 400 and any(pattern.fullmatch(_usual_spelling(text)) for pattern in _NUMBER.values())


def is_quantity(text: str) -> bool:
    """A number, with or without a unit."""
    return is_number(text) or without_unit([text]) is not None


def entries(text: str) -> list[str]:
    """The numbers in a list like "[1.5, 2]" or "1.5 2.5". Other text has none."""
    bracketed = _BRACKETED.fullmatch(text)
    inner = _AROUND_ENTRY.sub("", bracketed[1]) if bracketed else text
    if not _ONLY_NUMBERS.fullmatch(inner) or is_number(text):
        return []
    found = re.findall(r"[^\s,;|]+", inner.replace(",", ".") if ";" in inner else inner)
    # A few whole numbers without brackets are rather a date or a telephone number.
    is_list = bracketed or len(found) >= 8 or (len(found) > 1 and "." in inner)
    return found if is_list and all(map(_NUMBER["."].fullmatch, found)) else []


def respelled(texts: list[str]) -> list[str]:
    """The usual spelling of numbers in full-width digits, and of (5) and 5- for -5. Other text is kept."""
    joined = "\n".join([*texts, ""])
    if joined.isascii() and "(" not in joined and "-\n" not in joined:
        return texts
    return [_usual_spelling(text) if is_number(text) else text for text in texts]


def _usual_spelling(text: str) -> str:
    text = text if text.isascii() else text.translate(_FULL_WIDTH)
    negative = _BOOKKEEPING.fullmatch(text)
    return f"-{negative[1] or negative[2]}" if negative else text


def is_missing(text: str) -> bool:
    return text.casefold() in MISSING


def parse(texts: Sequence[str], mark: str) -> Floats:
    """Each text as a number with the decimal `mark`, or NaN where it is no finite number."""
    values = None
    joined = "".join(texts)
    if "_" not in joined and _OTHER[mark] not in joined:  # Python itself would take 1_000
        with contextlib.suppress(ValueError):
            values = np.array([float(text.replace(mark, ".") or "nan") for text in texts])
    if values is None:
        fits, plain = _NUMBER[mark].fullmatch, _PLAIN[mark]
        values = np.array([float(text.translate(plain)) if fits(text) else np.nan for text in texts])
    return np.where(np.isfinite(values), values, np.nan)


def evident_mark(texts: Sequence[str]) -> str | None:
    """The decimal mark of most of the texts that can be read in only one way, such as 0,5 or 1,234.5."""
    joined = "".join(texts)
    if "," not in joined and "." not in joined:
        return None
    lead = 0
    for text in texts:
        lead += bool(_NUMBER["."].fullmatch(text)) - bool(_NUMBER[","].fullmatch(text))
        if abs(lead) > 10:
            break
    return "." if lead > 0 else "," if lead < 0 else None


def ambiguous(texts: Sequence[str]) -> str | None:
    """The first text like 1,234, whose value depends on the decimal mark."""
    joined = "".join(texts)
    return next(filter(_EITHER_WAY.fullmatch, texts), None) if "," in joined or "." in joined else None


def without_unit(texts: Sequence[str]) -> tuple[list[str], str] | None:
    """The bare numbers and their unit, if every filled cell has the same one, as in 5.1 cm or $30."""
    units, bare = set(), []
    for text in texts:
        if is_missing(text):
            bare.append(text)
            continue
        match = _WITH_UNIT.fullmatch(text)
        if not match or not (match[1] or match[3]):
            return None
        units.add(match[1] + match[3])
        bare.append(match[2])
    return (bare, units.pop()) if len(units) == 1 else None
