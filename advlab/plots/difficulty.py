"""The probabilities of the least cross-entropy, which rank points by how hard they are to defend."""

import numpy as np
import plotly.graph_objects as go

from advlab.core.arrays import Floats, Ints
from advlab.datasets import Dataset
from advlab.plots.common import style
from advlab.plots.common.meetings import class_positions, row_names
from advlab.plots.flat import class_traces, flat_figure, marker_pixels
from advlab.plots.projection import Projection

_TIE_DIGITS = 4  # beyond these, two probabilities differ by the solver's tolerance


def hardest_first(probabilities: Floats) -> Ints:
    return np.argsort(probabilities.round(_TIE_DIGITS), kind="stable")


def difficulty_map(data: Dataset, view: Projection, probabilities: Floats, *, height: int = 440) -> go.Figure:
    """Each point's area grows with the probability that it loses."""
    points = view(data.X)
    sizes = marker_pixels(len(points)) * np.sqrt(0.3 + 5 * (1 - probabilities).clip(0))
    return flat_figure(view, points, height).add_traces(_marks(data, points, probabilities, sizes))


def ranking_figure(data: Dataset, probabilities: Floats, *, height: int = 440) -> go.Figure:
    """The probabilities in rising order."""
    count = len(probabilities)
    points = np.column_stack([np.argsort(hardest_first(probabilities)) + 1, probabilities])
    fig = style.figure("rank, from the hardest to defend", "probability of the right label", height=height)
    fig.add_traces(_marks(data, points, probabilities, np.full(count, marker_pixels(count))))
    fig.update_xaxes(range=(0.5 - 0.02 * count, 0.5 + 1.02 * count), dtick=1 if count < 10 else None)
    return fig.update_yaxes(tickformat=".0%", range=(-0.02, 1.04))


def _marks(data: Dataset, points: Floats, probabilities: Floats, sizes: Floats) -> list[go.Scatter]:
    rows, positions = np.arange(len(points)), class_positions(data)
    names = [style.plotly_text(name) for name in data.class_names]
    ranks = np.argsort(hardest_first(probabilities)) + 1
    texts = np.array(
        [
            f"Point {style.plotly_text(str(row))} of class {names[k]}<br>"
            f"right with a probability of {style.percent(share)}<br>rank {rank}"
            for row, k, share, rank in zip(row_names(data), positions, probabilities, ranks, strict=True)
        ]
    )
    traces = class_traces(data, points, rows)
    for position, trace in enumerate(traces):
        own = rows if len(traces) == 1 else rows[positions == position]
        trace.update(hovertext=texts[own], marker={"size": sizes[own].round(1), "line": {"width": 0}})
    return traces
