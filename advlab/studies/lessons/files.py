"""Lesson files, format 1, as docs/teaching.md describes them. A fault in one file harms no other."""

import os
import re
import tomllib
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

from advlab.core import checks
from advlab.core.resources import DATA
from advlab.studies import drawing
from advlab.studies.lessons import slips
from advlab.studies.lessons.claims import Claim, parse_claim
from advlab.studies.lessons.exercises import FINDS, MOST_CLASSES, MOST_POINTS, Exercise, Goal
from advlab.studies.lessons.measures import MEASURES, Number
from advlab.studies.parameters import Controls, changed
from advlab.studies.problem import DRAW, UPLOAD
from advlab.studies.training import Recipe

FORMAT = 1
FOLDER_VARIABLE = "ADVLAB_LESSONS"
BUILT_IN = DATA / "lessons"
PICTURES = ("attack", "points", "classifier", "orders", "sinkhorn", "training", "by-hand")
TABS = ("program", "turn", "exact", "sinkhorn")  # of By hand
PLACEHOLDER = re.compile(r"\{\{\s*(\w+)\s*\}\}")
MAX_BYTES = 200_000

_STEP_KEYS = (
    *("text", "question", "choices", "correct", "answer"),
    *("controls", "network", "numbers", "claims", "picture", "by_hand", "exercise"),
)
_KINDS: dict[type, str] = {str: "text in quotes", list: "a list", dict: "a table"}
_LEADING_NUMBER = re.compile(r"^\d+-(?=.)")
_REQUIRED = object()


@dataclass(frozen=True)
class LessonStep:
    text: str
    question: str
    choices: tuple[str, ...]
    correct: str | None
    answer: str
    controls: Controls
    numbers: Mapping[str, Number]
    claims: tuple[Claim, ...]
    picture: str
    network: Recipe
    by_hand: Mapping[str, Any]
    exercise: Exercise | None
    slips: tuple[str, ...]


@dataclass(frozen=True)
class Lesson:
    """`name` is the lesson's address: its file's name, without the number that puts the files in order."""

    name: str
    title: str
    summary: str
    steps: tuple[LessonStep, ...]
    file: str


def find_lessons(folder: str | None = None) -> tuple[dict[str, Lesson], list[str]]:
    """The lessons by name, and a sentence for each fault. One in the `folder` replaces its namesake."""
    lessons, faults = _read_folder(BUILT_IN)
    source = folder or FOLDER_VARIABLE
    if folder := folder or os.environ.get(FOLDER_VARIABLE):
        try:
            own, own_faults = _read_folder(Path(folder).expanduser())
        except (OSError, RuntimeError):
            own, own_faults = {}, [f"{source} does not name a folder that can be read."]
        lessons |= own
        faults += own_faults
    return lessons, faults


def _read_folder(folder: Path) -> tuple[dict[str, Lesson], list[str]]:
    lessons, faults = {}, list[str]()
    paths = [path for path in folder.iterdir() if path.suffix.lower() == ".toml" and path.name[0] != "."]
    # Padding puts 2-b.toml before 10-a.toml.
    for path in sorted(paths, key=lambda path: re.sub(r"\d+", lambda run: run[0].zfill(9), path.name)):
        try:
            lesson = read_lesson(path)
            if lesson.name in lessons:
                raise ValueError(f"an earlier file already has the name {lesson.name!r}")
            lessons[lesson.name] = lesson
            for number, step in enumerate(lesson.steps, start=1):
                faults += (f"{path.name}, step {number}: {slip}" for slip in step.slips)
        except ValueError as error:
            faults.append(f"{path.name} is left out: {error}")
    return lessons, faults


