"""The kernels of exact pricing: branch and bound over the groups, in pieces that can pause.

Each group is looked for under its heaviest point, its *root*, depth first and heaviest first. A branch ends
when the best remaining point of each unused class cannot lift it above the best group so far.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from advlab.adversarial.conflicts.graph import Graph
from advlab.adversarial.conflicts.partial_group import (
    PartialGroup,
    begin,
    distance,
    join,
    keep_within_reach,
    load_row,
    narrow,
    new_partial_group,
)
from advlab.adversarial.geometry.balls import reach
from advlab.adversarial.geometry.norms import EUCLIDEAN
from advlab.core.arrays import Floats, Index, Ints
from advlab.core.jit import inner_kernel, kernel
from advlab.core.simd import lowest_bit, take_turn

WORK_A_PIECE = 500_000  # work counts the candidates looked at
_WORK_A_NODE = 30
_STATE = np.dtype([(name, np.int64) for name in ("level", "root_work", "past_work", "mark")])


class Task(NamedTuple):
    """What the threads share. Each writes only the entries of its own roots."""

    potentials: Floats
    ranking: Ints  # the vertices with a potential, heaviest first
    ranks: Ints  # each one's place there, or -1
    budget: int
    weights: Floats  # (vertices, kept) of the heaviest groups under each root; the threshold in a free place
    groups: Ints
    ceilings: Floats
    taken: Ints  # how many roots the threads have begun


class Place(NamedTuple):
    """Where one thread stands, so that it can pause."""

    state: NDArray  # one record of _STATE
    cursors: Ints
    sums: Floats
    promises: Floats  # the most that the candidates from each position on can add
    values: Floats  # the candidates' potentials
    successors: Ints  # the position of the next candidate of the same class, or -1
    heads: Ints  # by class, the position of its best candidate that is left, or -1
    present: Ints  # the classes that the candidates have
    classes: Ints  # how many those are
    class_best: Floats
    marks: Ints
    bits: Ints  # two tiers of a bit set of ranks, which is empty between roots


def new_thread(graph: Graph, most: int = 0) -> tuple[PartialGroup, Place]:
    partial = new_partial_group(graph, most)
    classes = int(graph.labels.max(initial=0)) + 1
    place = Place(
        state=np.zeros(1, _STATE),
        cursors=np.zeros(graph.width, np.int64),
        sums=np.zeros(graph.width),
        promises=np.zeros(partial.pulls.shape),
        values=np.zeros(partial.pulls.shape),
        successors=np.zeros(partial.pulls.shape, np.int32),
        heads=np.full((graph.width, classes), -1, np.int32),
        present=np.zeros((graph.width, classes + 1), np.uint32),
        classes=np.zeros(graph.width, np.int64),
        class_best=np.zeros(classes),
        marks=np.zeros(classes, np.int64),
        bits=np.zeros((2, len(graph.points) // 64 + 1), np.uint64),
    )
    return partial, place


@inner_kernel
def _list_lighter(graph: Graph, task: Task, place: Place, root: Index, lighter: Ints) -> int:
    """The root's lighter neighbours, heaviest first. A bit set sorts their ranks."""
    words, tops, one, count = place.bits[0], place.bits[1], np.uint64(1), 0
    for k in range(np.uint64(graph.starts[root]), np.uint64(graph.starts[root + 1])):
        lighter[np.uint64(count)] = rank = task.ranks[np.uint32(graph.neighbours[k])]
        count += rank > task.ranks[root]
    for rank in lighter[:count]:
        words[rank >> 6] |= one << np.uint64(rank & 63)
        tops[rank >> 12] |= one << np.uint64(rank >> 6 & 63)
    at, top = 0, task.ranks[root] >> 12
    while at < count:
        while not tops[top]:
            top += 1
        word = 64 * top + lowest_bit(tops[top])
        tops[top] &= tops[top] - one
        while words[word]:
            lighter[at], at = task.ranking[64 * word + lowest_bit(words[word])], at + 1
            words[word] &= words[word] - one
    return count


