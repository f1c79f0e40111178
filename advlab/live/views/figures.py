"""What the views that show `advlab.plots` figures share."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any, Literal

import numpy as np
import plotly.graph_objects as go

from advlab.adversarial.solution import Solution
from advlab.engine.work import Work
from advlab.live.view import Fields, Position
from advlab.live.views.problem import ProblemView
from advlab.plots.common.orders import BUDGET_TITLE
from advlab.plots.common.sketch import Part, Sketch
from advlab.studies.grids import Grid

Exports = tuple[Sequence[Solution], Mapping[str, Sequence[Fields]]]  # the curve, and tables' rows by name
STAIRS = "Between two steps, the error is at least as high as the line."


@dataclass(frozen=True)
class Panel:
    """A place for a figure or a table. `description` is for screen readers and the Download menu.

    Its content is in the frame's `panels` under its `name`, or in the overview's if it is an `overview`.
    `width` is its share of a row. A "map" is a figure that shows before Plotly has loaded.
    """

    name: str
    title: str
    description: str
    width: float = 1
    kind: Literal["figure", "map", "table"] = "figure"
    overview: bool = False


class FigureView(ProblemView):
    """A frame has a `state`, a `title`, a `sentence` and `panels`, and maybe a `caveat` and a `note`.

    In words, ** marks bold text. An overview has `panels` and maybe a `note`.
    """

    renderer = "figures"
    layouts: Mapping[str, Sequence[Sequence[Panel]]]  # the rows on each tab; "" if there are no tabs

    def scene(self) -> Fields:
        layouts = {tab: [[*map(asdict, row)] for row in rows] for tab, rows in self.layouts.items()}
        return super().scene() | {"layouts": layouts}

    def exports(self, at: Position, work: Work) -> Exports:
        """What the Download menu offers of the results that `work` knows."""
        return (), {}

    def spanning(self, fig: go.Figure) -> Fields:
        """A figure against ε, for an overview."""
        return plain(on_slider_axis(fig, self.settings.grid))


def plain(fig: go.Figure | Sketch) -> Fields:
    """A figure as the browser takes it. The page gives it its theme and size."""
    fig = _sketch_of(fig).update_layout(template=None, height=None)
    # Plotly remembers a hidden trace by its uid, and otherwise by a place that another may take.
    names = [trace.name for trace in fig.data]
    for trace in fig.data:
        if trace.name and names.count(trace.name) == 1:
            trace.update(uid=f"trace{trace.name.encode().hex()}")
    return _json({"data": fig.data, "layout": fig.layout})


def on_slider_axis(fig: go.Figure | Sketch, grid: Grid) -> Sketch:
    """Give a figure against ε the slider's whole range, with the same width for each step."""
    fig, values = _sketch_of(fig), np.array(grid.values)
    for trace in fig.data:
        if "lines" in trace.get("mode", ""):
            _break_at_gaps(trace, grid.values)
    places = values
    if not np.allclose(np.diff(values), values[1], rtol=1e-6, atol=0):
        places = np.arange(len(values), dtype=float)
        for part in (*fig.data, *fig.layout.get("annotations", ())):
            if part.get("xref") != "paper":
                part["x"] = np.interp(part["x"], values, places)
        ticks = grid.spread(7)
        fig.update_layout(meta={"byIndex": True}).update_xaxes(
            tickvals=np.interp(ticks, values, places),
            ticktext=[f"{tick:g}" for tick in ticks],
            title_text=f"{BUDGET_TITLE} (uneven steps)",
        )
    return fig.update_xaxes(range=[-0.02 * places[-1], 1.02 * places[-1]])


def _break_at_gaps(trace: Part, steps: Sequence[float]) -> None:
    """A line joins only neighbouring steps, so that it says nothing of one that is not solved."""
    solved = np.searchsorted(steps, trace["x"])
    gaps = np.flatnonzero(np.diff(solved) > 1) + 1

    def widened(value: Any) -> Any:
        """With one more point in each gap."""
        if isinstance(value, dict):
            return {name: widened(each) for name, each in value.items()}
        return (
            np.insert(np.array(value, object), gaps, np.array(None))
            if np.shape(value) == solved.shape
            else value
        )

    trace.update(widened(trace))
    trace["x"][gaps + np.arange(len(gaps))] = np.take(steps, solved[gaps] - 1)
    trace["x"] = trace["x"].astype(float)
    if len(gaps) and trace.get("fill"):  # Plotly would shade up to a slope across each gap
        trace["fill"] = "none"


def _sketch_of(fig: go.Figure | Sketch) -> Sketch:
    return fig if isinstance(fig, Sketch) else Sketch(fig.layout.to_plotly_json()).add_traces(fig.data)


def _json(value: Any) -> Any:
    """Without the properties that are not set, and with null for a gap in a line."""
    if isinstance(value, np.ndarray) and value.dtype.kind in "iuf" and not np.isnan(value).any():
        return value.tolist()
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {name: _json(each) for name, each in value.items() if each is not None and not _is_empty(each)}
    if isinstance(value, list | tuple):
        return [each if type(each) is str else _json(each) for each in value]
    return None if value != value else value


def _is_empty(value: Any) -> bool:
    return isinstance(value, dict) and not value


def filling_note(done: int, steps: int) -> str:
    """Says that a curve has points for only some of the slider's steps."""
    return "" if done >= steps else f"**{done} of {steps} steps** are solved so far."


def effort_note(solution: Solution) -> str:
    """Says that an optimal attack is not known to be the one of least effort."""
    if solution.least_effort or not solution.converged:
        return ""
    return "The attack is optimal, but its effort is not yet proven the least."
