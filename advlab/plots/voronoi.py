"""The plane, coloured by whichever point is nearest."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go
from scipy.spatial import Voronoi

from advlab.core.arrays import Floats
from advlab.plots import style

_FAR_CORNERS = 40.0 * np.array([[-1, -1], [-1, 1], [1, -1], [1, 1]])  # they close every real cell
_GAP = np.full((1, 2), np.nan)


def region_traces(points: Floats, colors: Sequence[str], middle: Floats, extent: float) -> list[go.Scatter]:
    """Each point's Voronoi cell in its colour, with a border where two colours touch.

    The points lie within `extent` of `middle`. Of points that coincide, the first gives the colour.
    """
    sites, firsts = np.unique(np.round((points - middle) / extent, 4), axis=0, return_index=True)
    diagram = Voronoi(np.vstack([sites, _FAR_CORNERS]))
    corners = diagram.vertices * extent + middle
    cells: dict[str, list[Floats]] = defaultdict(list)
    for site, first in enumerate(firsts):
        ring = diagram.regions[diagram.point_region[site]]
        offsets = diagram.vertices[ring] - sites[site]
        ring = np.take(ring, np.argsort(np.arctan2(offsets[:, 1], offsets[:, 0])))
        cells[colors[first]] += [corners[np.append(ring, ring[0])], _GAP]
    borders = [_GAP]
    for (one, other), ends in zip(diagram.ridge_points, diagram.ridge_vertices, strict=True):
        if max(one, other) < len(sites) and colors[firsts[one]] != colors[firsts[other]]:
            borders += [corners[ends], _GAP]
    fills = [_trace(rings, mode="none", fill="toself", fillcolor=color) for color, rings in cells.items()]
    line = {"color": style.translucent(style.NEUTRAL, 0.55), "width": 0.7}
    return [*fills, _trace(borders, mode="lines", line=line)]


def _trace(pieces: list[Floats], **options: object) -> go.Scatter:
    x, y = np.vstack(pieces).T
    return go.Scatter(x=x, y=y, hoverinfo="skip", showlegend=False, **options)
