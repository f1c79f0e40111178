"""The paper's method with NumPy and SciPy: list every group, then solve the whole program."""

from itertools import combinations

import numpy as np
import scipy.optimize
import scipy.sparse
from scipy.sparse.csgraph import maximum_bipartite_matching
from scipy.spatial import KDTree

from advlab.core.arrays import Bools, Floats, Ints


def list_groups(X: Floats, y: Ints, eps: float, order: int | None = None) -> list[Ints]:
    """A table of the ℓ2 groups of each order. Each extends one of the order before by a common neighbour."""
    centred = X - X.mean(axis=0)
    lengths = (centred**2).sum(axis=1)
    squared = np.maximum(lengths[:, None] + lengths - 2 * centred @ centred.T, 0)
    np.fill_diagonal(squared, 0)
    limit = (eps * (1 + 1e-9)) ** 2
    later = np.triu((squared <= 4 * limit) & (y[:, None] != y))
    tables = [np.arange(len(X))[:, None], np.argwhere(later)]
    while len(tables[-1]) and len(tables) != order:
        shorter = tables[-1]
        common = later[shorter[:, 0]]
        for column in shorter.T[1:]:
            common &= later[column]
        rows, newcomers = np.nonzero(common)
        longer = np.column_stack([shorter[rows], newcomers])
        longer = longer[_subsets_fit(longer, shorter, len(X))]
        tables.append(longer[_fits_if_subsets_do(longer, squared, limit, X.shape[1])])
    return [table for table in tables if len(table)]


def _subsets_fit(longer: Ints, shorter: Ints, size: int) -> Bools:
    fit = np.ones(len(longer), bool)
    order = shorter.shape[1]
    if order > 2:
        digits = size ** np.arange(order, dtype=np.int64)[::-1]
        known = shorter @ digits  # sorted, because the tables are
        for columns in list(combinations(range(order + 1), order))[1:]:
            keys = longer[:, columns] @ digits
            fit &= known[np.minimum(np.searchsorted(known, keys), len(known) - 1)] == keys
    return fit


def _fits_if_subsets_do(groups: Ints, squared: Floats, limit: float, dimension: int) -> Bools:
    """The smallest ball is the circumscribed one if that has its centre inside, and else that of a subset."""
    if groups.shape[1] > dimension + 1:  # Helly's theorem
        return np.ones(len(groups), bool)
    D = squared[groups[:, :, None], groups[:, None, :]]
    solved = np.linalg.solve(D, np.ones((*groups.shape, 1)))[..., 0]
    total = solved.sum(axis=1)
    return (solved / total[:, None] < 0).any(axis=1) | (0.5 / total <= limit)


def incidence(tables: list[Ints]) -> scipy.sparse.csc_array:
    """Points by groups."""
    sizes = np.concatenate([np.full(len(table), table.shape[1]) for table in tables])
    rows = np.concatenate([table.ravel() for table in tables])
    return scipy.sparse.csc_array((np.ones(len(rows)), rows, np.append(0, np.cumsum(sizes))))


def listed_risk(X: Floats, y: Ints, eps: float) -> float:
    matrix = incidence(list_groups(X, y, eps))
    result = scipy.optimize.linprog(
        np.ones(matrix.shape[1]), A_eq=matrix, b_eq=np.ones(len(X)), method="highs"
    )
    return 1 - result.fun / len(X)


def sinkhorn_risk(X: Floats, y: Ints, eps: float, order: int, eta: float, tol: float) -> float:
    """Algorithms 2 and 3 on SciPy sparse matrices."""
    by_point = incidence(list_groups(X, y, eps, order)).tocsr()
    by_group = by_point.T.tocsr()
    weights, potentials = np.full(len(X), 1 / len(X)), np.zeros(len(X))
    labels = np.unique(y, return_inverse=True)[1]
    while True:
        masses = np.exp((by_group @ potentials - 1) / eta)
        marginals = by_point @ masses
        if np.abs(marginals - weights).sum() <= tol:
            break
        logs = np.log(weights / marginals)
        own = labels == np.bincount(labels, marginals - weights + weights * logs).argmax()
        potentials[own] += eta * logs[own]
    for label in range(labels.max() + 1):
        masses *= np.exp(
            by_group @ (np.log(np.minimum(weights / (by_point @ masses), 1)) * (labels == label))
        )
    return 1 - masses.sum() - (weights - by_point @ masses).sum()


def product_pass(X: Floats, y: Ints, block: int = 4096) -> None:
    """One float32 matrix product over every pair of points, each pair once, with nothing kept."""
    points = X.astype(np.float32)
    products = np.empty(block * block, np.float32)
    for top in range(0, len(points), block):
        for left in range(top, len(points), block):
            rows, columns = points[top : top + block], points[left : left + block]
            np.matmul(rows, columns.T, out=products[: len(rows) * len(columns)].reshape(len(rows), -1))


def matched_risk(X: Floats, y: Ints, eps: float) -> float:
    """Two classes of equal weight a point: a k-d tree's or a matrix product's graph, and SciPy's matching."""
    left, right, reach = X[y == y[0]], X[y != y[0]], 2 * eps * (1 + 1e-9)
    if X.shape[1] <= 16:
        pairs = KDTree(left).sparse_distance_matrix(KDTree(right), reach, output_type="ndarray")
        rows, columns = pairs["i"], pairs["j"]
    else:
        squares = (left**2).sum(axis=1)[:, None] + (right**2).sum(axis=1) - 2 * left @ right.T
        rows, columns = np.nonzero(squares <= reach**2)
    graph = scipy.sparse.csr_array((np.ones(len(rows), bool), (rows, columns)), (len(left), len(right)))
    return int(np.count_nonzero(maximum_bipartite_matching(graph) >= 0)) / len(X)


def conflicts(X: Floats, y: Ints, eps: float) -> int:
    """Our own search for them. An earlier commit, which also loads this module, lacks these names."""
    from advlab.adversarial.conflicts.pairs import find_conflicts
    from advlab.adversarial.problem import make_problem
    from advlab.core.progress import Monitor

    return len(find_conflicts(make_problem(X, y, eps, "l2", 2), Monitor()))
