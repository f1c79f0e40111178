"""Exact pricing under ℓ2 in the plane: branch and bound over where a group meets, not over its members.

A box of centres is worth at most the heaviest point of each class within ε of it. A point that reaches all of
a box dominates the lighter ones of its class there, so the lists soon get short. This needs no conflict
graph, and serves crowded data. What it cannot settle, at ties, it leaves to the search over members.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from advlab.adversarial.conflicts.graph import Graph
from advlab.adversarial.geometry.balls import enclose
from advlab.core.arrays import Floats, Ints
from advlab.core.jit import inner_kernel, kernel

MOST_CLASSES = 32
_DEPTH = 160
_SMALL, _SMALLEST = 0.1, 1e-9  # of ε
_SETTLED = 0.7  # a box whose centre shows this share of its excess is split no further
_WORK_A_PIECE = 2**21
_SCANNED = 2e7  # points in all, for the groups around the best centres
_ROUNDING = 1e-12
_NEW, _HALF_DONE, _DONE = 0, 1, 2


class BoxSearch(NamedTuple):
    """The boxes from the whole plane down to the current one. Each one's points open the list `members`."""

    places: Floats  # (vertices, 2)
    potentials: Floats
    labels: Ints
    members: Ints
    scale: float
    limit: float
    threshold: float
    tolerance: float  # a box with no more excess than this is not split
    lows: Floats
    highs: Floats
    stages: Ints
    useful: Ints  # how many members may lie in a heavy group in the box
    undominated: Ints
    company: Floats  # by box and class, the most that lighter classes add to a point of that class
    ceilings: Floats  # inf where a tie is left
    best: Floats
    centers: Floats  # where each vertex's best group meets
    groups: Ints


class _Scratch(NamedTuple):
    best: Floats  # by class, of the points that reach the box
    sure: Floats  # of those that reach all of it
    central: Floats  # of those that reach its centre
    ranking: Ints
    best_owners: Ints
    owners: Ints
    among: Floats  # these four serve `enclose`
    alphas: Floats
    support: Ints
    work: Floats


def new_box_search(graph: Graph, potentials: Floats, threshold: float, tolerance: float) -> BoxSearch:
    size, classes = len(potentials), max(int(graph.labels.max(initial=0)) + 1, graph.width)
    members = np.flatnonzero(potentials > 0).astype(np.uint32)
    undominated = np.zeros(_DEPTH, np.int64)
    undominated[0] = len(members)
    return BoxSearch(
        places=graph.X[graph.points],
        potentials=np.array(potentials),
        labels=graph.labels,
        members=members,
        scale=graph.scale,
        limit=graph.limit,
        threshold=threshold,
        tolerance=tolerance,
        lows=np.full((_DEPTH, 2), -np.inf),
        highs=np.full((_DEPTH, 2), np.inf),
        stages=np.zeros(_DEPTH, np.int64),
        useful=np.zeros(_DEPTH, np.int64),
        undominated=undominated,
        company=np.zeros((_DEPTH, classes)),
        ceilings=np.full(size, threshold),
        best=np.full(size, threshold),
        centers=np.empty((size, 2)),
        groups=np.full((size, graph.width), -1, np.int32),
    )


def carry_out(search: BoxSearch) -> Iterator[None]:
    classes, width, depth = search.company.shape[1], search.groups.shape[1], 1
    ball = (
        np.zeros((width, width)),
        np.empty(width),
        np.empty(width, np.int64),
        np.empty((width + 2, width + 1)),
    )
    values, tables = np.empty((3, classes)), np.empty((3, classes), np.int64)
    scratch = _Scratch._make([*values, *tables, *ball])
    while depth := _advance(search, depth, scratch):
        yield


def groups_of(search: BoxSearch, random: np.random.Generator) -> Ints:
    """Each box's best group has the same few heavy points, so the best centres also pair off their others."""
    owners = np.flatnonzero(search.groups[:, 0] >= 0)
    ranked = np.argsort(-search.potentials, kind="stable")[: len(search.members)]
    centers = search.centers[random.permutation(owners)[: int(_SCANNED / (len(ranked) + 1))]]
    return np.vstack([search.groups[owners], _pair_off(search, ranked, centers)])


@inner_kernel
def _heaviest(best: Floats, width: int, ranking: Ints) -> float:
    """The sum of the `width` heaviest classes. `ranking` gets the classes' order."""
    for label in range(len(best)):
        at = label
        while at and best[ranking[at - 1]] < best[label]:
            ranking[at], at = ranking[at - 1], at - 1
        ranking[at] = label
    total = 0.0
    for k in range(width):
        total += best[ranking[k]]
    return total


