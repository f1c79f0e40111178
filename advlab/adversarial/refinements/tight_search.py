"""The kernels that search the tight groups: branch and bound, class by class, in pieces that can pause.

A group's *gain* is the sum of its prices minus its spread. Each group is looked for under its first point in
a ranking, its *root*. A branch ends when its potentials cannot become tight, or its gain beat the best.

A spread never falls when a point joins, which bounds the gain by what each candidate adds to the members so
far. That leaves out the candidates' distances to each other. So under a root with few classes, each set of
classes is searched apart, and `tangents` bound those distances from below.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from advlab.adversarial.conflicts.graph import Graph
from advlab.adversarial.conflicts.partial_group import PartialGroup, begin, join, narrow, new_partial_group
from advlab.core.arrays import Bools, Floats, Index, Ints
from advlab.core.jit import inner_kernel, kernel
from advlab.core.simd import take_turn

_WORK_A_PIECE = 200_000  # work counts the candidates looked at
_WORK_A_NODE = 30
_FEW_CLASSES = 9
_WORK_FOR_TIES = 20_000  # a root; after that, gains that differ by a tie-break alone count as equal
_FIELDS = ("level", "work", "written", "emitted", "subset", "size", "classes", "candidates")
_STATE = np.dtype([(name, np.int64) for name in _FIELDS])


class Task(NamedTuple):
    potentials: Floats
    tight: float  # the least sum of potentials that counts
    ranks: Ints
    keys: Ints
    tie_break: float  # the most that a group's key adds to its spread
    tangents: Floats  # ‖x_j − x_k‖² ≥ tangents[j, class of k] + tangents[k, class of j]; or empty
    prices: Floats  # empty to list the groups, whatever they gain
    best: Floats  # by root, the gain to beat
    budget: int  # for each root: of work, or of groups when they are listed
    finished: Bools
    taken: Ints  # how many roots the threads have begun


class Place(NamedTuple):
    """Where the search stands. Most arrays have a row for each level."""

    state: NDArray  # one record of _STATE
    weights: Floats  # the members' potentials, summed
    prices: Floats
    pairs: Floats  # their squared distances, summed
    scores: Floats  # the most that each candidate adds to the gain
    rests: Floats  # the most gain without the class that is branched on
    firsts: Ints  # that class's candidates come last, from this position on
    optional: Bools  # whether a group can do without that class
    present: Ints  # the classes of the candidates at hand
    tops: Floats  # by class, their highest potential
    bests: Floats  # and score
    tallies: Ints
    root_candidates: Ints
    root_classes: Ints
    root_tops: Floats
    groups: Ints  # what has been found
    costs: Floats


def new_place(graph: Graph, room: int) -> tuple[PartialGroup, Place]:
    partial, width = new_partial_group(graph), graph.width
    classes = int(graph.labels.max(initial=0)) + 1
    return partial, Place(
        state=np.zeros(1, _STATE),
        weights=np.zeros(width),
        prices=np.zeros(width),
        pairs=np.zeros(width),
        scores=np.zeros(partial.pulls.shape),
        rests=np.zeros(width),
        firsts=np.zeros(width, np.int64),
        optional=np.zeros(width, bool),
        present=np.zeros(classes, np.int64),
        tops=np.zeros(classes),
        bests=np.zeros(classes),
        tallies=np.zeros(classes, np.int64),
        root_candidates=np.zeros(partial.pulls.shape[1], np.int32),
        root_classes=np.zeros(classes, np.int64),
        root_tops=np.zeros(classes),
        groups=np.empty((room, width), np.int32),
        costs=np.empty(room),
    )


@inner_kernel
def _tally(graph: Graph, partial: PartialGroup, task: Task, place: Place, level: Index) -> int:
    """The number of classes among the candidates, which go in `present` with their `tops` and `tallies`."""
    classes, candidates = 0, partial.candidates[level]
    for k in range(partial.counts[level]):
        place.tallies[graph.labels[candidates[k]]] = 0
    for k in range(partial.counts[level]):
        label, potential = graph.labels[candidates[k]], task.potentials[candidates[k]]
        if place.tallies[label] == 0:
            place.present[classes], place.tops[label], place.bests[label] = label, potential, -np.inf
            classes += 1
        place.tallies[label] += 1
        place.tops[label] = max(place.tops[label], potential)
    return classes


@inner_kernel
def _open(graph: Graph, partial: PartialGroup, task: Task, place: Place, level: Index, best: float) -> bool:
    """Drop the candidates that cannot help, and choose a class to branch on. False if the branch ends."""
    candidates, scores, members = partial.candidates[level], place.scores[level], level + 1
    classes, size = _tally(graph, partial, task, place, level), place.state[0]["size"]
    fixed, priced = size > 0, len(task.prices) > 0
    if classes == 0 or (fixed and members + classes < size):
        return False
    size = min(members + classes, graph.width)
    total = highest = 0.0
    for label in place.present[:classes]:
        total, highest = total + place.tops[label], max(highest, place.tops[label])
    spare = place.weights[level] + total - task.tight
    if spare < 0 or place.weights[level] + (size - members) * highest < task.tight:
        return False
    spread, share, count = place.pairs[level] / members, 1 / size, 0
    for k in range(partial.counts[level]):
        vertex = candidates[k]
        label = graph.labels[vertex]
        if place.tops[label] - task.potentials[vertex] > spare:
            continue
        score = 0.0
        if priced:
            score = spread
            for member in range(members):
                score -= partial.rows[partial.slots[member], vertex]
            for other in place.present[: classes * fixed]:
                score -= task.tangents[vertex, other]
            score = task.prices[vertex] + share * score
        candidates[count], scores[count] = vertex, score
        place.bests[label] = max(place.bests[label], score)
        count += 1
    bound = place.prices[level] - spread
    for label in place.present[:classes]:
        if not fixed and place.tops[label] <= spare:
            place.bests[label] = max(place.bests[label], 0.0)
        bound += place.bests[label]
        place.tallies[label] = 0
    if bound <= best:
        return False
    kept = 0
    for k in range(count):
        label = graph.labels[candidates[k]]
        if bound - place.bests[label] + scores[k] > best:
            candidates[kept], scores[kept] = candidates[k], scores[k]
            place.tallies[label] += 1
            kept += 1
    chosen = place.present[0]
    for label in place.present[:classes]:
        if place.tallies[label] < place.tallies[chosen] if fixed else place.tops[label] > place.tops[chosen]:
            chosen = label
    first = kept
    for k in range(kept - 1, -1, -1):
        if graph.labels[candidates[k]] == chosen:
            first -= 1
            candidates[k], candidates[first] = candidates[first], candidates[k]
            scores[k], scores[first] = scores[first], scores[k]
    partial.counts[level], place.firsts[level] = kept, first
    place.rests[level] = bound - place.bests[chosen]
    place.optional[level] = not fixed and place.tops[chosen] <= spare
    return True


@inner_kernel
def _take_best(partial: PartialGroup, place: Place, level: Index, best: float) -> Index:
    """Remove the best candidate of the class that is branched on, or all of them if none can help: -1."""
    candidates, scores = partial.candidates[level], place.scores[level]
    first, last = place.firsts[level], partial.counts[level] - 1
    at = last
    for k in range(first, last):
        if scores[k] > scores[at]:
            at = k
    if last < first or place.rests[level] + scores[at] <= best:
        partial.counts[level] = first
        return -1
    vertex = candidates[at]
    candidates[at], scores[at], partial.counts[level] = candidates[last], scores[last], last
    return np.int64(vertex)


@inner_kernel
def _enter_root(graph: Graph, partial: PartialGroup, task: Task, place: Place, root: Index) -> None:
    state, count = place.state[0], 0
    for k in range(graph.starts[root], graph.starts[root + 1]):
        place.root_candidates[count] = graph.neighbours[k]
        count += task.ranks[graph.neighbours[k]] > task.ranks[root]
    begin(graph, partial, root, place.root_candidates[:count])
    classes = _tally(graph, partial, task, place, np.int64(0))
    for k in range(classes):
        place.root_classes[k], place.root_tops[k] = place.present[k], place.tops[place.present[k]]
    apart = len(task.prices) > 0 and len(task.tangents) > 0 and classes <= _FEW_CLASSES
    state["subset"], state["classes"] = (1 << classes if apart else 2), classes * apart
    state["candidates"], state["work"], state["emitted"] = count, count, 0
    place.weights[0], place.prices[0] = task.potentials[root], task.prices[root] if len(task.prices) else 0.0


@inner_kernel
def _enter_subset(graph: Graph, partial: PartialGroup, task: Task, place: Place) -> bool:
    """Give the root the candidates of the next set of classes. False if that set holds no tight group."""
    state = place.state[0]
    state["subset"] -= 1
    state["size"] = 0
    if state["classes"] == 0:
        return True
    size, weight, count = 1, place.weights[0], 0
    for k in range(state["classes"]):
        wanted = (state["subset"] >> k) & 1
        place.tallies[place.root_classes[k]] = wanted
        size, weight = size + wanted, weight + wanted * place.root_tops[k]
    if size > graph.width or weight < task.tight:
        return False
    for vertex in place.root_candidates[: state["candidates"]]:
        partial.candidates[0, count] = vertex
        count += place.tallies[graph.labels[vertex]]
    partial.counts[0], state["size"] = count, size
    return True


@kernel
def scatter(key: int) -> float:
    """A number in [0, 1) that looks random, from the sum of a group's keys."""
    mixed = np.uint64(key)
    for _ in range(2):
        mixed = (mixed ^ (mixed >> np.uint64(31))) * np.uint64(0x9E3779B97F4A7C15)
    return (mixed >> np.uint64(11)) / 2.0**53


