"""The conflict graph, in the form that the kernels read."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from advlab.adversarial.conflicts.asking import answerer
from advlab.adversarial.conflicts.pairs import Conflicts
from advlab.adversarial.problem import Problem
from advlab.core.arrays import Floats, Ints
from advlab.core.errors import Stopped
from advlab.core.jit import kernel
from advlab.core.progress import Monitor
from advlab.core.threads import run_pieces

_ALWAYS_A_TABLE = 1200**2
_TABLE_CELLS_AN_ENTRY = 3
_QUICK_FEATURES = 32
_CELLS_A_PIECE = 2**23
_NEIGHBOURS_A_PIECE = 2**19


class Graph(NamedTuple):
    """Only points with a conflict are vertices; `points` holds their rows in X.

    The neighbours of v are `neighbours[starts[v]:starts[v + 1]]`. Their squared distances are in `table`
    (inf without a conflict) if the graph is small or dense, and otherwise in `squared`. The other is empty.
    If both are, `X` is not: distances are measured on demand, and the neighbours may be a sample.
    """

    points: Ints
    labels: Ints
    starts: Ints
    neighbours: Ints
    squared: Floats
    table: Floats
    limit: float
    ball_test: int
    width: int
    X: Floats
    scale: float
    answerer: Ints


def build_graph(
    problem: Problem, conflicts: Conflicts, monitor: Monitor, *, on_demand: bool = False
) -> Graph:
    """Raises `Stopped` if the conflicts are incomplete, or the monitor ends the work.

    With `on_demand`, a graph that is too large for a table stores no distances, if measuring is quicker.
    """
    if not conflicts.complete:
        raise Stopped("stopped before every pair of points was compared")
    degrees = np.zeros(len(problem.X), np.int64)
    for first, second, _ in conflicts.blocks:
        np.add.at(degrees, first, 1)
        np.add.at(degrees, second, 1)
    points = np.flatnonzero(degrees)
    vertices = (np.cumsum(degrees > 0) - 1).astype(np.int32)
    starts = np.concatenate([[0], np.cumsum(degrees[points])])
    size, entries = len(points), int(starts[-1])
    tabled = size**2 <= max(_ALWAYS_A_TABLE, _TABLE_CELLS_AN_ENTRY * entries)
    on_demand = on_demand and not tabled and problem.X.shape[1] <= _QUICK_FEATURES
    graph = Graph(
        points=points,
        labels=problem.labels[points],
        starts=starts,
        neighbours=np.empty(entries, np.int32),
        squared=np.empty(0 if tabled or on_demand else entries),
        table=np.empty((size, size) if tabled else (0, 0)),
        limit=problem.limit,
        ball_test=problem.ball_test,
        width=min(problem.width, int(degrees.max()) + 1),
        X=problem.X if on_demand else problem.X[:0],
        scale=problem.kernel_scale,
        answerer=answerer(problem, points),
    )
    if not run_pieces([_fill(graph, conflicts, vertices)], monitor):
        raise Stopped("stopped before the conflicts were sorted")
    return graph


def sampled_graph(problem: Problem, points: Ints, conflicts: Conflicts) -> Graph:
    """The graph on `points`, in which the first of each pair has the second as a neighbour."""
    vertices = np.zeros(len(problem.X), np.int64)
    vertices[points] = np.arange(len(points))
    lists = *neighbour_lists(vertices, len(points), conflicts), np.empty(0), np.empty((0, 0))
    shape = problem.limit, problem.ball_test, problem.width
    measuring = problem.X, problem.kernel_scale, answerer(problem, points)
    return Graph(points, problem.labels[points], *lists, *shape, *measuring)


def neighbour_lists(vertices: Ints, size: int, conflicts: Conflicts) -> tuple[Ints, Ints]:
    """The `starts` and `neighbours` of a graph whose vertex for each row is in `vertices`."""
    first, second = conflicts.pairs()
    keys = np.sort(vertices[first].astype(np.int64) * size + vertices[second])
    return np.searchsorted(keys, np.arange(size + 1) * size), (keys % max(size, 1)).astype(np.int32)


def _fill(graph: Graph, conflicts: Conflicts, vertices: Ints) -> Iterator[None]:
    cells = graph.table.reshape(-1)
    for at in range(0, len(cells), _CELLS_A_PIECE):
        cells[at : at + _CELLS_A_PIECE] = np.inf
        yield
    filled = graph.starts[:-1].copy()
    for first, second, squared in conflicts.blocks:
        _insert(graph, vertices[first], vertices[second], squared, filled)
        yield


def pieces_of(graph: Graph, vertices: Ints) -> list[slice]:
    """Runs of `vertices` whose neighbours a kernel gets through in a few milliseconds."""
    work = np.cumsum(graph.starts[vertices + 1] - graph.starts[vertices] + 50)
    if len(work) == 0 or work[-1] <= _NEIGHBOURS_A_PIECE:
        return [slice(0, len(work))]
    cuts = np.searchsorted(work, np.arange(0, work[-1], _NEIGHBOURS_A_PIECE)).tolist()
    return [slice(*ends) for ends in pairwise([*cuts, len(work)])]


@kernel
def _insert(graph: Graph, first: Ints, second: Ints, squared: Floats, filled: Ints) -> None:
    neighbours, table, stored = graph.neighbours, graph.table, graph.squared
    for k in range(len(first)):
        a, b = first[k], second[k]
        neighbours[filled[a]], neighbours[filled[b]] = b, a
        if len(table):
            table[a, b] = table[b, a] = squared[k]
        elif len(stored):
            stored[filled[a]] = stored[filled[b]] = squared[k]
        filled[a] += 1
        filled[b] += 1
