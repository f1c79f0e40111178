"""Exact counts of the groups by order: by the walk or, in the plane, by a sweep, whichever is less work."""

import functools
import math
from collections.abc import Iterator

import numpy as np

from advlab.adversarial.conflicts.equal_rows import merge_equal_rows
from advlab.adversarial.conflicts.graph import Graph, build_graph
from advlab.adversarial.conflicts.pairs import find_conflicts
from advlab.adversarial.enumeration.listing import count_groups, list_groups
from advlab.adversarial.enumeration.plane_sweeps import WORK_A_NEIGHBOUR, Sweep, advance
from advlab.adversarial.enumeration.walk import Walk, estimate_count
from advlab.adversarial.geometry.norms import EUCLIDEAN, PAIRWISE
from advlab.adversarial.problem import Problem, make_problem
from advlab.core.arrays import Bools, Floats, Ints
from advlab.core.errors import Stopped, TooLarge
from advlab.core.progress import Monitor
from advlab.core.threads import run_pieces, thread_count

Counts = list[list[int]]
"""For each limit, the number of groups of each order from 2 up."""

_WORK_A_GROUP = 20  # of the walk, in the units of `WORK_A_NEIGHBOUR`
_ORDERS_PROBED = 8  # an estimate cannot be stopped, so it stays shallow
_BITS = 62  # that a count may fill
_ATTEMPTS = 8
_FEW_GROUPS, _COVERED_FEATURES = 1_000_000, 64
_FARTHEST = 1_000  # radii from the first vertex. Up to there, rounding stays within the cover's margin.
_MOST_LISTED, _GROUPS_A_PIECE = 20_000_000, 2**17
_SHRINK = 2e-13  # of the squared radius, at each new attempt: far less than the slack


def count_by_order(problem: Problem, graph: Graph, limits: Floats, monitor: Monitor) -> Counts:
    """`limits` are squared radii that rise to the graph's own."""
    if _can_sweep(problem) and graph.width > 2:
        affordable = _sweep_work(graph, limits) / _WORK_A_GROUP
        shallow = graph._replace(width=min(graph.width, _ORDERS_PROBED))
        if estimate_count(shallow, np.random.default_rng(0)) <= affordable:
            # The estimate can miss one dense knot, so the walk gives up once it is the slower way.
            walks = count_groups(graph, limits, monitor, affordable)
            if sum(walk.counts.sum() for walk in walks) <= affordable:
                return _counts_of(walks)
        if (counts := count_by_sweep(problem, graph, limits, monitor)) is not None:
            return counts
    places = _places_to_cover(problem, graph) if len(limits) == 1 else None
    return _counts_of(count_groups(graph, limits, monitor, places=places))


def is_quicker_alone(problem: Problem, graph: Graph) -> bool:
    """Whether to count at the graph's own limit apart from the others, since only then are groups covered."""
    if _can_sweep(problem) or _places_to_cover(problem, graph) is None:
        return False
    shallow = graph._replace(width=min(graph.width, _ORDERS_PROBED))
    return estimate_count(shallow, np.random.default_rng(0)) > _FEW_GROUPS


def _places_to_cover(problem: Problem, graph: Graph) -> Floats | None:
    """None where covering does not pay, or its counts or its distances could be wrong."""
    known_ball = graph.ball_test == EUCLIDEAN or problem.geometry.ball_test == PAIRWISE
    if not known_ball or graph.width < 3 or problem.X.shape[1] > _COVERED_FEATURES or _moduli(graph) != [0]:
        return None
    X = problem.X[graph.points]
    with np.errstate(over="ignore", invalid="ignore"):
        places = np.ascontiguousarray((X - X[0]) * problem.scale)
        return places if np.abs(places).max() <= _FARTHEST * math.sqrt(graph.limit) else None


def count_among_copies(problem: Problem, limits: Floats, monitor: Monitor) -> Counts | None:
    """A group of distinct rows counts once for each choice of their copies.

    None unless the copies at least double the pairs of rows, and the groups of distinct rows can be listed.
    """
    rows = merge_equal_rows(problem)
    copies = np.bincount(rows.first)
    if copies @ copies < 2 * len(problem.X):
        return None
    try:
        graph = build_graph(rows.problem, find_conflicts(rows.problem, monitor), monitor)
        most = _MOST_LISTED + len(problem.X)
        listing = list_groups(rows.problem, graph, monitor, most, bytes_an_entry=8, with_radii=True)
    except TooLarge:
        return None
    copies, counts = copies[graph.points], np.zeros((len(limits), len(listing.tables)), object)
    for column, (table, radii) in enumerate(zip(*listing, strict=True)):
        kind = np.int64 if int(copies.max()) ** table.shape[1] * _GROUPS_A_PIECE < 2**_BITS else object
        for at in range(0, len(table), _GROUPS_A_PIECE):
            if monitor.should_stop():
                raise Stopped("stopped before every group was counted")
            piece, sums = slice(at, at + _GROUPS_A_PIECE), np.zeros(len(limits), kind)
            choices = copies[table[piece]].astype(kind).prod(axis=1)
            np.add.at(sums, np.searchsorted(limits[:-1], radii[piece]), choices)
            counts[:, column] += sums.astype(object)
    return counts.cumsum(axis=0).tolist()


