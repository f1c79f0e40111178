"""What the user may tell the reader, and how the reader answers back."""

from collections.abc import Sequence
from dataclasses import dataclass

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


class ReadWarning(UserWarning):
    """The reader left something out or made a guess."""


_REMEDIES = {
    "label": "name the label column with label=",
    "features": "choose the columns with features=",
    "weights": "name the weight column with weights=",
    "drop_bad_rows": "correct the file, or pass drop_bad_rows=True to leave such rows out",
    "similar_labels": 'pass similar_labels="merge" or "keep"',
    "decimal": 'pass decimal="." or ","',
    "encoding": "name the file's encoding with encoding=",
    "delimiter": "name the separator with delimiter=",
    "sheet": "choose one with sheet=",
}


class Question(ValueError):
    """Something that only the user can settle, by setting `option`.

    The command line and the app show `cause` with a remedy of their own. `details` lists single cases.
    """

    def __init__(self, cause: str, option: str, details: Sequence[str] = ()) -> None:
        super().__init__(cause, option, details)
        self.cause = cause
        self.option = option
        self.details = tuple(details)

    def __str__(self) -> str:
        return f"{self.cause}; {_REMEDIES[self.option]}"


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


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 'es' if noun.endswith('s') else 's'}"