@inner_kernel
def _keep(partial: PartialGroup, task: Task, root: Index, size: Index, total: float) -> float:
    """The group takes the place of the root's lightest. Returns what the next one must exceed."""
    weights, lightest = task.weights[root], 0
    for k in range(len(weights)):
        lightest = k if weights[k] < weights[lightest] else lightest
    weights[lightest] = total
    for k in range(task.groups.shape[2]):
        task.groups[root, lightest, k] = partial.members[k] if k < size else -1
    return _least(weights)


@inner_kernel
def _least(weights: Floats) -> float:
    least = weights[0]
    for weight in weights:
        least = min(least, weight)
    return least


@inner_kernel
def _open_level(graph: Graph, partial: PartialGroup, place: Place, potentials: Floats, level: int) -> None:
    """Chain each class's candidates, and sum the classes' best from each position on."""
    heads, present = place.heads[level], place.present[level]
    for k in range(place.classes[level]):
        heads[present[k]] = -1
    total, classes = 0.0, 0
    for k in range(partial.counts[level] - 1, -1, -1):
        vertex = partial.candidates[level, k]
        label = np.uint32(graph.labels[vertex])
        after = heads[label]
        present[classes] = label
        classes += after < 0
        place.values[level, k] = potentials[vertex]
        total += potentials[vertex] - (place.values[level, np.uint32(after)] if after >= 0 else 0.0)
        place.promises[level, k], place.successors[level, k], heads[label] = total, after, k
    place.classes[level], place.cursors[level] = classes, 0


@inner_kernel
def _shift_to(graph: Graph, partial: PartialGroup, level: int, at: int) -> tuple[float, float]:
    """The best share of the ball's weight to shift to a newcomer, and the largest pull that fits then.

    A point without a conflict is infinitely far. With a share of 0 that makes NaN, which fails `<=` as well.
    """
    if graph.ball_test != EUCLIDEAN:
        return 0.0, 1e300
    share, radius, pull = 0.0, partial.radii[level], partial.pulls[level, at]
    if pull > 2 * radius:
        share = (pull - 2 * radius) / (2 * (pull - radius))
        radius += share * (pull - 2 * radius) / 2
    return share, reach(graph.limit, radius)


@inner_kernel
def _few_might_add(
    graph: Graph, partial: PartialGroup, place: Place, level: int, at: int, needed: float
) -> bool:
    """Whether the few candidates that the order leaves room for might add more than `needed` after `at`."""
    candidates, pulls, values = partial.candidates[level], partial.pulls[level], place.values[level]
    row = partial.rows[load_row(graph, partial, level + 1, np.int64(candidates[at]))]
    share, most = _shift_to(graph, partial, level, at)
    room = graph.width - level - 2
    mark = place.state[0]["mark"] = place.state[0]["mark"] + 1
    for k in range(at + 1, partial.counts[level]):
        if room * values[k] <= needed:
            break
        label = graph.labels[candidates[k]]
        within_reach = (1 - share) * pulls[k] + share * distance(
            graph, row, candidates[at], candidates[k]
        ) <= most
        if within_reach and place.marks[label] != mark:
            place.marks[label] = mark
            needed, room = needed - values[k], room - 1
            if needed < 0:
                return True
    return False


