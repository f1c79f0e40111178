"""A k-d tree that finds the points of other classes within 2ε of a point, for data with few wide features."""

from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np

from advlab.adversarial.geometry.distances import squared_distance
from advlab.adversarial.geometry.norms import ASKED, EUCLIDEAN
from advlab.adversarial.problem import Problem
from advlab.core.arrays import Floats, Ints
from advlab.core.jit import inner_kernel, kernel
from advlab.core.progress import Monitor
from advlab.core.simd import larger
from advlab.core.threads import run_pieces

_WORK_A_PIECE = 2**23  # features compared
_PAIRS_A_PIECE = 2**17
_ROWS_A_TASK = 2048
_FEW_POINTS, _BETWEEN_PAUSES = 1200, 20_000  # the first stay in the cache in any order
_LARGEST_LEAF = 128
_MIXED = -1
MOST_FEATURES = 32


class Tree(NamedTuple):
    """Node k has the children 2k and 2k + 1, and holds `points[first[k]:last[k]]`. The root is node 1."""

    points: Ints
    labels: Ints
    features: Ints
    coordinates: Floats  # (features, points)
    first: Ints
    last: Ints
    low: Floats
    high: Floats
    pure: Ints  # the node's only class, or _MIXED


class TreeSearch:
    uses_every_core = False

    def __init__(self, problem: Problem, features: Ints) -> None:
        self._problem, self._features = problem, features

    def prepare(self) -> Iterator[None]:
        yield from ()

    def tasks(self, rows: Ints | None, columns: Ints) -> Iterator[Iterator[tuple[Ints, Ints, Floats]] | None]:
        """Tasks that yield the pairs, between Nones for a pause. Without rows, those among the columns."""
        tree = yield from self.build(columns.astype(np.int32))
        queries = tree.points if rows is None else rows.astype(np.int32)
        for top in range(0, len(queries), _ROWS_A_TASK):
            yield self._query(tree, queries[: top + _ROWS_A_TASK], top, rows is None)

    def build(self, points: Ints) -> Generator[None, None, Tree]:
        """It puts `points` in the leaves' order."""
        count, width = len(points), len(self._features)
        depth = ((count - 1) // min(16 + 7 * width, _LARGEST_LEAF)).bit_length()
        first, last = np.zeros((2, 2 << depth), np.int64)
        low, high = np.empty((2, 2 << depth, width))
        labels, pure = np.empty(count, np.int32), np.empty(2 << depth, np.int32)
        coordinates, last[1] = np.empty((width, count)), count
        tree = Tree(points, labels, self._features, coordinates, first, last, low, high, pure)
        for level in range(depth):
            _split_level(tree, self._problem.X, 1 << level)
            if count > _BETWEEN_PAUSES:
                yield
        _find_boxes(tree, self._problem.X, self._problem.labels)
        return tree

    def _query(self, tree: Tree, rows: Ints, at: int, later: bool) -> Iterator[tuple[Ints, Ints, Floats]]:
        problem, size = self._problem, len(tree.points)
        room = min(size + _PAIRS_A_PIECE, size * (len(rows) - at))
        first, second, squared = np.empty(room, np.int32), np.empty(room, np.int32), np.empty(room)
        metric = problem.kernel_scale, problem.ball_test == EUCLIDEAN, 4 * problem.limit
        scratch = np.empty(64, np.int64), np.empty(_LARGEST_LEAF), np.empty(len(tree.features))
        while at < len(rows):
            at, count = _query(
                tree, problem.X, problem.labels, rows, at, later, *metric, first, second, squared, *scratch
            )
            if problem.ball_test != ASKED:
                yield first[:count].copy(), second[:count].copy(), squared[:count].copy()
                continue
            found = np.column_stack([first[:count], second[:count]])
            for pairs in np.array_split(found, 1 + 8 * count * problem.X.shape[1] // _WORK_A_PIECE):
                radii = problem.geometry.squared_radii(problem.X, pairs, problem.scale)
                fits = radii <= problem.limit
                yield pairs[fits, 0], pairs[fits, 1], 4 * radii[fits]


def in_spatial_order(problem: Problem, monitor: Monitor) -> tuple[Problem, Ints]:
    """The problem with near points in near rows, so that its kernels stay in the cache; and those rows."""
    rows, features = np.arange(len(problem.X), dtype=np.int32), np.arange(problem.X.shape[1])
    if len(rows) <= _FEW_POINTS or len(features) > MOST_FEATURES:
        return problem, rows
    run_pieces([TreeSearch(problem, features).build(rows)], monitor)
    return problem.subset(rows), rows


@inner_kernel
def _select(keys: Floats, points: Ints, first: int, last: int, middle: int) -> None:
    """Hoare's selection: no key before `middle` ends up larger than one from there on."""
    while first < last:
        pivot, i, j = keys[middle], first, last
        while i <= j:
            while keys[np.uint64(i)] < pivot:
                i += 1
            while keys[np.uint64(j)] > pivot:
                j -= 1
            if i <= j:
                keys[i], keys[j], points[i], points[j] = keys[j], keys[i], points[j], points[i]
                i, j = i + 1, j - 1
        first, last = i if j < middle else first, j if middle < i else last


@kernel
def _split_level(tree: Tree, X: Floats, nodes: int) -> None:
    """Halve each node along the feature that varies most, judged on a sample."""
    points, keys = tree.points, tree.coordinates[0]
    for node in range(nodes, 2 * nodes):
        first, last, widest, most = tree.first[node], tree.last[node], 0, -1.0
        middle, step = (first + last) // 2, 1 + (last - first) // 32
        for feature in tree.features:
            spread = 0.0
            for k in range(first, middle, step):
                spread += abs(X[points[k], feature] - X[points[k + middle - first], feature])
            if spread > most:
                widest, most = feature, spread
        for k in range(first, last):
            keys[k] = X[points[k], widest]
        _select(keys, points, first, last - 1, middle)
        tree.first[2 * node], tree.last[2 * node] = first, middle
        tree.first[2 * node + 1], tree.last[2 * node + 1] = middle, last


@kernel
def _find_boxes(tree: Tree, X: Floats, labels: Ints) -> None:
    low, high, pure, width = tree.low, tree.high, tree.pure, len(tree.features)
    for node in range(len(pure) - 1, 0, -1):
        if 2 * node < len(pure):
            pure[node] = pure[2 * node] if pure[2 * node] == pure[2 * node + 1] else _MIXED
            for f in range(width):
                low[node, f] = min(low[2 * node, f], low[2 * node + 1, f])
                high[node, f] = max(high[2 * node, f], high[2 * node + 1, f])
            continue
        pure[node] = labels[tree.points[tree.first[node]]]
        for f in range(width):
            low[node, f], high[node, f] = np.inf, -np.inf
        for k in range(tree.first[node], tree.last[node]):
            tree.labels[k] = labels[tree.points[k]]
            pure[node] = pure[node] if tree.labels[k] == pure[node] else _MIXED
            for f in range(width):
                tree.coordinates[f, k] = value = X[tree.points[k], tree.features[f]]
                low[node, f], high[node, f] = min(low[node, f], value), max(high[node, f], value)


@inner_kernel
def _scan_leaf(
    tree: Tree, first: int, last: int, x: Floats, scale: float, euclidean: bool, sums: Floats
) -> None:
    start, count = np.uint64(first), np.uint64(last - first)
    for k in range(count):
        sums[k] = 0.0
    for f in range(len(x)):
        values, own = tree.coordinates[f], x[f]
        if euclidean:
            for k in range(count):
                length = (values[start + k] - own) * scale
                sums[k] += length * length
        else:
            for k in range(count):
                length = (values[start + k] - own) * scale
                sums[k] = larger(sums[k], length * length)


@kernel
def _query(
    tree: Tree,
    X: Floats,
    labels: Ints,
    rows: Ints,
    at: int,
    later: bool,
    scale: float,
    euclidean: bool,
    cutoff: float,
    firsts: Ints,
    seconds: Ints,
    squares: Floats,
    stack: Ints,
    sums: Floats,
    x: Floats,
) -> tuple[int, int]:
    """The next row, and the number of pairs written. With `later`, row k meets the points after the kth."""
    count, work, width = 0, 0, len(x)
    while at < len(rows) and work < _WORK_A_PIECE and count + len(tree.points) <= len(firsts):
        row, earliest = rows[at], at + 1 if later else 0
        label, height = labels[row], 1
        at, stack[0] = at + 1, 1
        for f in range(width):
            x[f] = X[row, tree.features[f]]
        while height:
            height -= 1
            node = stack[height]
            if tree.last[node] <= earliest or tree.pure[node] == label:
                continue
            total = 0.0
            for f in range(width):
                length = larger(larger(tree.low[node, f] - x[f], x[f] - tree.high[node, f]), 0.0) * scale
                total = total + length * length if euclidean else larger(total, length * length)
            if total > cutoff:
                continue
            if 2 * node < len(tree.first):
                stack[height], stack[height + 1] = 2 * node + 1, 2 * node
                height += 2
                continue
            first, last = max(tree.first[node], earliest), tree.last[node]
            _scan_leaf(tree, first, last, x, scale, euclidean, sums)
            work += (last - first + 64) * (width + 2)
            for k in range(first, last):
                squared = sums[k - first]
                if squared <= cutoff and tree.labels[k] != label:
                    if width < X.shape[1]:
                        squared = squared_distance(X, row, tree.points[k], scale, euclidean, cutoff)
                        work += X.shape[1]
                    firsts[count], seconds[count], squares[count] = row, tree.points[k], squared
                    count += squared <= cutoff
    return at, count