def read_lesson(path: Path) -> Lesson:
    """Raises a ValueError that says where the file goes wrong."""
    table = _read_table(path)
    if type(table.get("format")) is not int:
        raise ValueError(f"it must begin with format = {FORMAT}")
    if table["format"] != FORMAT:
        raise ValueError(f"it has format {table['format']}, and this advlab reads format {FORMAT}")
    _only(table, ("format", "title", "summary", "controls", "steps"))
    title, summary = _field(table, "title", str), _field(table, "summary", str, "")
    with _within("controls"):
        shared = _controls(Controls(), _field(table, "controls", dict, {}))
    if isinstance(table.get("steps"), dict):
        raise ValueError(f"step 1: {slips.STEPS}")
    steps = []
    for number, step in enumerate(_list_of(table, "steps", dict, _REQUIRED), start=1):
        with _within(f"step {number}"):
            steps.append(_step(step, shared))
    return Lesson(_LEADING_NUMBER.sub("", path.stem), title, summary, tuple(steps), path.name)


def _read_table(path: Path) -> dict[str, Any]:
    try:
        if not path.is_file() or path.stat().st_size > MAX_BYTES:
            raise ValueError(f"it must be a file of at most {MAX_BYTES // 1000} kB")
        return tomllib.loads(text := path.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise ValueError(f"it cannot be read ({error.strerror})") from None
    except UnicodeDecodeError:
        raise ValueError("it must be saved as UTF-8") from None
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise ValueError(slips.in_toml(text, error)) from None


def _step(table: dict[str, Any], shared: Controls) -> LessonStep:
    _only(table, _STEP_KEYS)
    values = _controls(shared, _field(table, "controls", dict, {}))
    network = Recipe().changed(_field(table, "network", dict, {}))
    numbers = {}
    for name, entry in _field(table, "numbers", dict, {}).items():
        with _within(f"number {name!r}"):
            numbers[name] = _number(name, entry, values, network)
    text, question = _field(table, "text", str, ""), _field(table, "question", str)
    with _within("exercise"):
        exercise = _exercise(_field(table, "exercise", dict, {}), values) if "exercise" in table else None
    answer, choices = (
        _field(table, "answer", str, "" if exercise else _REQUIRED),
        _list_of(table, "choices", str, []),
    )
    if PLACEHOLDER.search(" ".join([text, question, *choices])):
        raise ValueError("numbers in double braces can stand only in the answer")
    for name in PLACEHOLDER.findall(answer):
        if name not in numbers:
            raise ValueError(f"the answer uses {name!r}, which is not among this step's numbers")
    correct = _field(table, "correct", str, _REQUIRED if choices else None)
    if correct is not None and correct not in choices:
        raise ValueError(f"correct is {correct!r}, which is not among the choices")
    if len(set(choices)) < len(choices):
        raise ValueError("two choices are the same")
    claims = tuple(parse_claim(claim, numbers) for claim in _list_of(table, "claims", str, []))
    picture = checks.one_of("picture", table.get("picture", "by-hand" if exercise else "attack"), PICTURES)
    if picture != "by-hand" and (exercise or "by_hand" in table):
        raise ValueError('an exercise and by_hand need picture = "by-hand"')
    with _within("by_hand"):
        by_hand = _by_hand(_field(table, "by_hand", dict, {}))
    if picture == "sinkhorn" and all(number.eta is None for number in numbers.values()):
        raise ValueError("the sinkhorn picture needs a number with an eta")
    found = tuple(
        slip for each in (text, question, answer, *choices) for slip in slips.in_text(each, numbers)
    )
    words = text, question, tuple(choices), correct, answer
    return LessonStep(*words, values, numbers, claims, picture, network, by_hand, exercise, found)


def _by_hand(table: dict[str, Any]) -> dict[str, Any]:
    _only(table, ("tab", "step", "eta"))
    checks.one_of("tab", table.get("tab", TABS[0]), TABS)
    if table.get("step", "last") != "last":
        checks.whole_number("step", table["step"], minimum=0)
    if not 0.01 <= checks.positive("eta", table.get("eta", 1)) <= 1:
        raise ValueError("eta must be from 0.01 to 1")
    return table


def _exercise(table: dict[str, Any], values: Controls) -> Exercise:
    _only(table, ("find",) if "find" in table else ("find", "goals", "points", "classes"))
    if "find" in table:
        return Exercise(checks.one_of("find", table["find"], FINDS))
    goals = []
    for goal in _list_of(table, "goals", dict, _REQUIRED):
        _only(goal, ("eps", "error", "norm", "order"))
        at = _controls(values, {name: value for name, value in goal.items() if name != "error"})
        error = re.fullmatch(r"(\d+(?:\.\d+)?|\d+/[1-9]\d*)(%?)", str(goal.get("error")))
        if at.eps is None or not error:
            raise ValueError('each goal needs an eps, and an error such as "1/3" or "25%"')
        goals.append(Goal(at.eps, Fraction(error[1]) / (100 if error[2] else 1), at.norm, at.order))
    counts = {name: checks.whole_number(name, table[name]) for name in ("points", "classes") if name in table}
    if counts.get("points", 0) > MOST_POINTS or counts.get("classes", 0) > MOST_CLASSES:
        raise ValueError(f"By hand has room for {MOST_POINTS} points in {MOST_CLASSES} classes")
    return Exercise(None, tuple(goals), **counts)


def _number(name: str, entry: Any, values: Controls, network: Recipe) -> Number:
    if not name.isidentifier():
        raise ValueError("its name must be letters, digits and underscores, and begin with a letter")
    if not isinstance(entry, str | dict):
        raise ValueError('it must be a measure, such as "risk", or a table, such as { measure = "risk" }')
    options: dict[str, Any] = {"measure": entry} if isinstance(entry, str) else dict(entry)
    measure = checks.one_of("measure", options.pop("measure", None), MEASURES)
    own: dict[str, Any] = {key: options.pop(key) for key in ("eta", "size", "model") if key in options}
    if "network" in options or "network" in MEASURES[measure].options:
        own["network"] = network.changed(_field(options, "network", dict, {}))
        options.pop("network", None)
    return Number(measure, _controls(values, options), **own)


def _controls(before: Controls, table: dict[str, Any]) -> Controls:
    """Unlike the sidebar, a lesson keeps its ε when it changes the norm."""
    _only(table, vars(before))
    values = dict(table)
    if values.get("data") == UPLOAD:
        raise ValueError("data cannot be upload, because each visitor has their own; use points")
    if values.get("order") == "none":
        values["order"] = None
    if isinstance(values.get("points"), list):
        for number, row in enumerate(values["points"], start=1):
            if isinstance(row, list) and len(row) != 3:
                raise ValueError(
                    f"point {number} is {row}; points must be rows of x, y and class, as [0, 1.5, 0]"
                )
        try:
            values["points"] = drawing.encode(values["points"])
        except ValueError as error:
            raise ValueError(f"points must be rows of x, y and class: {error}") from None
    if "points" in values:
        if not isinstance(values["points"], str) or not len(drawing.decode(values["points"]).y):
            raise ValueError("points must be one or more rows of x, y and class")
        values.setdefault("data", DRAW)
    if values.get("data", before.data) == before.data:
        values.setdefault("eps", before.eps)
    return changed(before, **values)


def _field(table: dict[str, Any], key: str, kind: type, default: Any = _REQUIRED) -> Any:
    value = table.get(key, default)
    if key in table and not isinstance(value, kind):
        raise ValueError(f"{key} must be {_KINDS[kind]}")
    if isinstance(value, str):
        value = value.strip()
    if default is _REQUIRED and (key not in table or not value):
        raise ValueError(f"{key} is missing")
    return value


def _list_of(table: dict[str, Any], key: str, kind: type, default: Any) -> list[Any]:
    items = _field(table, key, list, default)
    if not all(isinstance(item, kind) for item in items):
        raise ValueError(f"each of the {key} must be {_KINDS[kind]}")
    return [item.strip() if kind is str else item for item in items]


def _only(table: dict[str, Any], keys: Collection[str]) -> None:
    for key in table:
        if key not in keys:
            raise ValueError(f"there is no key called {key!r}; there are {', '.join(keys)}")


@contextmanager
def _within(place: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{place}: {error}") from None