@inner_kernel
def _useful_after(
    graph: Graph, partial: PartialGroup, place: Place, level: int, at: int, needed: float
) -> int:
    """Hand the next level those later candidates that might help to add more than `needed` after `at`.

    Most branches end here with none, after a look at the best few of each class and with no ball solved.
    """
    candidates, pulls, values = partial.candidates[level], partial.pulls[level], place.values[level]
    row = partial.rows[load_row(graph, partial, level + 1, np.int64(candidates[at]))]
    share, most = _shift_to(graph, partial, level, at)
    spare = place.promises[level, at] - values[at] - needed
    own = graph.labels[candidates[at]]
    for position in range(place.classes[level] - 1, -1, -1):
        label = place.present[level, np.uint64(position)]
        k = place.heads[level, label]
        place.class_best[label] = 0.0
        if k < 0 or label == own:
            continue
        spare -= values[np.uint32(k)]
        while k >= 0:
            j = np.uint32(k)
            if spare + values[j] <= 0:
                return 0
            if (1 - share) * pulls[j] + share * distance(graph, row, candidates[at], candidates[j]) <= most:
                spare += values[j]
                place.class_best[label] = values[j]
                break
            k = place.successors[level, j]
        if spare <= 0:
            return 0
    kept, count = partial.candidates[level + 1], 0
    later = range(np.uint64(at + 1), np.uint64(partial.counts[level]))
    if len(graph.X):
        for i in later:
            kept[np.uint64(count)] = vertex = candidates[i]
            if place.class_best[np.uint32(graph.labels[vertex])] - values[i] < spare:
                count += (1 - share) * pulls[i] + share * distance(graph, row, candidates[at], vertex) <= most
        return count
    for i in later:  # a stored distance costs less than a branch
        kept[np.uint64(count)] = vertex = candidates[i]
        heavy_enough = place.class_best[np.uint32(graph.labels[vertex])] - values[i] < spare
        count += heavy_enough & ((1 - share) * pulls[i] + share * row[vertex] <= most)
    return count


@inner_kernel
def _promise(
    graph: Graph, partial: PartialGroup, place: Place, potentials: Floats, level: int, at: int
) -> float:
    """The most that a group at this level can weigh with candidates from position `at` on."""
    if at >= partial.counts[level]:
        return place.sums[level]
    by_order = (graph.width - level - 1) * potentials[partial.candidates[level, at]]
    return place.sums[level] + min(place.promises[level, at], by_order)


@inner_kernel
def _descend(graph: Graph, partial: PartialGroup, task: Task, place: Place, roots: Ints) -> bool:
    potentials, state = task.potentials, place.state[0]
    level, spent, pause = state["level"], state["root_work"], state["root_work"] + WORK_A_PIECE
    root = np.int64(partial.members[0])
    best = _least(task.weights[root])
    while spent < pause:
        if level < 0:
            turn = take_turn(task.taken)
            if turn >= len(roots):
                return False
            root = np.int64(roots[turn])
            count = _list_lighter(graph, task, place, root, partial.candidates[0])
            begin(graph, partial, root, partial.candidates[0, :count])
            level, spent, best = 0, count + _WORK_A_NODE, _least(task.weights[root])
            _open_level(graph, partial, place, potentials, level)
            place.sums[0] = potentials[root]
        at = place.cursors[level]
        ended = at >= partial.counts[level] or _promise(graph, partial, place, potentials, level, at) <= best
        if ended and level > 0:
            level -= 1
            continue
        if ended or spent > task.budget:
            unfinished = place.cursors[0] - (level > 0)
            task.ceilings[root] = _promise(graph, partial, place, potentials, level * 0, unfinished)
            state["past_work"] += spent
            state["root_work"], pause, spent, level = 0, pause - spent, 0, -1
            continue
        place.cursors[level] += 1
        spent += _WORK_A_NODE
        vertex = np.int64(partial.candidates[level, at])
        place.heads[level, graph.labels[vertex]] = place.successors[level, at]
        total = place.sums[level] + potentials[vertex]
        useful = -1
        if total <= best:
            if graph.width - level - 1 >= place.classes[level]:
                useful = _useful_after(graph, partial, place, level, at, best - total)
            elif not _few_might_add(graph, partial, place, level, at, best - total):
                useful = 0
            if useful == 0:
                continue
        spent += partial.counts[level] - at
        if not join(graph, partial, level + 1, vertex):
            continue
        if total > best:
            best = _keep(partial, task, root, level + 2, total)
        if level + 2 == graph.width:
            continue
        if useful < 0:
            narrow(graph, partial, level + 1, at + 1)
        else:
            keep_within_reach(graph, partial, level + 1, useful)
        if partial.counts[level + 1]:
            level += 1
            _open_level(graph, partial, place, potentials, level)
            place.sums[level] = total
    state["level"], state["root_work"] = level, spent
    return True


@kernel
def advance(graph: Graph, partial: PartialGroup, task: Task, place: Place, roots: Ints) -> bool:
    """One piece of work. False once every root is done."""
    return _descend(graph, partial, task, place, roots)
