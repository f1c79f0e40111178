"""Students' links, rechecked against the lecturer's own exercises. Nothing that a link claims is trusted."""

import contextlib
import html
import itertools
import re
import zlib
from collections import Counter
from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple
from urllib.parse import parse_qsl, unquote

import numpy as np

from advlab.adversarial.problem import make_problem
from advlab.datasets import Dataset
from advlab.studies import drawing
from advlab.studies.lessons.exercises import fault_in_drawing, fault_in_work
from advlab.studies.lessons.files import Lesson
from advlab.studies.sources import Sources

HOLDS, FAILS, UNREADABLE, NO_LINK = "holds", "does not hold", "unreadable", "no link"

_BREAK = r"(?:\s|<w?br ?/?>)[\s>]*"  # with the marks of a quoted mail
_START = re.compile(f"(?:{_BREAK})?".join(["[?&]", *"lesson="]))
_QUERY = re.compile(r"[\w%+=&.*~-]*")
_ENTRY = re.compile(r"([a-l]+|[A-L])(?:(-?\d{1,60})(?:_([1-9]\d{0,60}))?)?")
_CUT = "The link is cut short or damaged, or holds no work. Ask for it again, in a file if mail breaks it."
MOST_PIECES = 60


class Verdict(NamedTuple):
    lesson: str
    step: str
    verdict: str
    reason: str


class _Link(NamedTuple):
    """One that is damaged has no `drawn` points."""

    query: dict[str, str]
    wrapped: bool = False
    drawn: Dataset | None = None


def verdicts(text: str, lessons: Mapping[str, Lesson], sources: Sources) -> list[Verdict]:
    """One for each link in `text`. A link that is there twice, as in HTML, counts once."""
    found = []
    for link in _links(text):
        verdict, reason = _judge(link, lessons, sources)
        reason += " The link was wrapped, and is mended." * link.wrapped
        found.append(Verdict(link.query.get("lesson", ""), link.query.get("step", ""), verdict, reason))
    reason = (
        "There is a link, but to no exercise. It may be cut short." if "://" in text else "There is none."
    )
    return list(dict.fromkeys(found)) or [Verdict("", "", NO_LINK, reason)]


def is_whole(text: str) -> bool:
    """Whether `text` ends with a link to an exercise whose checks hold."""
    return any(link.drawn for link in _links(text)[-1:])


def _links(text: str) -> list[_Link]:
    """Without the escapes of a mail's source, of HTML, and of a mail service that checks links."""
    text = re.sub(r"=\r?\n", "", text).replace("=3D", "=") if "=3D" in text else text
    text = html.unescape(text) if "&amp;" in text else text
    text = unquote(text) if re.search("%3Flesson%3D", text, re.IGNORECASE) else text
    return [_mended(rest) for rest in _START.split(text)[1:]]


def _mended(rest: str) -> _Link:
    """A link that was broken across lines is joined again, if its checks then hold."""
    pieces = [_QUERY.match(piece)[0] for piece in re.split(_BREAK, rest, maxsplit=MOST_PIECES)]  # type: ignore[index]
    queries = [dict(parse_qsl(text.rstrip("."))) for text in itertools.accumulate(pieces, initial="lesson=")]
    for count, query in enumerate(queries[1:]):
        with contextlib.suppress(ValueError):
            if query.get("points", "").startswith("2."):  # the format that has a check
                drawn = drawing.decode(query["points"])
                _work(query.get("work"), len(drawn.y))
                return _Link(query, count > 0, drawn)
    return _Link(queries[1])


def _judge(link: _Link, lessons: Mapping[str, Lesson], sources: Sources) -> tuple[str, str]:
    query, drawn = link.query, link.drawn
    if drawn is None:
        return UNREADABLE, _CUT
    lesson = lessons.get(query.get("lesson", ""))
    step = {str(at): step for at, step in enumerate(lesson.steps if lesson else (), 1)}.get(
        query.get("step", "")
    )
    if step is None or step.exercise is None:
        return UNREADABLE, "There is no such exercise. Is --lessons the right folder?"
    given = sources.resolve(step.controls)
    data = given.data if step.exercise.find else drawn
    if not len(data.y):
        return FAILS, "The drawing has no points."
    problem = make_problem(data.X, data.y, given.eps, given.norm, given.order)
    if not step.exercise.find:
        fault = fault_in_drawing(step.exercise, problem)
    elif query["points"] != drawing.copy_of(data, keep_classes=True):
        fault = "It was made for other points than the exercise's."
    else:
        masses, potentials = _work(query.get("work"), len(drawn.y))
        fault = fault_in_work(step.exercise.find, problem, _names(drawn), masses, potentials)
    return (FAILS, fault) if fault else (HOLDS, "It meets the exercise.")


def _work(text: str | None, size: int) -> tuple[dict[frozenset[int], Fraction], list[Fraction]]:
    """In the format of docs/by-hand.md."""
    masses, potentials = dict[frozenset[int], Fraction](), [Fraction(0)] * size
    body, _, check = (text or "").rpartition(".")
    if text and (check != f"{zlib.crc32(body.encode()):08x}" or not body.startswith("1.")):
        raise ValueError
    for entry in body.split(".")[1:]:
        if not (found := _ENTRY.fullmatch(entry)):
            raise ValueError
        group = frozenset(ord(letter) - ord("a") for letter in found[1].lower())
        if max(group) >= size:
            raise ValueError
        value = Fraction(int(found[2] or 0), int(found[3] or 1))
        if found[1].isupper():
            potentials[min(group)] = value
        else:
            masses[group] = value
    return masses, potentials


def _names(data: Dataset) -> list[str]:
    """As By hand gives them: A, or A1 and A2 in a class of several."""
    seen, names = Counter[int](), []
    for slot in data.y.tolist():
        seen[slot] += 1
        several = np.count_nonzero(data.y == slot) > 1
        names.append(drawing.CLASS_NAMES[slot] + (str(seen[slot]) if several else ""))
    return names
