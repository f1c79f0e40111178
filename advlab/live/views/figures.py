"""What the views that show `advlab.plots` figures share."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Literal

import numpy as np
import plotly.graph_objects as go
from plotly.io.json import to_json_plotly

from advlab.adversarial.solution import Solution
from advlab.engine.work import Work
from advlab.live.view import Fields, Position
from advlab.live.views.problem import ProblemView
from advlab.plots.common.orders import BUDGET_TITLE
from advlab.studies.grids import Grid

Exports = tuple[Sequence[Solution], Mapping[str, Sequence[Fields]]]  # the curve, and tables' rows by name
STAIRS = "Between two steps, the error is at least as high as the line."
_BY_POINT = (
    "hovertext",
    "marker.symbol",
    "marker.size",
    "marker.line.width",
    "error_y.array",
    "error_y.arrayminus",
)


@dataclass(frozen=True)
class Panel:
    """A place for a figure or a table. `description` is for screen readers and the Download menu.

    Its content is in the frame's `panels` under its `name`, or in the overview's if it is an `overview`.
    `width` is its share of a row. A row `below` the first screen is drawn when the controls rest.
    """

    name: str
    title: str
    description: str
    width: float = 1
    kind: Literal["figure", "table"] = "figure"
    overview: bool = False
    below: bool = False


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


def plain(fig: go.Figure) -> Fields:
    """A figure as the browser takes it. The page gives it its theme and size."""
    fig.layout.template = None
    spec = json.loads(to_json_plotly(fig.to_plotly_json()))
    spec["layout"].pop("height", None)
    # Plotly remembers a hidden trace by its uid, and otherwise by a place that another may take.
    names = [trace.get("name") for trace in spec["data"]]
    for trace, name in zip(spec["data"], names, strict=True):
        if name and names.count(name) == 1:
            trace["uid"] = f"trace{name.encode().hex()}"
    return spec


def on_slider_axis(fig: go.Figure, grid: Grid) -> go.Figure:
    """Give a figure against ε the slider's whole range, with the same width for each step."""
    values = places = np.array(grid.values)
    for trace in fig.data:
        if "lines" in (trace.mode or ""):
            _break_at_gaps(trace, grid.values)
    if not np.allclose(np.diff(values), values[1], rtol=1e-6, atol=0):
        places = np.arange(len(values), dtype=float)
        for trace in fig.data:
            trace.x = np.interp(trace.x, values, places)
        for note in fig.layout.annotations:
            note.x = note.x if note.xref == "paper" else np.interp(note.x, values, places)
        ticks = grid.spread(7)
        fig.update_layout(meta={"byIndex": True}).update_xaxes(
            tickvals=np.interp(ticks, values, places),
            ticktext=[f"{tick:g}" for tick in ticks],
            title_text=f"{BUDGET_TITLE} (uneven steps)",
        )
    return fig.update_xaxes(range=[-0.02 * places[-1], 1.02 * places[-1]])


def _break_at_gaps(trace: go.Scatter, steps: Sequence[float]) -> None:
    """A line joins only neighbouring steps, so that it says nothing of one that is not solved."""
    solved = np.searchsorted(steps, trace.x)
    gaps = np.flatnonzero(np.diff(solved) > 1) + 1
    if not len(gaps):
        return
    copied = np.insert(np.arange(len(solved)), gaps, gaps)
    for name in _BY_POINT:
        if isinstance(values := trace[name], tuple):
            trace[name] = [values[k] for k in copied]
    trace.x = np.insert(np.array(trace.x, float), gaps, np.take(steps, solved[gaps] - 1)).tolist()
    trace.y = np.insert(np.array(trace.y, float), gaps, np.nan).tolist()


def filling_note(done: int, steps: int) -> str:
    """Says that a curve has points for only some of the slider's steps."""
    return "" if done >= steps else f"**{done} of {steps} steps** are solved so far."


def effort_note(solution: Solution) -> str:
    """Says that an optimal attack is not known to be the one of least effort."""
    if solution.least_effort or not solution.converged:
        return ""
    return "The attack is optimal, but its effort is not yet proven the least."
