"""An attack on images: the originals, the one image that they become, and what was added to each."""

import textwrap
from collections.abc import Sequence

import numpy as np
import plotly.express as px
import plotly.graph_objects as go

from advlab.adversarial.geometry.reach import norm_of_moves
from advlab.adversarial.solution import Solution
from advlab.core.arrays import Floats
from advlab.core.checks import whole_number
from advlab.datasets import Dataset
from advlab.plots.common import style
from advlab.plots.common.meetings import class_positions, meetings, showcase

_GAP, _LINE = 0.2, 0.3  # below a tile, in tile heights: a margin, and the room for each line of its caption
_MOST_LINES = 4
_SHORT_CAPTION = 8  # characters that fit below a tile


def gallery_figure(data: Dataset, solution: Solution, *, count: int = 4) -> go.Figure:
    """One group a row: each original beside its change (grey is none), then their one image.

    Parameters
    ----------
    data, solution : Dataset, Solution
        Points with an `image_shape`, and an attack on them.
    count : int
        The most groups to show.
    """
    if data.image_shape is None:
        raise ValueError(f"{data.name} is not a set of images")
    found, positions = meetings(solution), class_positions(data)
    rows: list[list[tuple[Floats, str]]] = []
    for k in showcase(data, found)[: whole_number("count", count)]:
        members, center = found.members[k], found.centers[k]
        changes = center - data.X[members]
        rows.append([])
        for row, change, size in zip(
            members, changes, norm_of_moves(solution.norm, solution.reach).lengths(changes), strict=True
        ):
            rows[-1] += [(data.X[row], data.class_names[positions[row]]), (0.5 + change / 2, f"+ {size:.3g}")]
        rows[-1].append((center, "all become"))
    if rows:
        return image_sheet(rows, data.image_shape)
    return style.message("No images of different classes can meet at this ε.", height=120)


def tiles_figure(
    data: Dataset, rows: Sequence[int], *, across: int = 10, notes: Sequence[str] = ()
) -> go.Figure:
    """`notes`, one for each row, follow the names."""
    if data.image_shape is None or not len(rows):
        raise ValueError("there are no images to show")
    positions = class_positions(data)
    pairs = zip(rows, notes or [""] * len(rows), strict=True)
    tiles = [(data.X[row], data.class_names[positions[row]] + note) for row, note in pairs]
    if max(len(caption) for _, caption in tiles) > _SHORT_CAPTION:
        across = min(across, 6)
    return image_sheet([tiles[at : at + across] for at in range(0, len(tiles), across)], data.image_shape)


def image_sheet(rows: list[list[tuple[Floats, str]]], shape: tuple[int, ...], *, room: int = 11) -> go.Figure:
    """Each image above its caption, which is broken into lines of `room` characters."""
    height, width = shape[:2]
    lines = {
        caption: textwrap.wrap(caption, room, max_lines=_MOST_LINES, placeholder="…")
        for row in rows
        for _, caption in row
    }
    wide = max(map(len, lines)) > _SHORT_CAPTION
    down = round(height * (1 + _GAP + _LINE * max(map(len, lines.values()))))
    across, font = round(width * (1.45 if wide else 1.15)), {"size": 11} if wide else {}
    pixels = np.zeros((len(rows) * down, max(map(len, rows)) * across, 4), np.uint8)
    fig = style.figure(height=40 + 110 * len(rows))
    for r, row in enumerate(rows):
        for c, (values, caption) in enumerate(row):
            tile = pixels[r * down : r * down + height, c * across : c * across + width]
            tile[..., :3] = np.rint(255 * values.clip(0, 1)).reshape(height, width, -1)[..., :3]
            tile[..., 3] = 255
            x, y = c * across + (width - 1) / 2, r * down + height
            text = "<br>".join(map(style.plotly_text, lines[caption]))
            fig.add_annotation(text=text, x=x, y=y, yanchor="top", showarrow=False, font=font)
    fig.add_trace(px.imshow(pixels, binary_string=True).data[0].update(hoverinfo="skip", hovertemplate=None))
    return fig.update_xaxes(visible=False).update_yaxes(visible=False)
