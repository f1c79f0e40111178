"""Kernels that count the groups in the plane by moving a ball, without visiting any of them.

If a ball holds t_c points of class c, the coefficient of z^k in Π (1 + t_c z) counts its groups of order k.
Each group belongs to one *anchor* among its members. The ball starts where the anchor alone holds it and
slides along the anchor. The groups counted are those at the start, and those that a lower point brings in.
"""

import math
from typing import NamedTuple

import numpy as np

from advlab.adversarial.conflicts.graph import Graph
from advlab.adversarial.geometry.norms import DISC
from advlab.core.arrays import Bools, Floats, Index, Ints
from advlab.core.jit import inner_kernel, kernel

_WORK_A_PIECE = 2_000_000
WORK_A_NEIGHBOUR = 12  # besides one for each order
_ROUNDING = 2e-15  # bounds the error of a sine or cosine that is computed here from well-conditioned parts
_LEAVES, _ENTERS, _COUNTS = 0, 1, 2  # what a point does at the ball's rim; one that counts also enters


class Sweep(NamedTuple):
    """`counts[j, k]` is the number of groups of order k + 1 within the squared radius `limits[j]`."""

    places: Floats  # of the graph's vertices
    scale: float
    shape: int
    tilt: float  # the angle of the direction that a disc's sweep calls down
    limits: Floats
    modulus: int  # of all the arithmetic, or 0 for none
    counts: Ints
    in_doubt: Bools  # for each limit, whether rounding could have changed its counts
    tallies: Ints  # the points of each class in the ball
    product: Ints  # the polynomial's coefficients


@inner_kernel
def _reduced(sweep: Sweep, value: int) -> int:
    return value % sweep.modulus if sweep.modulus else value


@inner_kernel
def _start(sweep: Sweep) -> None:
    """Work out the product from the tallies."""
    product = sweep.product
    for k in range(len(product)):
        product[k] = k == 0
    for tally in sweep.tallies:
        if tally:
            for k in range(len(product) - 1, 0, -1):
                product[k] = _reduced(sweep, product[k] + tally * product[k - 1])


@inner_kernel
def _count_all(sweep: Sweep, j: int) -> None:
    for k, groups in enumerate(sweep.product):
        sweep.counts[j, k] = _reduced(sweep, sweep.counts[j, k] + groups)


@inner_kernel
def _cross(sweep: Sweep, j: int, label: int, event: Index) -> None:
    """A point crosses the rim. Dividing by its class's factor gives the groups that it is part of."""
    product, counts, tally = sweep.product, sweep.counts[j], sweep.tallies[label]
    change, counted, groups = 1 - 2 * (event == _LEAVES), event == _COUNTS, product[0]
    for k in range(1, len(product)):
        larger = _reduced(sweep, product[k] - tally * groups)
        product[k] = _reduced(sweep, product[k] + change * groups)
        counts[k] = _reduced(sweep, counts[k] + counted * groups)
        groups = larger
    sweep.tallies[label] += change


@inner_kernel
def _within(sweep: Sweep, j: int, a: float, b: float) -> bool:
    """The arithmetic of `measure_pairs`, so that ties fall as they do in the walk."""
    length = (a - b) * sweep.scale
    return bool(length * length <= 4 * sweep.limits[j])


@inner_kernel
def _slide_square(sweep: Sweep, j: int, anchor: int, others: Ints, labels: Ints, inside: Ints) -> None:
    """The anchor is a group's leftmost member. The square starts on top of it and slides down.

    `others` are the neighbours to its right, highest first.
    """
    x, y, size, above = sweep.places[:, 0], sweep.places[:, 1], 0, 0
    for other in others:
        if _within(sweep, j, x[other], x[anchor]) and _within(sweep, j, y[other], y[anchor]):
            inside[size] = other
            size += 1
            if y[other] >= y[anchor]:
                sweep.tallies[labels[other]] += 1
                above += 1
    _start(sweep)
    _count_all(sweep, j)
    top = 0
    for lowest in inside[above:size]:
        while not _within(sweep, j, y[inside[top]], y[lowest]):
            _cross(sweep, j, labels[inside[top]], np.int64(_LEAVES))
            top += 1
        _cross(sweep, j, labels[lowest], np.int64(_COUNTS))


@inner_kernel
def _take_bearings(sweep: Sweep, anchor: int, others: Ints, bearings: Floats) -> None:
    """Half the scaled distance to each neighbour, and its direction's parts to the right and downwards."""
    cosine, sine = math.cos(sweep.tilt), math.sin(sweep.tilt)
    for k, other in enumerate(others):
        x = sweep.places[other, 0] - sweep.places[anchor, 0]
        y = sweep.places[other, 1] - sweep.places[anchor, 1]
        longer = max(abs(x), abs(y))
        if longer == 0:  # of equal points, the first is the anchor
            bearings[k, 0] = -1.0 if other > anchor else np.inf
            continue
        x, y = x / longer, y / longer
        length = math.sqrt(x * x + y * y)
        bearings[k, 0] = longer * sweep.scale * length / 2
        bearings[k, 1], bearings[k, 2] = (x * cosine + y * sine) / length, (x * sine - y * cosine) / length


