"""One reading of a file: what the reader was told, and what it hands to the command line and the app."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from advlab.datasets.dataset import Dataset
from advlab.datasets.reading.limits import Limits
from advlab.datasets.reading.options import Doubt, Options, listed, named

PREVIEW_ROWS = 100
PREVIEW_COLUMNS = 40


class Profile(NamedTuple):
    """A column at a glance. `kind` is "numbers", "text", "ID" or "empty". Only numbers have a `spread`."""

    kind: str
    values: str
    spread: float | None = None


@dataclass(eq=False)
class Reading:
    """All that was understood of a file: either `data`, or the `error` that stopped the reader there.

    `doubts` are the guesses that an option can overrule, and `notices` say what else was done.
    `columns` and `preview` are empty unless the file is a table. `preview` holds the first cells of some
    columns. `sheets` are the parts that the option `sheet` chooses from, and `sheet_kind` says what they are.
    `one_hot` gives the columns behind each label that is spread over several.
    `settings` names the options about the file's form that apply to its kind.
    """

    options: Options
    limits: Limits
    data: Dataset | None = None
    error: ValueError | None = None
    doubts: list[Doubt] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    settings: Sequence[str] = ()
    sheets: Sequence[str] = ()
    sheet_kind: str = "sheet"
    columns: Sequence[str] = ()
    one_hot: dict[str, list[str]] = field(default_factory=dict)
    label: str | None = None
    features: Sequence[str] = ()
    profiles: dict[str, Profile] = field(default_factory=dict)
    preview: dict[str, list[str]] = field(default_factory=dict)
    preview_rows: Sequence[int] = ()

    def note(self, text: str, cases: Sequence[object] | None = None) -> None:
        """Add a notice. One about `cases` lists them, and is left out if there are none."""
        if cases is None or cases:
            self.notices.append(f"{text}: {listed(cases)}." if cases else text)

    def doubt(self, guess: str, option: str, choices: Sequence[str] | None = None) -> None:
        """Record a guess. One with `choices` names them in place of {}, and is left out if there are none."""
        if choices is None or choices:
            cause = named(choices).join(guess.rsplit("{}", 1)) if choices else guess
            self.doubts.append(Doubt(cause, option, choices=choices or ()))
