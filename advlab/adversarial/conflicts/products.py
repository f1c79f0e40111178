"""Finds Euclidean conflicts among points with many features, by float32 matrix products."""

from collections.abc import Iterator

import numpy as np

from advlab.adversarial.geometry.distances import measure_pairs, scaled_difference
from advlab.adversarial.problem import Problem, inverse_power_of_two
from advlab.core.arrays import Bools, Floats, Ints
from advlab.core.jit import kernel, vector_kernel

_ROWS, _COLUMNS = 512, 2048
_VALUES_A_PIECE = 2**21
_MEASURED_A_PIECE = 2**25
_FEW_POINTS, _FEW_FEATURES, _MOST_FEATURES = 12_000, 64, 1200  # outside these, a sketch does not pay
_SAMPLE = 2000
_COST_OF_MEASURING = 40  # of one feature of a pair, against the same in a matrix product


class ProductSearch:
    """A product bounds a distance from both sides, with a margin for its rounding. The rest is measured.

    Many points are first sketched: their main principal components, and the length of what those leave out.
    A sketch only shortens distances, so it bounds them from below alone.
    """

    uses_every_core = True

    def __init__(self, problem: Problem, measured: bool) -> None:
        self._problem, self._measured = problem, measured

    def prepare(self) -> Iterator[None]:
        problem, X = self._problem, self._problem.X
        scale = inverse_power_of_two(float(X.max() / 2 - X.min() / 2)) / 2
        middle = np.median(X[:: 1 + len(X) // 15] / 2, axis=0) * 2
        allowed = min(2 * problem.radius * scale, 1e15) ** 2
        basis = None
        if len(X) >= max(_FEW_POINTS, 8 * X.shape[1]) and _FEW_FEATURES < X.shape[1] <= _MOST_FEATURES:
            sample = (X[:: len(X) // _SAMPLE] - middle) * scale
            middle = middle + sample.mean(axis=0) / scale
            yield
            basis = _cheapest_basis(sample - sample.mean(axis=0), allowed)
        width = X.shape[1] if basis is None else basis.shape[1] + 1
        self._vectors, lengths = np.empty((len(X), width), np.float32), np.empty(len(X))
        step = max(1, _VALUES_A_PIECE // X.shape[1])
        for first in range(0, len(X), step):
            piece = slice(first, first + step)
            if basis is None:
                _centre(X[piece], middle, scale, self._vectors[piece], lengths[piece])
            else:
                self._vectors[piece] = sketched = _sketch((X[piece] - middle) * scale, basis)
                lengths[piece] = np.einsum("ij,ij->i", sketched, sketched)
            yield
        # A pair may fit if its product reaches its two floors' sum, and surely fits from its ceilings' on.
        margins = (width + 16) * 2.0**-23 * (lengths / 2 + allowed / 4) + 1e-30
        self._floors = (lengths / 2 - allowed / 4 - margins).astype(np.float32)
        unsure = self._measured or basis is not None
        self._ceilings = lengths / 2 - allowed / 4 + (np.inf if unsure else margins)

    def tasks(self, rows: Ints | None, columns: Ints) -> Iterator[Iterator[tuple[Ints, Ints, Floats]] | None]:
        """Tasks that yield the pairs. Without rows, those among the columns."""
        labels = self._problem.labels
        # Sorted by class, a block of rows need not meet the columns of its own class or of earlier ones.
        columns = columns[np.argsort(labels[columns], kind="stable")].astype(np.int32)
        queries = columns if rows is None else rows.astype(np.int32)
        for left in range(0, len(columns), _COLUMNS):
            block = columns[left : left + _COLUMNS]
            end = (
                len(queries) if rows is not None else int(np.searchsorted(labels[columns], labels[block[-1]]))
            )
            yield self._compare(queries[:end], block, ordered=rows is None)

    def _compare(self, rows: Ints, columns: Ints, ordered: bool) -> Iterator[tuple[Ints, Ints, Floats]]:
        problem, labels = self._problem, self._problem.labels
        cutoff, step = 4 * problem.limit, max(1, _MEASURED_A_PIECE // problem.X.shape[1])
        vectors = self._vectors[columns]
        for top in range(0, len(rows), _ROWS):
            block = rows[top : top + _ROWS]
            skipped = int(np.searchsorted(labels[columns], labels[block[0]], "right")) if ordered else 0
            products = self._vectors[block] @ vectors[skipped:].T
            firsts, seconds = np.empty((2, products.size), np.int32)
            sure = np.empty(products.size, bool)
            bounds = self._floors, self._floors[columns[skipped:]], self._ceilings
            count = _near(products, block, columns[skipped:], labels, ordered, *bounds, firsts, seconds, sure)
            for at in range(0, count + 1, step):
                piece = slice(at, min(at + step, count))
                first, second, unsure = firsts[piece], seconds[piece], ~sure[piece]
                squared = np.full(len(first), np.nan)
                pairs = first[unsure], second[unsure]
                squared[unsure] = measure_pairs(problem.X, *pairs, problem.scale, True, cutoff)
                fits = ~(squared > cutoff)
                yield first[fits], second[fits], squared[fits]


@vector_kernel
def _centre(X: Floats, middle: Floats, scale: float, vectors: Floats, lengths: Floats) -> None:
    for i in range(len(X)):
        total = 0.0
        for f in range(len(middle)):
            vectors[i, f] = value = scaled_difference(X[i, f], middle[f], scale)
            total += value * value
        lengths[i] = total


@kernel
def _near(
    products: Floats,
    rows: Ints,
    columns: Ints,
    labels: Ints,
    ordered: bool,
    floors: Floats,
    column_floors: Floats,
    ceilings: Floats,
    firsts: Ints,
    seconds: Ints,
    sure: Bools,
) -> int:
    count = 0
    for i in range(len(rows)):
        row, line, floor = rows[i], products[i], floors[rows[i]]
        for left in range(0, len(columns), 64):
            span, hits = range(np.uint64(left), np.uint64(min(left + 64, len(columns)))), np.int32(0)
            for j in span:  # this loop vectorises, and most spans have no hit
                hits = np.int32(hits + (line[j] - column_floors[j] >= floor))
            if hits:
                for j in span:
                    if line[j] - column_floors[j] >= floor:
                        other = columns[j]
                        firsts[count], seconds[count] = row, other
                        sure[count] = line[j] >= ceilings[row] + ceilings[other]
                        count += labels[other] > labels[row] if ordered else labels[other] != labels[row]
    return count


def _sketch(centred: Floats, basis: Floats) -> Floats:
    """As long as `centred`, with inner products at least as large."""
    components = centred @ basis
    rest = centred - components @ basis.T
    return np.column_stack([components, np.sqrt(np.einsum("ij,ij->i", rest, rest))])


def _cheapest_basis(sample: Floats, allowed: float) -> Floats | None:
    """The principal axes that balance the product's cost against that of the pairs which slip through."""
    features = sample.shape[1]
    axes = np.linalg.eigh(sample.T @ sample)[1][:, ::-1]
    costs = {}
    for width in (*(2**k for k in range(4, (features // 2).bit_length())), features):
        vectors = _sketch(sample[:: _SAMPLE // 500], axes[:, : width - 1])
        lengths = (vectors**2).sum(axis=1)
        near = np.triu(lengths[:, None] + lengths - 2 * vectors @ vectors.T <= allowed, 1)
        costs[width] = width + 2 * near.mean() * features * _COST_OF_MEASURING
    width = min(costs, key=costs.__getitem__)
    return None if width == features else np.ascontiguousarray(axes[:, : width - 1])