@inner_kernel
def _find_crossings(
    sweep: Sweep, j: int, side: int, bearings: Floats, labels: Ints, turns: Floats, events: Ints
) -> int:
    """The disc hangs from the anchor and swings a quarter turn to one side. Tallies where it starts.

    Each crossing gets a number that rises with the angle and a bound on its error, in the rows of `turns`.
    """
    radius, size = math.sqrt(sweep.limits[j]), 0
    for k in range(len(labels)):
        half = bearings[k, 0]
        if half < 0:
            sweep.tallies[labels[k]] += 1
        if half < 0 or half > radius * (1 + _ROUNDING):
            continue
        # The neighbour is inside while the centre's bearing differs from its own by at most this angle.
        cosine = half / radius
        sine = math.sqrt(max((1 - cosine) * (1 + cosine), _ROUNDING))
        error = _ROUNDING * (1 + 1 / sine)
        across, down = side * bearings[k, 1], bearings[k, 2]
        sweep.tallies[labels[k]] += down > cosine
        if min(1 - cosine, abs(down), abs(down - cosine)) <= 2 * _ROUNDING:
            sweep.in_doubt[j] = True
        for way in (-1, 1):
            out, low = across * cosine + way * down * sine, down * cosine - way * across * sine
            if low > 0 and abs(out) <= error:
                sweep.in_doubt[j] = True
            turns[0, size], turns[1, size] = out - low, error
            events[size] = 4 * labels[k] + (way < 0) * (1 + (down > 0))
            size += (out > 0) & (low > -0.01)  # a little past the quarter, where nothing counts any more
    return size


@inner_kernel
def _swing_disc(sweep: Sweep, j: int, turns: Floats, events: Ints, order: Ints) -> None:
    """A group belongs to the lowest disc that holds it, and its anchor is the higher point that it hangs on.

    Crossings of one kind commute. So only the order of one that counts and one that does not can be in doubt.
    """
    counted_until = others_until = -np.inf
    for k in order:
        turn, error, event = turns[0, k], turns[1, k], events[k] & 3
        if turn - error <= (others_until if event == _COUNTS else counted_until):
            sweep.in_doubt[j] = True
        if event == _COUNTS:
            counted_until = max(counted_until, turn + error)
        else:
            others_until = max(others_until, turn + error)
        _cross(sweep, j, events[k] >> 2, event)


@kernel
def advance(graph: Graph, sweep: Sweep, anchors: Ints, task: int) -> int:
    """One piece of work. The tasks are each anchor at each limit, and the result is the next one."""
    work, budgets = 0, len(sweep.limits)
    while work < _WORK_A_PIECE and task < len(anchors) * budgets:
        anchor = anchors[task // budgets]
        neighbours = graph.neighbours[graph.starts[anchor] : graph.starts[anchor + 1]]
        size = len(neighbours)
        others, labels, events = (
            np.empty(size, np.int64),
            np.empty(size, np.int64),
            np.empty(2 * size, np.int64),
        )
        bearings, turns = np.empty((size, 3)), np.empty((2, 2 * size))
        if sweep.shape == DISC:
            for k in range(size):
                labels[k] = graph.labels[neighbours[k]]
            _take_bearings(sweep, anchor, neighbours, bearings)
        else:
            size = 0
            for other in neighbours:
                if (sweep.places[other, 0], other) > (sweep.places[anchor, 0], anchor):
                    events[size], turns[0, size] = other, -sweep.places[other, 1]
                    size += 1
            for k, at in enumerate(np.argsort(turns[0, :size])):
                others[k] = events[at]
        for j in range(task % budgets, budgets):
            if sweep.shape == DISC:
                for side in (1, -1):
                    sweep.tallies.fill(0)
                    crossings = _find_crossings(sweep, j, side, bearings, labels, turns, events)
                    _start(sweep)
                    if side == 1:
                        _count_all(sweep, j)
                    _swing_disc(sweep, j, turns, events, np.argsort(turns[0, :crossings]))
            else:
                sweep.tallies.fill(0)
                _slide_square(sweep, j, anchor, others[:size], graph.labels, events)
            task += 1
            work += (size + 10) * (WORK_A_NEIGHBOUR + graph.width) + len(sweep.tallies)
            if work >= _WORK_A_PIECE:
                break
    return task
