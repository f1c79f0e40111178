"""What the user may tell the reader, and how the reader answers back."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

ColumnRef = str | int


@dataclass(frozen=True)
class Options:
    """The arguments of `read`. None leaves the matter to the reader."""

    label: ColumnRef | None = None
    features: tuple[ColumnRef, ...] | None = None
    weights: ColumnRef | None = None
    scaling: str = "none"
    drop_bad_rows: bool = False
    similar_labels: str | None = None
    sheet: str | None = None
    header: bool | None = None
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    leave_out: tuple[ColumnRef, ...] | None = None
    keep: tuple[ColumnRef, ...] | None = None
    reach: tuple[tuple[ColumnRef, float], ...] | None = None
    fixed: tuple[ColumnRef, ...] | None = None


class ReadWarning(UserWarning):
    """The reader left something out or made a guess."""


_REMEDIES = {
    "label": "name the label column with label=",
    "features": "choose the columns with features=",
    "leave_out": "choose the columns with leave_out=",
    "keep": "choose the columns with keep=",
    "fixed": "choose the columns with fixed=",
    "reach": "choose the columns with reach=",
    "weights": "name the weight column with weights=",
    "drop_bad_rows": "correct the file, or pass drop_bad_rows=True to leave such rows out",
    "similar_labels": 'pass similar_labels="merge" or "keep"',
    "decimal": 'pass decimal="." or ","',
    "encoding": "name the file's encoding with encoding=",
    "delimiter": "name the separator with delimiter=",
    "sheet": "choose one with sheet=",
}
_CHOOSING = {"label": "Label: {}", "sheet": "Read {}", "encoding": "Read as {}"}
_ANSWERS: dict[str, dict[str, object]] = {
    "drop_bad_rows": {"Drop these rows": True},
    "similar_labels": {"Merge them": "merge", "Keep them apart": "keep"},
    "decimal": {"The decimal mark is a point": ".", "The decimal mark is a comma": ","},
    "header": {"Ignore the names": False},
    "scaling": {"Scale each pixel from 0 to 1": "0-1"},
}
MOST_CHOICES = 8


@dataclass(eq=False)
class Doubt(ValueError):
    """Something that fits several readings, and that the user settles by setting `option`.

    Where one reading is much the likeliest, the reader takes it and records the doubt, with a `cause` that
    says what it guessed. Otherwise it raises the doubt. `details` lists single cases. `choices` are the
    values of the option that fit. For bad rows, they are columns to leave out instead, and `kept` says how
    many rows remain without those rows, and without those columns.
    """

    cause: str
    option: str
    details: Sequence[str] = ()
    choices: Sequence[str] = ()
    kept: Sequence[str] = ("", "")

    def __str__(self) -> str:
        return self.worded(_REMEDIES[self.option], f"pass leave_out={list(self.choices)!r}")

    @property
    def answers(self) -> dict[str, tuple[str, Any]]:
        """Each way to choose, in words, with the option and the value that it sets."""
        option, choices = self.option, self.choices
        if option in _CHOOSING:
            return {_CHOOSING[option].format(name): (option, name) for name in choices[:MOST_CHOICES]}
        rows, columns = (f" ({kept})" if kept else "" for kept in self.kept)
        answers = {text + rows: (option, value) for text, value in _ANSWERS.get(option, {}).items()}
        if choices:
            verb, option = ("Keep", option) if option == "keep" else ("Leave out", "leave_out")
            answers[f"{verb} {listed(choices)}{columns}"] = option, list(choices)
        return answers

    def noted(self, spell: Callable[[str, Any], str] = "{}={!r}".format) -> str:
        """A recorded doubt as a note. `spell` writes an option with its value, as the caller takes them."""
        ways = " or ".join(spell(*answer) for answer in self.answers.values())
        return f"{self.cause} To choose otherwise, use {ways[:400]}{'…' * (len(ways) > 400)}"

    def worded(self, remedy: str, leaving_out: str) -> str:
        """A raised doubt, in the caller's words for setting the option and for leaving out the `choices`."""
        rows, columns = (f" ({kept})" if kept else "" for kept in self.kept)
        remedies = [] if self.option == "leave_out" and self.choices else [remedy + rows]
        if self.choices and self.option in ("drop_bad_rows", "leave_out"):
            remedies.append(leaving_out + columns)
        return f"{self.cause}; {', or '.join(remedies)}"


def quoted(text: object, most: int = 40) -> str:
    """A user's text for a message: short, and on one line."""
    text = str(text)
    shown = "".join(char if char.isprintable() else repr(char)[1:-1] for char in text[:most])
    return f'"{shown}{"…" if len(text) > most else ""}"'


def listed(items: Sequence[object], most: int = 6) -> str:
    """Such as "1, 2 and 3", or "1, 2 and 7 more"."""
    shown = [str(item) for item in items[:most]]
    if len(items) > most:
        shown.append(f"{len(items) - most:,} more")
    return " and ".join(filter(None, (", ".join(shown[:-1]), *shown[-1:])))


def rows_listed(numbers: Sequence[int]) -> str:
    return f"row{'' if len(numbers) == 1 else 's'} {listed(numbers)}"


def named(names: Sequence[object], most: int = 6) -> str:
    return listed([quoted(name, 80) for name in names], most)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 'es' if noun.endswith('s') else 's'}"
