"""A network in training: its losses under attack above their floors, and what the attack does to it."""

from collections.abc import Mapping, Sequence

import numpy as np
import plotly.graph_objects as go

from advlab.core.arrays import Floats, Ints
from advlab.datasets import Dataset
from advlab.plots.common import style
from advlab.plots.flat import strokes
from advlab.plots.gallery import image_sheet

# Apart from the first classes' colours, so that no run is taken for a class.
_COLORS = {"ordinary": style.NEUTRAL, "adversarial": "#AA4499"}
_REFUTING = "#E5484D"
_QUIET = {"showlegend": False, "hoverinfo": "skip"}
_PLAIN = {"opacity": 1, "line": {"width": 0}}  # Plotly styles markers of several sizes as bubbles


def learning_figure(
    steps: Sequence[int],
    curves: Mapping[str, Sequence[float]],
    chosen: str,
    floor: float | None,
    *,
    top: float,
    share: bool,
    refuting: float | None = None,
) -> go.Figure:
    """One loss for each kind of training, above its `floor`. The loss is a `share`, or else in nats.

    The `steps` are evenly spaced, like the slider's notches, and the `curves` reach as far as the run has.
    `refuting` is the `chosen` network's loss on the optimal attack's points, at the curves' end.
    """
    fig = style.figure("training steps (uneven)")
    names, reached = [*map(str, steps)], len(curves[chosen])
    text = style.percent_down if share else style.nats_down
    tips = [
        [f"step {names[k]}", *(f"{name}: at least {text(values[k])}" for name, values in curves.items())]
        for k in range(reached)
    ]
    if refuting is not None:
        tips[-1].append(f"{chosen}, on the optimal attack’s points: {text(refuting)}")
    if floor is not None:
        fig.add_scatter(
            x=[names[0], names[-1]],
            y=[floor, floor],
            name=f"Bound: {style.plotly_text(text(floor))}",
            mode="lines",
            line={"color": style.ACCENT, "width": 3},
            fill="tozeroy",
            fillcolor=style.translucent(style.ACCENT, 0.14),
            hoverinfo="skip",
        )
    for name, values in curves.items():
        latest = style.plotly_text(text(values[-1]))
        fig.add_scatter(
            x=names[:reached],
            y=list(values),
            name=f"{name.capitalize()}: ≥ {latest}{' ↑' if values[-1] > 1.001 * top else ''}",
            mode="lines",
            line={"color": _COLORS[name], "width": 2.6 if name == chosen else 1.3},
            **(style.shared_tips(tips) if name == chosen else {"hoverinfo": "skip"}),
        )
        end, dot = {"x": [names[reached - 1]], "y": values[-1:]}, {"size": 9 if name == chosen else 6}
        fig.add_scatter(**end, mode="markers", marker=dot | {"color": _COLORS[name]}, **_QUIET)
    if refuting is not None:
        fig.add_scatter(
            x=[names[reached - 1]] * 2,
            y=[curves[chosen][-1], min(refuting, top)],
            mode="lines+markers",
            line={"color": _REFUTING, "width": 1.5, "dash": "dot"},
            marker={"symbol": "x", "size": [0, 11], **_PLAIN},
            cliponaxis=False,
            **_QUIET,
        )
    ticks = [name for name in names if name in ("0", "10", "100", names[-1])]
    ends = -0.03 * len(names), 1.02 * len(names)
    fig.update_xaxes(type="category", categoryarray=names, tickvals=ticks, range=ends, tickangle=0)
    fig.update_yaxes(tickformat=".0%" if share else None, range=(-0.02 * top, 1.03 * top))
    # A fixed margin holds three entries, so that the axes stand still while the numbers change.
    legend = {"orientation": "v", "itemclick": False, "itemdoubleclick": False, "traceorder": "reversed"}
    return fig.update_layout(hovermode="x", legend=legend, margin={"t": 74})


def add_moves(fig: go.Figure, origins: Floats, places: Floats, *, refuting: bool) -> None:
    """Lines from flat `origins` to the `places` where they are classed wrongly."""
    color = _REFUTING if refuting else style.translucent(style.NEUTRAL, 0.55)
    paths = strokes(np.stack([origins, places], axis=1))
    fig.add_scatter(**paths, mode="lines", line={"color": color, "width": 1.3 if refuting else 0.7}, **_QUIET)
    if refuting:
        cross = {"symbol": "x", "size": 7, "color": color}
        fig.add_scatter(x=places[:, 0], y=places[:, 1], mode="markers", marker=cross, **_QUIET)


def examples_figure(
    data: Dataset, rows: Ints, labels: Ints, places: Floats, answers: Ints, *, across: int = 6
) -> go.Figure:
    """Images in `rows`, each above its attacked copy and the network's answer to that."""
    assert data.image_shape is not None
    names = data.class_names
    originals = [(data.X[row], names[label]) for row, label in zip(rows, labels, strict=True)]
    attacked = [
        (place, f"{'✓' if answer == label else '✗'} {names[answer]}")
        for place, answer, label in zip(places, answers, labels, strict=True)
    ]
    sheet = [tiles[at : at + across] for at in range(0, len(rows), across) for tiles in (originals, attacked)]
    return image_sheet(sheet, data.image_shape).update_layout(margin={"t": 8})
