"""What the user may tell the reader, and how the reader answers back."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any, Self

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

    @classmethod
    def among(cls, arguments: Mapping[str, Any]) -> Self:
        """From a caller's arguments of these names, where one column may stand for a list of them."""
        given = {field.name: arguments[field.name] for field in fields(cls)}
        for name in ("features", "leave_out", "keep", "fixed", "reach"):
            if (columns := given[name]) is not None:
                given[name] = (columns,) if isinstance(columns, str | int) else tuple(columns)
        return cls(**given)


class ReadWarning(UserWarning):
    """The reader left something out or made a guess."""


_CHOOSING = {"label": "Label: {}", "sheet": "Read {}", "encoding": "Read as {}"}
_ANSWERS: dict[str, dict[str, object]] = {
    "drop_bad_rows": {"Drop these rows": True},
    "similar_labels": {"Merge them": "merge", "Keep them apart": "keep"},
    "decimal": {"The decimal mark is a point": ".", "The decimal mark is a comma": ","},
    "header": {"Ignore the names": False},
    "scaling": {"Scale each pixel from 0 to 1": "0-1"},
}
MOST_CHOICES = 8


def _as_argument(option: str, value: object) -> str:
    return f"{option}=" if value is None else f"{option}={value!r}"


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
        return self.worded()

    @property
    def answers(self) -> dict[str, tuple[str, Any]]:
        """Each way to choose, in words, with the option and the value that it sets."""
        return {words + kept: (option, value) for words, option, value, kept in self._ways()}

    def worded(self, spell: Callable[[str, Any], str] = _as_argument, recorded: bool = False) -> str:
        """With the ways to choose. `spell` writes an option and any value as the caller takes them."""
        ways = " or ".join(spell(option, value) + kept for _, option, value, kept in self._ways())
        remedy = (
            f"use {ways[:400]}{'…' * (len(ways) > 400)}"
            if ways
            else f"choose with {spell(self.option, None)}"
        )
        return f"{self.cause} To choose otherwise, {remedy}" if recorded else f"{self.cause}; {remedy}"

    def _ways(self) -> Iterator[tuple[str, str, Any, str]]:
        option, choices = self.option, list(self.choices)
        rows, columns = (f" ({kept})" if kept else "" for kept in self.kept)
        yield from ((words, option, value, rows) for words, value in _ANSWERS.get(option, {}).items())
        if option in _CHOOSING:
            yield from ((_CHOOSING[option].format(name), option, name, "") for name in choices[:MOST_CHOICES])
        elif choices:
            verb, option = ("Keep", option) if option == "keep" else ("Leave out", "leave_out")
            yield f"{verb} {listed(choices)}", option, choices, columns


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
