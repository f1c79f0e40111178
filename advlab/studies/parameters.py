"""The parameters of a link: how each is read and written, and the table of those that the pages share."""

import contextlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from advlab.adversarial.geometry.norms import NORMS
from advlab.core.eps import parse_eps
from advlab.datasets.entries import ENTRIES
from advlab.studies import drawing
from advlab.studies.problem import DRAW, MAX_EPS, UPLOAD, eps_text

LAYERS = ("moves", "atoms", "balls")
MAX_SEED = 2**32 - 1
MAX_SPREAD = 10.0
MAX_COUNT = 1_000_000
TIED_TO_DATA = ("classes", "n", "seed", "spread", "eps", "order", "view", "reach")

_MAX_LENGTH = 4_000
_MOST_LISTED = 16
_SENTENCE_ENDS = ".,;:!?)]>\"'”’"


def _text(value: Any) -> str:
    if isinstance(value, tuple | list):
        return ",".join(map(_text, value)) or "none"
    if isinstance(value, bool | float):
        return str(value).lower().removesuffix(".0")
    return str(value)


@dataclass(frozen=True)
class Parameter:
    """`parse` raises a ValueError that gives the cause. With `many`, the name repeats for each of a tuple."""

    name: str
    parse: Callable[[str], Any]
    default: Any = None
    text: Callable[[Any], str] = _text
    many: bool = False

    def read(self, texts: Sequence[str]) -> tuple[Any, dict[str, str]]:
        """The value that `texts` give, or else the default; and why each text that is not used is not."""
        values, faults = {}, {}
        for text in texts:
            try:
                if text or not self.many:
                    values[text] = self._read_one(text)
            except ValueError as error:
                faults[text] = str(error)
        if not texts or (faults and not values):
            return self.default, faults
        if self.many:
            return tuple(values.values()), faults
        last = next(values[text] for text in reversed(texts) if text in values)
        others = (text for text, value in values.items() if value != last)
        return last, faults | dict.fromkeys(others, f"a later {self.name} replaces it")

    def write(self, value: Any) -> list[str]:
        """Nothing for the default."""
        if value == self.default:
            return []
        return ([*map(self.text, value)] or [""]) if self.many else [self.text(value)]

    def _read_one(self, text: str) -> Any:
        if len(text) > _MAX_LENGTH:
            raise ValueError(f"it has over {_MAX_LENGTH:,} characters")
        # A mail adds punctuation to a link that ends a sentence.
        for end in range(len(text), max(len(text.rstrip(_SENTENCE_ENDS)), len(text) - 3), -1):
            with contextlib.suppress(ValueError):
                return self.parse(text[:end])
        return self.parse(text.rstrip(_SENTENCE_ENDS))


def choice(name: str, options: Sequence[Any], default: Any = None, many: bool = False) -> Parameter:
    return Parameter(name, _among(options), default, many=many)


def _among(options: Sequence[Any]) -> Callable[[str], Any]:
    def parse(text: str) -> Any:
        for option in options:
            with contextlib.suppress(ValueError, TypeError):
                if text.lower() == _text(option).lower() or float(text) == float(option):
                    return option
        if isinstance(options, range):
            raise ValueError(f"it must be a whole number from {options[0]} to {options[-1]}")
        listed = ", ".join(map(_text, options[:_MOST_LISTED])) + ", …" * (len(options) > _MOST_LISTED)
        raise ValueError(f"it must be one of {listed}")

    return parse


def _within(kind: Callable[[str], Any], low: float, high: float) -> Callable[[str], Any]:
    def parse(text: str) -> Any:
        with contextlib.suppress(ValueError):
            if low <= (value := kind(text)) <= high:
                return abs(value)  # turns -0.0 into 0.0
        raise ValueError(f"it must be a {'whole ' * (kind is int)}number between {low:,} and {_text(high)}")

    return parse


def _numbers(text: str) -> tuple[int, ...]:
    try:
        return tuple(map(_within(int, 0, MAX_COUNT), text.split(",")))
    except ValueError:
        raise ValueError("it must be whole numbers from 0, with commas between them") from None


def _pair(text: str) -> tuple[int, ...]:
    if not len(numbers := _numbers(text)) == len(set(numbers)) == 2:
        raise ValueError("it needs two different features")
    return numbers


def _layers(text: str) -> tuple[str, ...]:
    chosen = set() if text == "none" else set(map(_among(LAYERS), text.split(",")))
    return tuple(layer for layer in LAYERS if layer in chosen)


def _points(text: str) -> str:
    drawing.decode(text)
    return text


def _eps_text(eps: float) -> str:
    return text if "/" in (text := eps_text(eps)) else _text(eps)


@dataclass(frozen=True)
class Controls:
    """The values of `SHARED`. None stands for the data set's default, or for no truncation."""

    data: str = "gaussians"
    classes: tuple[int, ...] | None = None  # slots, as in Dataset.class_slots
    n: int | None = None
    seed: int | None = None
    spread: float | None = None
    norm: str = "l2"
    eps: float | None = None
    order: int | None = None
    view: tuple[int, ...] | None = None  # two feature numbers; None is PCA
    layers: tuple[str, ...] = ("moves", "atoms")
    picture: str = "images"  # or "map"; only image data has the choice
    points: str | None = None
    reach: tuple[float, ...] | None = None


USUAL = Controls()
SHARED = {
    parameter.name: parameter
    for parameter in (
        choice("data", (*ENTRIES, DRAW, UPLOAD)),
        Parameter("classes", lambda text: tuple(sorted(set(_numbers(text))))),
        Parameter("n", _within(int, 1, MAX_COUNT)),
        Parameter("seed", _within(int, 0, MAX_SEED)),
        Parameter("spread", _within(float, 0, MAX_SPREAD)),
        choice("norm", tuple(NORMS)),
        Parameter("eps", _within(parse_eps, 0, MAX_EPS), text=_eps_text),
        Parameter("order", _within(int, 1, MAX_COUNT)),
        Parameter("view", _pair),
        Parameter("reach", lambda text: tuple(map(_within(float, 0, MAX_COUNT), text.split(",")))),
        Parameter("layers", _layers),
        choice("picture", ("images", "map")),
        Parameter("points", _points, text=drawing.with_check),
    )
}
LIVE = ("eps", "order", "layers", "view", "picture", "points")  # those that a live view may set


def shared(name: str, defaults: Controls) -> Parameter:
    """On a page that opens on `defaults`. Where a lesson has changed one, "default" is the usual value."""
    known, usual = SHARED[name], getattr(Controls, name)
    return Parameter(
        name,
        lambda text: usual if text == "default" else known.parse(text),
        getattr(defaults, name),
        lambda value: "default" if value == usual else known.text(value),
    )


def changed(controls: Controls, **values: Any) -> Controls:
    """`controls` with `values`, checked like a URL's. What belonged to another data set or norm is reset."""
    checked = {}
    for name, value in values.items():
        if name not in SHARED:
            raise ValueError(f"there is no control called {name}; there are {', '.join(SHARED)}")
        try:
            checked[name] = getattr(Controls, name) if value is None else SHARED[name].parse(_text(value))
        except ValueError as error:
            raise ValueError(f"{name} cannot be {value!r}: {error}") from None
    reset: dict[str, Any] = {}
    if checked.get("data", controls.data) != controls.data:
        reset = dict.fromkeys(TIED_TO_DATA)
    elif checked.get("norm", controls.norm) != controls.norm:
        reset = {"eps": None}
    return replace(controls, **reset | checked)