@inner_kernel
def _note(
    search: BoxSearch, values: Floats, owners: Ints, ranking: Ints, total: float, x: float, y: float
) -> None:
    """The heaviest classes' `owners` meet at (x, y)."""
    width = search.groups.shape[1]
    for label in ranking[:width]:
        vertex = owners[label]
        if values[label] > 0 and total > search.best[vertex]:
            search.best[vertex], search.centers[vertex, 0], search.centers[vertex, 1] = total, x, y
            for k in range(width):
                search.groups[vertex, k] = owners[ranking[k]] if values[ranking[k]] > 0 else -1


@inner_kernel
def _best_meet(search: BoxSearch, scratch: _Scratch) -> bool:
    """Whether a box's heaviest points fit in one ball, here or elsewhere."""
    ranking, owners, places, size = scratch.ranking, scratch.best_owners, search.places, 0
    total = _heaviest(scratch.best, len(scratch.alphas), ranking)
    while size < len(scratch.alphas) and scratch.best[ranking[size]] > 0:
        for k in range(size):
            a, b = owners[ranking[k]], owners[ranking[size]]
            dx, dy = (
                (places[a, 0] - places[b, 0]) * search.scale,
                (places[a, 1] - places[b, 1]) * search.scale,
            )
            if dx * dx + dy * dy > 4 * search.limit:
                return False
            scratch.among[k, size] = scratch.among[size, k] = dx * dx + dy * dy
        scratch.alphas[size] = size == 0
        size += 1
    if (
        enclose(scratch.among, size, scratch.alphas, search.limit, scratch.support, scratch.work)
        > search.limit
    ):
        return False
    x = y = 0.0
    for k in range(size):
        x += scratch.alphas[k] * places[owners[ranking[k]], 0]
        y += scratch.alphas[k] * places[owners[ranking[k]], 1]
    _note(search, scratch.best, owners, ranking, total, x, y)
    return True


@inner_kernel
def _open(search: BoxSearch, depth: int, scratch: _Scratch) -> bool:
    """Sort a new box's points to the front, and shrink the box around them. True if it must be split."""
    members, potentials, labels, places = search.members, search.potentials, search.labels, search.places
    scale, threshold, width = search.scale, search.threshold, search.groups.shape[1]
    best, sure, central, ranking, owners = (
        scratch.best,
        scratch.sure,
        scratch.central,
        scratch.ranking,
        scratch.owners,
    )
    low, high, near = search.lows[depth], search.highs[depth], 0
    left, right, bottom, top = low[0], high[0], low[1], high[1]
    for k in range(len(best)):
        best[k] = sure[k] = central[k] = search.company[depth, k] = 0.0
    for k in range(search.undominated[depth - 1]):
        vertex = members[k]
        x, y, label = places[vertex, 0], places[vertex, 1], np.uint32(labels[vertex])
        dx, dy = max(left - x, x - right, 0.0) * scale, max(bottom - y, y - top, 0.0) * scale
        if dx * dx + dy * dy <= search.limit * (1 + _ROUNDING):
            if potentials[vertex] > best[label]:
                best[label], scratch.best_owners[label] = potentials[vertex], vertex
            members[k], members[near], near = members[near], vertex, near + 1
            dx, dy = max(right - x, x - left) * scale, max(top - y, y - bottom) * scale
            if dx * dx + dy * dy <= search.limit * (1 - _ROUNDING) and potentials[vertex] > sure[label]:
                sure[label], owners[label] = potentials[vertex], vertex
    most, useful, kept = _heaviest(best, width, ranking), 0, 0
    lightest, cx, cy = best[ranking[width - 1]], left / 2 + right / 2, bottom / 2 + top / 2
    x0, x1, y0, y1 = np.inf, -np.inf, np.inf, -np.inf
    for k in range(near if most > threshold else 0):
        vertex = members[k]
        x, y, label = places[vertex, 0], places[vertex, 1], np.uint32(labels[vertex])
        if most - max(best[label], lightest) + potentials[vertex] > threshold:
            x0, x1, y0, y1 = min(x0, x), max(x1, x), min(y0, y), max(y1, y)
            members[k], members[useful], useful = members[useful], vertex, useful + 1
            if potentials[vertex] > sure[label] or (sure[label] > 0 and vertex == owners[label]):
                members[useful - 1], members[kept], kept = members[kept], vertex, kept + 1
    search.useful[depth], search.undominated[depth] = useful, kept
    if not useful:
        return False
    for k in range(kept):
        vertex = members[k]
        dx, dy = (places[vertex, 0] - cx) * scale, (places[vertex, 1] - cy) * scale
        if (
            dx * dx + dy * dy <= search.limit * (1 - _ROUNDING)
            and potentials[vertex] > central[labels[vertex]]
        ):
            central[labels[vertex]], owners[labels[vertex]] = potentials[vertex], vertex
    shown = _heaviest(central, width, ranking)
    if shown > threshold:
        _note(search, central, owners, ranking, shown, cx, cy)
    small = ((right - left) * scale) ** 2 < _SMALL**2 * search.limit
    settled = most <= threshold + search.tolerance or shown - threshold >= _SETTLED * (most - threshold)
    if (small and _best_meet(search, scratch)) or settled:
        _heaviest(best, width, ranking)
        for k in range(len(best)):
            for later in ranking[k + 1 : k + width]:
                search.company[depth, ranking[k]] += best[later]
        return False
    if depth == 1:  # a group meets within the box around its members
        low[0], high[0], low[1], high[1] = x0, x1, y0, y1
    axis = np.int64(high[1] - low[1] > high[0] - low[0])
    tiny = ((high[axis] - low[axis]) * scale) ** 2 < _SMALLEST**2 * search.limit
    if tiny or depth + 1 == len(search.stages) or not low[axis] < low[axis] / 2 + high[axis] / 2 < high[axis]:
        for k in range(len(best)):
            search.company[depth, k] = np.inf
        return False
    return True