@inner_kernel
def _offer(partial: PartialGroup, task: Task, place: Place, level: Index, root: Index) -> None:
    """Write down the members up to `level`, if they gain more than the root's best."""
    state, key = place.state[0], 0
    for vertex in partial.members[: level + 1]:
        key += task.keys[vertex]
    cost = place.pairs[level] / (level + 1) + task.tie_break * scatter(key)
    if place.prices[level] - cost > task.best[root]:
        if len(task.prices):
            task.best[root] = place.prices[level] - cost
        for k in range(place.groups.shape[1]):
            place.groups[state["written"], k] = partial.members[k] if k <= level else -1
        place.costs[state["written"]] = cost
        state["written"] += 1
        state["emitted"] += 1


@inner_kernel
def _descend(graph: Graph, partial: PartialGroup, task: Task, place: Place, roots: Ints) -> bool:
    state, done, priced = place.state[0], 0, len(task.prices) > 0
    while done < _WORK_A_PIECE and state["written"] < len(place.costs):
        level, root = state["level"], np.int64(partial.members[0])
        if level < 0 and state["subset"] <= 1:
            turn = take_turn(task.taken)
            if turn >= len(roots):
                return False
            root = np.int64(roots[turn])
            _enter_root(graph, partial, task, place, root)
            task.finished[root] = True
            done += state["work"] + _WORK_A_NODE
            continue
        if (state["work"] if priced else state["emitted"]) > task.budget:
            task.finished[root], state["level"], state["subset"] = False, -1, 0
            continue
        best = task.best[root] + task.tie_break * (state["work"] > _WORK_FOR_TIES)
        opening, vertex = -1, _take_best(partial, place, level, best) if level >= 0 else -1
        if level < 0:
            opening = 0 if _enter_subset(graph, partial, task, place) else -1
        elif vertex < 0:
            state["level"] -= 1
            opening = level if place.optional[level] else -1
        elif join(graph, partial, level + 1, vertex):
            size = level + 2
            place.weights[level + 1] = place.weights[level] + task.potentials[vertex]
            place.prices[level + 1] = place.prices[level] + (task.prices[vertex] if priced else 0.0)
            place.pairs[level + 1] = place.pairs[level]
            for k in range(level + 1):
                place.pairs[level + 1] += partial.among[level + 1, k]
            if place.weights[level + 1] >= task.tight:
                _offer(partial, task, place, level + 1, root)
            if size < (state["size"] or graph.width):
                narrow(graph, partial, level + 1, level * 0)
                opening = level + 1
        work = _WORK_A_NODE + (partial.counts[max(level, 0)] if opening >= 0 else 0)
        if opening >= 0 and _open(graph, partial, task, place, opening, best):
            state["level"] = opening
        state["work"] += work
        done += work
    return True


@kernel
def advance(graph: Graph, partial: PartialGroup, task: Task, place: Place, roots: Ints) -> bool:
    """One piece of work, which ends early when `place.groups` is full. False once every root is done."""
    return _descend(graph, partial, task, place, roots)


def tie_breaks(groups: Ints, keys: Ints) -> Floats:
    """`scatter` of each group, in NumPy, so that it needs no compiler."""
    return np.asarray(getattr(scatter, "py_func", scatter)(np.append(keys, 0)[groups].sum(axis=1)))
