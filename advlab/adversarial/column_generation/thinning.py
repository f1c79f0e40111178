"""From an attack that is spread over many groups to one with at most n.

The augmented Lagrangian ends inside the optimal face, from where the simplex method is slow to find a vertex.
A slightly concave cost first drives most groups to all or nothing, and what then remains is an easy program.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from advlab.adversarial.attack import coverage
from advlab.adversarial.bracket import EXACT, Bracket
from advlab.adversarial.column_generation.augmented_lagrangian import AugmentedLagrangian
from advlab.adversarial.column_generation.exact_pricing import ExactPricing
from advlab.adversarial.column_generation.heuristic_pricing import HeuristicPricing
from advlab.core.arrays import Floats, Ints
from advlab.core.columns import RestrictedProgram
from advlab.core.progress import Monitor
from advlab.core.threads import run_pieces

SPREAD = 2.5  # groups a point: with more, the simplex method is too slow to find a vertex
_BONUS, _PENALTY, _PASSES = 0.1, 0.15, 30
_ROUNDS, _ROUNDS_A_TRY, _BUDGET, _FORGOTTEN_SLACK = 100, 5, 1000, 0.1
_FEW_SPLIT = 300  # groups with a part of a point: up to these, the simplex method is quick
_GENTLE_BONUS = 0.005  # with no new groups to repair it, a larger one would cost risk
_ROWS_A_BATCH, _PIVOTS_A_POINT = 2000, 2
_ENTRIES_AFTER_A_STOP = 3e7  # about a tenth of a second


def best_vertex(weights: Floats, groups: Ints, potentials: Floats, monitor: Monitor) -> Floats | None:
    """Optimal masses on these groups, or None after a stop or too many pivots.

    Connected parts are separate programs, and are solved a few thousand points at a time.
    """
    present, size = groups >= 0, len(weights)
    links = np.broadcast_to(groups[:, :1], groups.shape)[present], groups[present]
    parts = connected_components(coo_array((np.ones(len(links[0])), links), (size, size)), directed=False)[1]
    batches = (np.cumsum(np.bincount(parts)) // _ROWS_A_BATCH)[parts[groups[:, 0]]]
    order, masses = np.argsort(batches, kind="stable"), np.zeros(len(groups))
    for first, last in pairwise([*np.flatnonzero(np.diff(batches[order], prepend=-1)), len(groups)]):
        batch = groups[order[first:last]]
        points = np.unique(batch[batch >= 0])
        program = RestrictedProgram(weights[points], weights[points], large=True, duals=potentials[points])
        program.add(np.ones(len(batch)), np.where(batch >= 0, np.searchsorted(points, batch), -1))
        program.add(np.ones(len(points)), np.arange(len(points))[:, None])
        program.add(np.zeros(len(points)), np.arange(len(points))[:, None], -1.0)
        solved = program.solve(monitor, _PIVOTS_A_POINT * (len(points) + 100))
        if solved is None or not program.optimal:
            return None
        masses[order[first:last]] = solved[0][: len(batch)]
    return np.where(masses > 1e-13, masses, 0.0)


def thinner_pools(
    pool: AugmentedLagrangian, heuristic: HeuristicPricing, pricing: ExactPricing, monitor: Monitor
) -> Iterator[None]:
    """Yields whenever the groups that have mass are worth a try.

    A dive rounds the masses up at some cost in risk, which new groups then win back.
    """
    pool.set_penalty(_PENALTY)
    diving, tried = True, 0
    for done in range(1, _ROUNDS + 1):
        pool.add(*heuristic.by_exchange(pool.used, len(pool.used), pool.prices, 1.0, _PENALTY))
        found = pricing.run(pool.potentials, 1.0, _BUDGET, monitor, _BONUS / 5).groups
        pool.add(*heuristic.from_groups(found, pool.prices, 1.0, _PENALTY))
        if not run_pieces([pool.balance(_PASSES, bonus=_BONUS)], monitor) or monitor.should_stop():
            return
        pool.forget(_FORGOTTEN_SLACK)
        split = int(np.count_nonzero((pool.masses > 0) & (pool.masses * pool.shares < 0.9)))
        diving = split > _FEW_SPLIT * (1 if diving else 3)
        if diving:
            _round_up(pool)
        elif split <= 1.5 * _FEW_SPLIT and done >= tried + _ROUNDS_A_TRY:
            tried = done
            yield


def _round_up(pool: AugmentedLagrangian) -> None:
    """A group that is the heaviest of each of its members takes them over."""
    groups, size = pool.groups, len(pool.weights)
    heaviest = np.zeros(size + 1)
    np.maximum.at(heaviest, groups, pool.masses[:, None])
    heaviest[-1] = 0.0
    winners = (pool.masses > 0) & (heaviest[groups].max(axis=1) <= pool.masses)
    taken = np.zeros(size + 1, bool)
    taken[groups[winners]], taken[-1] = True, False
    pool.masses = np.where(winners, 1 / pool.shares, pool.masses * ~taken[groups].any(axis=1))
    pool.set_penalty(pool.penalty)


def settle_on_vertex(bracket: Bracket) -> None:
    """If an optimal attack has more groups than there are points, look for a vertex among its groups."""
    if not bracket.closed:
        return
    weights, (groups, masses) = bracket.problem.weights, bracket.attack
    size = np.count_nonzero(weights)
    # A point that is not covered exactly stays alone or splits a group.
    inexact = np.abs(coverage(groups, masses, len(weights)) - weights) > 1e-12 * weights
    if len(groups) + np.count_nonzero(inexact) > size and len(groups) <= SPREAD * size:
        vertex = best_vertex(weights * size, groups, bracket.potentials, bracket.monitor)
        if vertex is not None:
            bracket.offer_attack(groups[vertex > 0], vertex[vertex > 0] / size, preferred=True)


def thin_stopped(bracket: Bracket) -> None:
    """Give up a tenth of the gap at most for an attack of about n groups. It takes a moment at most."""
    weights, (groups, masses) = bracket.problem.weights, bracket.attack
    size = np.count_nonzero(weights)
    passes = min(int(_ENTRIES_AFTER_A_STOP / (groups.size + len(weights))), 300)
    if len(groups) <= size or passes < _PASSES:
        return
    pool = AugmentedLagrangian(weights * size, groups.shape[1], bracket.potentials, _PENALTY / 3)
    pool.add(groups, masses * size)
    for bonus in (0.0, _GENTLE_BONUS, _GENTLE_BONUS, 0.0):
        for _ in pool.balance(passes // 4, bonus=bonus, averaged=not bonus):
            pass
        if bonus:
            pool.forget(-1.0)
    attack = pool.groups[pool.masses > 0], pool.masses[pool.masses > 0] / size
    if (risk := bracket.risk_of(*attack)) >= bracket.lower - bracket.gap / 10 - EXACT:
        bracket.replace_attack(attack, risk)
