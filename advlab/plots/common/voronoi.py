"""The plane, coloured by whichever point is nearest."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go
from scipy.spatial import Voronoi

from advlab.core.arrays import Floats
from advlab.plots.common import style

_FAR_CORNERS = 40.0 * np.array([[-1, -1], [-1, 1], [1, -1], [1, 1]])  # they close every real cell
_GAP = np.full((1, 2), np.nan)


def region_traces(points: Floats, colors: Sequence[str], middle: Floats, extent: float) -> list[go.Scatter]:
    """Each point's Voronoi cell in its colour, with a border where two colours touch.

    The points lie within `extent` of `middle`. Of points that coincide, the first gives the colour.
    """
    sites, firsts = np.unique(np.round((points - middle) / extent, 4), axis=0, return_index=True)
    diagram = Voronoi(np.vstack([sites, _FAR_CORNERS]))
    places = np.vstack([diagram.vertices * extent + middle, _GAP])  # so that the number -1 lifts the pen
    tints = np.take(colors, firsts)
    outlines = defaultdict[str, list[int]](list)
    for site, tint in enumerate(tints.tolist()):
        cell = diagram.regions[diagram.point_region[site]]
        x, y = (diagram.vertices[cell] - sites[site]).T
        around = np.take(cell, np.argsort(np.arctan2(y, x)))
        outlines[tint] += [*around, around[0], -1]
    fills = [
        _trace(places[path], mode="none", fill="toself", fillcolor=tint) for tint, path in outlines.items()
    ]
    inner = np.flatnonzero(diagram.ridge_points.max(axis=1) < len(sites))
    one, other = tints[diagram.ridge_points[inner]].T
    ends = np.array(diagram.ridge_vertices)[inner[one != other]]
    borders = np.append(-1, np.column_stack([ends, np.full(len(ends), -1)]))
    line = {"color": style.translucent(style.NEUTRAL, 0.55), "width": 0.7}
    return [*fills, _trace(places[borders], mode="lines", line=line)]


def _trace(places: Floats, **options: object) -> go.Scatter:
    return go.Scatter(x=places[:, 0], y=places[:, 1], hoverinfo="skip", showlegend=False, **options)
