"""Students' links, rechecked against the lecturer's own exercises. Nothing that a link claims is trusted."""

import html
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

_START = re.compile(r"[?&]lesson=")
_QUERY = re.compile(r"[\w%+=&.*~-]*")
_ENTRY = re.compile(r"([a-l]+|[A-L])(?:(-?\d{1,60})(?:_([1-9]\d{0,60}))?)?")
_CUT = "The link is cut short or damaged. Ask for it again, in an attached file if mail breaks it."
_MOST_PIECES = 40


class Verdict(NamedTuple):
    lesson: str
    step: str
    verdict: str
    reason: str


def verdicts(text: str, lessons: Mapping[str, Lesson], sources: Sources) -> list[Verdict]:
    """One for each link in `text`. A link that is there twice, as in HTML, counts once."""
    found = [_mended(rest, lessons, sources) for rest in _START.split(_unwrapped(text))[1:]]
    reason = (
        "There is a link, but to no exercise. It may be cut short." if "://" in text else "There is none."
    )
    return list(dict.fromkeys(found)) or [Verdict("", "", NO_LINK, reason)]


def _unwrapped(text: str) -> str:
    """Without the escapes of HTML, and of a mail service that checks links."""
    text = html.unescape(text) if "&amp;" in text else text
    return unquote(text) if re.search("%3Flesson%3D", text, re.IGNORECASE) else text


def _mended(rest: str, lessons: Mapping[str, Lesson], sources: Sources) -> Verdict:
    """A link that was broken across lines is joined again, if its checks then hold."""
    query, first = "lesson=", None
    for count, piece in enumerate(re.split(r"=?\s[\s>]*(?<=\n)[\s>]*|\s+", rest, maxsplit=_MOST_PIECES)):
        query += _QUERY.match(piece)[0]  # type: ignore[index]  # it also matches nothing
        found = _judge(dict(parse_qsl(query.rstrip("."))), lessons, sources)
        first = first or found
        if found.verdict != UNREADABLE:
            return found._replace(reason=found.reason + " The link was wrapped, and is mended." * bool(count))
    assert first
    return first


def _judge(query: dict[str, str], lessons: Mapping[str, Lesson], sources: Sources) -> Verdict:
    name, number = query.get("lesson", ""), query.get("step", "")
    steps = dict(enumerate(lessons[name].steps, 1)) if name in lessons else {}
    step = steps.get(int(number) if re.fullmatch("[0-9]{1,4}", number) else 0)
    try:
        points = query.get("points", "")
        drawn = drawing.decode(points if points.startswith("2.") else "")
        masses, potentials = _work(query.get("work"), len(drawn.y))
    except ValueError:
        return Verdict(name, number, UNREADABLE, _CUT)
    if step is None or step.exercise is None:
        return Verdict(name, number, UNREADABLE, "There is no such exercise. Is --lessons the right folder?")
    given = sources.resolve(step.controls)
    data = given.data if step.exercise.find else drawn
    if not len(data.y):
        return Verdict(name, number, FAILS, "The drawing has no points.")
    problem = make_problem(data.X, data.y, given.eps, given.norm, given.order)
    if not step.exercise.find:
        fault = fault_in_drawing(step.exercise, problem)
    elif points != drawing.copy_of(data, keep_classes=True):
        fault = "It was made for other points than the exercise's."
    else:
        fault = fault_in_work(step.exercise.find, problem, _names(drawn), masses, potentials)
    return Verdict(name, number, FAILS if fault else HOLDS, fault or "It meets the exercise.")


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