@kernel
def _advance(search: BoxSearch, depth: int, scratch: _Scratch) -> int:
    """One piece of work. Returns the depth to go on from, or 0 at the end."""
    lows, highs, stages, company, work = search.lows, search.highs, search.stages, search.company, 0
    while depth and work < _WORK_A_PIECE:
        if stages[depth] == _NEW:
            work += search.undominated[depth - 1] + 20
            if not _open(search, depth, scratch):
                stages[depth], search.undominated[depth] = _DONE, 0
        if stages[depth] == _DONE:
            for k in range(search.undominated[depth], search.useful[depth]):  # those that no half has seen
                vertex = search.members[k]
                ceiling = search.potentials[vertex] + company[depth, search.labels[vertex]]
                search.ceilings[vertex] = max(search.ceilings[vertex], ceiling)
            for label in range(company.shape[1]):
                company[depth - 1, label] = max(company[depth - 1, label], company[depth, label])
            depth -= 1
            continue
        axis = np.int64(highs[depth, 1] - lows[depth, 1] > highs[depth, 0] - lows[depth, 0])
        for k in range(2):
            lows[depth + 1, k], highs[depth + 1, k] = lows[depth, k], highs[depth, k]
        (highs if stages[depth] == _NEW else lows)[depth + 1, axis] = (
            lows[depth, axis] / 2 + highs[depth, axis] / 2
        )
        stages[depth], stages[depth + 1], depth = stages[depth] + 1, _NEW, depth + 1
    return depth


@kernel
def _pair_off(search: BoxSearch, ranked: Ints, centers: Floats) -> Ints:
    """At each centre, the kth heaviest free points of the classes form a group, while that is heavy."""
    size, width, classes = len(ranked), search.groups.shape[1], search.company.shape[1]
    xs, ys, near = search.places[ranked, 0], search.places[ranked, 1], np.empty(size, np.bool_)
    groups, count, most = np.full((size, width), -1, np.int32), 0, 2 + 2 * size // (len(centers) + 1)
    lists, lengths = np.empty((classes, most), np.int64), np.empty(classes, np.int64)
    best, ranking = np.empty(classes), np.empty(classes, np.int64)
    for center in centers:
        for k in range(size):
            dx, dy = (xs[k] - center[0]) * search.scale, (ys[k] - center[1]) * search.scale
            near[k] = dx * dx + dy * dy <= search.limit * (1 - _ROUNDING)
        lengths[:] = 0
        for k in range(size):
            if near[k] and lengths[search.labels[ranked[k]]] < most:
                label = search.labels[ranked[k]]
                lists[label, lengths[label]] = k
                lengths[label] += 1
        for rank in range(most):
            for label in range(classes):
                best[label] = search.potentials[ranked[lists[label, rank]]] if rank < lengths[label] else 0.0
            if _heaviest(best, width, ranking) <= search.threshold:
                break
            for k in range(width):
                if best[ranking[k]] > 0:
                    groups[count, k], xs[lists[ranking[k], rank]] = ranked[lists[ranking[k], rank]], np.inf
            count += 1
    return groups[:count]