def count_by_sweep(problem: Problem, graph: Graph, limits: Floats, monitor: Monitor) -> Counts | None:
    """None if rounding left a count in doubt at every attempt.

    A doubt comes from a tie with the sweep's direction or with the very edge of the slack. The next attempt
    turns the one and shrinks the other, so what is returned is always the exact count for one radius.
    """
    counts, left = np.zeros((len(limits), graph.width), object), np.arange(len(limits))
    for attempt in range(_ATTEMPTS):
        shrunk = limits[left] * (1 - attempt * _SHRINK)
        counts[left], in_doubt = _sweep_exactly(problem, graph, shrunk, 1.0 + attempt, monitor)
        if not len(left := left[in_doubt]):
            return counts[:, 1:].tolist()
    return None


def compile_counting(problem: Problem | None = None) -> None:
    """The kernels that counting `problem` may need, or all of them."""
    Walk.compile()
    merge_equal_rows(make_problem([[0.0]], [0], 0, "l2", None))
    if problem is None or _can_sweep(problem):
        _compile_sweep()


@functools.cache
def _compile_sweep() -> None:
    pair, monitor = make_problem([[0.0], [1.0]], [0, 1], 1.0, "l2", None), Monitor()
    graph = build_graph(pair, find_conflicts(pair, monitor), monitor)
    count_by_sweep(pair, graph, np.array([graph.limit]), monitor)


def _can_sweep(problem: Problem) -> bool:
    return problem.X.shape[1] <= 2 and problem.geometry.planar_ball is not None


def _counts_of(walks: list[Walk]) -> Counts:
    return np.sum([walk.counts for walk in walks], axis=0).cumsum(axis=1)[2:].T.tolist()


def _sweep_work(graph: Graph, limits: Floats) -> float:
    """Neighbours are taken to grow with the ball's area."""
    areas = float(limits.sum() / graph.limit) if graph.limit else 1.0
    return len(graph.neighbours) * areas * (WORK_A_NEIGHBOUR + graph.width) * len(_moduli(graph))


def _sweep_exactly(
    problem: Problem, graph: Graph, limits: Floats, tilt: float, monitor: Monitor
) -> tuple[np.ndarray, Bools]:
    """Python integers, put together from their remainders by the Chinese remainder theorem."""
    counts, known = np.zeros((len(limits), graph.width), object), 1
    for modulus in _moduli(graph):
        remainders, in_doubt = _sweep(problem, graph, limits, tilt, modulus, monitor)
        if not modulus:
            return remainders, in_doubt
        counts += (remainders - counts) * pow(known, -1, modulus) % modulus * known
        known *= modulus
    return counts, in_doubt


def _moduli(graph: Graph) -> list[int]:
    """Coprime numbers whose product exceeds every count. Just 0 if the counts fit in a machine integer."""
    sizes, size = np.bincount(graph.labels, minlength=1), len(graph.points) + 1
    most_neighbours = int(np.diff(graph.starts).max(initial=0))
    bits = min(np.log2(1 + sizes).sum(), graph.width * math.log2(size), math.log2(size) + most_neighbours)
    if bits < _BITS:
        return [0]
    moduli, product, candidate = [], 1, 2**_BITS // (int(sizes.max()) + 2)  # times a tally, it still fits
    while product.bit_length() < bits + 2:
        if math.gcd(candidate, product) == 1:
            moduli.append(candidate)
            product *= candidate
        candidate -= 1
    return moduli


def _sweep(
    problem: Problem, graph: Graph, limits: Floats, tilt: float, modulus: int, monitor: Monitor
) -> tuple[np.ndarray, Bools]:
    shape, shares = problem.geometry.planar_ball, thread_count()
    assert shape is not None
    places = np.zeros((len(graph.points), 2))
    places[:, : problem.X.shape[1]] = problem.X[graph.points]
    counts, in_doubt = np.zeros((shares, len(limits), graph.width), np.int64), np.zeros(len(limits), bool)

    def run(anchors: Ints, own_counts: Ints) -> Iterator[None]:
        scratch = np.zeros(problem.classes, np.int64), np.zeros(graph.width, np.int64)
        sweep = Sweep(places, problem.scale, shape, tilt, limits, modulus, own_counts, in_doubt, *scratch)
        task = 0
        while (task := advance(graph, sweep, anchors, task)) < len(anchors) * len(limits):
            yield

    workers = [run(np.arange(share, len(places), shares), counts[share]) for share in range(shares)]
    if not run_pieces(workers, monitor):
        raise Stopped("stopped before every group was counted")
    return counts.astype(object).sum(axis=0), in_doubt
