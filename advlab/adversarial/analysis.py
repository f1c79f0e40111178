"""What an attack says about the classes, and about truncation."""

import bisect
import functools
from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence

import numpy as np
from scipy import sparse

from advlab.adversarial.bracket import EXACT
from advlab.adversarial.solution import Solution, problem_of
from advlab.adversarial.solver import solve
from advlab.core import checks
from advlab.core.arrays import Floats, Ints

_SAME_RISK = 2 * EXACT  # each of two exact solves may be off by rounding error


def group_orders(solution: Solution) -> Ints:
    """The number of points in each of the attack's groups."""
    return np.count_nonzero(solution.groups >= 0, axis=1)


def mass_by_order(solution: Solution) -> dict[int, float]:
    """{order: the share of the data that is in groups of that order}. The shares add up to 1."""
    orders = group_orders(solution)
    shares = np.bincount(orders, orders * solution.masses)
    return {order: share for order, share in enumerate(shares.tolist()) if share > 0}


def class_sets(solution: Solution) -> dict[frozenset[Hashable], float]:
    """{set of labels A: the barycenter's mass where exactly those classes meet}.

    A set causes the error (|A| - 1) times its mass. The sets that cause the most come first.
    """
    labels = solution.y.tolist()
    masses: dict[frozenset[Hashable], float] = defaultdict(float)
    for group, mass in zip(solution.groups.tolist(), solution.masses.tolist(), strict=True):
        masses[frozenset(labels[row] for row in group if row >= 0)] += mass
    return dict(sorted(masses.items(), key=lambda item: (-(len(item[0]) - 1) * item[1], -item[1])))


def confusion(solution: Solution, classes: Sequence[Hashable]) -> Floats:
    """The confusion matrix of guessing evenly among each group's members, in the order of `classes`.

    Entry (i, j) is the mass of class i that is taken for class j. Each row adds up to its class's mass, and
    the entries off the diagonal add up to the risk.
    """
    position = {label: k for k, label in enumerate(classes)}
    labels = solution.y.tolist()
    if len(position) != len(classes) or not position.keys() >= set(labels):
        raise ValueError("classes must name each label of the solution once")
    positions = np.array([position[label] for label in labels])
    group, place = np.nonzero(solution.groups >= 0)
    entries = np.ones(len(group)), (group, positions[solution.groups[group, place]])
    meets = sparse.csr_array(entries, shape=(len(solution.groups), len(classes)))
    return (meets.T @ sparse.diags_array(solution.masses / group_orders(solution)) @ meets).toarray()


def truncation_bound(solution: Solution, order: int) -> float:
    """Proposition 1: a lower bound on the risk at `order`, from an attack with larger groups.

    A group of k > L points and mass w is replaced by its subsets of L points, which need the mass w k / L.
    The result is an attack, so the bound holds whether or not `solution` is optimal.
    """
    orders = group_orders(solution)
    return float(solution.masses @ (orders - np.maximum(1, orders / checks.whole_number("order", order))))


def lossless_order(solution: Solution, solve_at: Callable[[int], Solution] | None = None) -> range:
    """The smallest truncation order whose risk is that of `solution`, as the range in which it must lie.

    The range has one member unless a solve ends in a bracket. The search bisects, and gets the solution at
    an order from `solve_at(order)`, which is by default the exact solver.
    """

    @functools.cache
    def at(order: int) -> Solution:
        if solve_at is not None:
            return solve_at(order)
        labels = problem_of(solution).labels  # a stored solution may have labels that `solve` refuses
        return solve(
            solution.X,
            labels,
            solution.eps,
            norm=solution.norm,
            order=order,
            weights=solution.weights,
            reach=solution.reach,
        )

    def surely_enough(order: int) -> bool:
        return at(order).risk >= solution.risk + solution.gap - _SAME_RISK

    def maybe_enough(order: int) -> bool:
        exact = max(at(order).gap, solution.gap) <= EXACT
        return surely_enough(order) if exact else at(order).risk + at(order).gap >= solution.risk - _SAME_RISK

    widest = min(len(set(solution.y.tolist())), solution.order or len(solution.y))
    most = int(group_orders(solution).max()) if solution.gap <= EXACT else widest
    # Groups of L points force an error of 1 - 1/L at most.
    least = next((order for order in range(1, most) if 1 - 1 / order >= solution.risk - _SAME_RISK), most)
    if solution.gap <= EXACT:
        most = bisect.bisect_left(range(most), True, lo=least, key=surely_enough)
    return range(bisect.bisect_left(range(most), True, lo=least, key=maybe_enough), most + 1)
