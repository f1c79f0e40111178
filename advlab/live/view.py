"""What a live view is: its controls, a scene that stands still, and a frame for each position of them."""

import itertools
import json
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any, ClassVar, Literal, Self

from advlab.engine.work import Work

Position = Mapping[str, Any]  # a value for each control, by name
Fields = dict[str, Any]  # a message to the browser

_NEAREST = 6  # steps of the main slider that are prefetched before anything else
_NEAREST_OTHERS = 10
_MOST_PAGES = 10**9


@dataclass(frozen=True)
class Control:
    """One input of a view. `texts` say how each of its `steps` reads.

    The "main" control is the long slider with the Play button. "pills" choose any number of their steps.
    A "pager" counts from 0, stays out of the URL, and returns to 0 when another control moves.
    With `typed_up_to`, every number from 0 to there is a value too. `on_tabs` hides it on other tabs.
    A `stepped` main slider also has Step and Reset. A slider `on_stage` stands in the row of the tabs.
    A `seldom` control shows only while a link has moved it from its default.
    """

    name: str
    kind: Literal["main", "slider", "switch", "tabs", "pills", "pager"]
    steps: tuple[Any, ...]
    default: Any
    label: str = ""
    help: str = ""
    texts: tuple[str, ...] = ()
    symbol: str = ""
    typed_up_to: float | None = None
    on_tabs: tuple[str, ...] = ()
    stepped: bool = False
    on_stage: bool = False
    seldom: bool = False

    def checked(self, value: Any) -> Any:
        """`value`, or the default if it makes no sense. The browser applies the same rule."""
        number = isinstance(value, int | float)
        if self.kind == "pills":
            chosen = value if isinstance(value, list | tuple) else self.default
            return tuple(step for step in self.steps if step in chosen)
        if self.kind == "pager":
            return int(value) if number and 0 <= value <= _MOST_PAGES else 0
        if self.typed_up_to is not None and number and 0 <= value <= self.typed_up_to:
            return abs(float(value))
        return self.steps[self.steps.index(value)] if value in self.steps else self.default


class View(ABC):
    """One scene, which visitors share. `digest` must determine all that it shows.

    `compute` and `curves` are called often, and only ask their `Work` for results.
    `scene`, `frame` and `overview` are plain functions of their arguments, and run as tasks.
    """

    renderer: ClassVar[str]  # the folder in static/ that draws it
    premise = ""  # one line above the headline
    busy = "Working"  # the headline while a frame is missing
    first_seconds = 0.0  # the work that the source of frames gives one before anyone presses Go on
    heavy = False  # frames cost so much that only a few are prefetched

    digest: str
    id: str  # the browser's name for it: the digest, or that of a draft
    controls: tuple[Control, ...]  # the main slider first

    @abstractmethod
    def scene(self) -> Fields:
        """What stands still while the controls move."""

    @abstractmethod
    def compute(self, at: Position, work: Work) -> Any:
        """The result behind one frame."""

    @abstractmethod
    def frame(self, at: Position, result: Any) -> Fields:
        """What the browser shows of a result."""

    def curves(self, at: Position, work: Work) -> Any:
        """What is known so far along the main slider, if any pictures span it."""
        return None

    def overview(self, at: Position, curves: Any) -> Fields:
        """What the browser shows of the curves. It is drawn again as frames arrive."""
        return {}

    def edited(self, name: str, values: Position) -> Self:
        """The scene in the middle of an edit to the scene itself, under the id `name`."""
        return self

    @property
    def empty(self) -> bool:
        """Whether there is only a scene, and nothing to compute."""
        return False

    @property
    def main(self) -> Control:
        return self.controls[0]

    @property
    def axes(self) -> tuple[str, ...]:
        """The controls that a frame depends on. An overview depends on all but the main slider."""
        return tuple(control.name for control in self.controls)

    def position(self, values: Mapping[str, Any]) -> Position:
        return {control.name: control.checked(values.get(control.name)) for control in self.controls}

    def key(self, at: Position) -> Hashable:
        return tuple(at[name] for name in self.axes)

    def line(self, at: Position) -> Position:
        """The values that stay while the main slider moves."""
        return {name: value for name, value in at.items() if name != self.main.name}

    def along(self, at: Position, steps: Sequence[Any] | None = None) -> list[Position]:
        """`at`, with the main slider on each of its `steps`."""
        return [{**at, self.main.name: step} for step in (self.main.steps if steps is None else steps)]

    def ahead(self, at: Position) -> Iterator[Position]:
        """The positions that one slider can reach from `at`, the most useful first. They may repeat."""
        at = {**at, **{control.name: 0 for control in self.controls if control.kind == "pager"}}
        near, outline = _nearest(self.main, at), coarse_to_fine(self.main.steps)
        if self.heavy:
            yield from self.along(at, [*near[:2], *outline[:8]])
            return
        yield from [at, *self.along(at, near[:_NEAREST])]
        for control in self.controls:
            hidden = control.on_tabs and at["tab"] not in control.on_tabs
            if control.kind == "slider" and control.name in self.axes and not hidden:
                steps = [control.default, *_nearest(control, at)[:_NEAREST_OTHERS]]
                yield from ({**at, control.name: step} for step in steps)
        mixed = itertools.zip_longest(near, outline, fillvalue=outline[0])
        yield from self.along(at, list(itertools.chain(*mixed)))

    @cached_property
    def message(self) -> str:
        """The scene as the browser receives it."""
        shared = {name: getattr(self, name) for name in ("id", "premise", "busy", "axes")} | {
            "firstSeconds": self.first_seconds
        }
        controls = [asdict(control) for control in self.controls]
        return encode("scene", **shared, controls=controls, steps=self.main.steps, **self.scene())

    def frame_message(self, at: Position, **fields: Any) -> str:
        """A frame names its position, which is how the browser files it."""
        return encode("frame", **{name: at[name] for name in self.axes} | fields)


def encode(kind: str, **fields: Any) -> str:
    return json.dumps({"kind": kind, **fields}, separators=(",", ":"), allow_nan=False)


def coarse_to_fine(values: Sequence[Any]) -> list[Any]:
    """Every 2ᵏ-th value before those between them, so that a curve's shape shows early."""
    return [values[k] for k in sorted(range(len(values)), key=lambda k: -(k & -k or len(values)))]


def _nearest(control: Control, at: Position) -> list[Any]:
    value = at[control.name]
    steps = control.steps if value in control.steps else sorted((*control.steps, value))
    here = steps.index(value)
    return [steps[k] for k in sorted(range(len(steps)), key=lambda k: abs(k - here))[1:]]
