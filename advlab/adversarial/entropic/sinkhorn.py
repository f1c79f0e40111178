"""Truncated Sinkhorn with rounding: Algorithms 2 to 4 of García Trillos, Jacobs, Kim and Werenski."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from advlab.adversarial.bracket import NO_ATTACK, Bracket
from advlab.adversarial.conflicts.equal_rows import merge_equal_rows
from advlab.adversarial.conflicts.graph import Graph, build_graph
from advlab.adversarial.conflicts.pairs import find_conflicts
from advlab.adversarial.copies import share_among_copies
from advlab.adversarial.entropic.gibbs import Gibbs
from advlab.adversarial.enumeration.listing import list_groups
from advlab.adversarial.problem import Problem
from advlab.adversarial.solution import Solution, bounds, make_solution
from advlab.core import checks
from advlab.core.arrays import Floats, Ints
from advlab.core.errors import Stopped
from advlab.core.progress import Monitor
from advlab.core.threads import run_pieces

DEFAULT_ETA, DEFAULT_TOL = 0.01, 1e-3
SMALLEST_ETA = 1e-9
MOST_ITERATIONS = 1_000_000
_FIRST_ETA = 0.25
_STAGE_TOL, _STAGE_TOL_AN_ETA = 3e-3, 0.25  # an error that is left at a large η is cheap to remove later
_BYTES_AN_ENTRY = 36  # the list, the layout twice while it is renewed, and the attack


@dataclass(frozen=True)
class Parameters:
    """Iterate at `eta` until the marginals, mixed with `smoothing` of uniform ones, are within `tol`."""

    eta: float
    tol: float
    smoothing: float = 0.0
    accuracy: float | None = None


def choose_parameters(problem: Problem, eta: Any, tol: Any, accuracy: Any) -> Parameters:
    if accuracy is None:
        eta = DEFAULT_ETA if eta is None else checks.positive("eta", eta)
        if eta < SMALLEST_ETA:
            raise ValueError(f"eta must be at least {SMALLEST_ETA:g}, not {eta:g}; method='lp' is exact")
        return Parameters(eta, DEFAULT_TOL if tol is None else checks.positive("tol", tol))
    if eta is not None or tol is not None:
        raise ValueError("accuracy sets eta and tol itself: give either accuracy, or eta and tol")
    accuracy = checks.positive("accuracy", accuracy)
    error = min(accuracy, 1.0) / (4 * problem.width)  # Algorithm 4's δ′
    entropy = math.log(max(problem.classes * np.bincount(problem.labels).max(), 2))
    return Parameters(max(error / entropy, SMALLEST_ETA), error / 2, error / (4 * problem.classes), accuracy)


def solve_entropic(problem: Problem, parameters: Parameters, max_groups: int, monitor: Monitor) -> Solution:
    merged = merge_equal_rows(problem)
    given, problem = problem, merged.problem
    bracket = Bracket(problem, monitor)
    bracket.record(0)
    singles = np.flatnonzero(problem.weights > 0).astype(np.int32)
    attack: tuple[Ints, Floats] = singles[:, None], problem.weights[singles]
    converged = False
    try:
        graph = build_graph(problem, find_conflicts(problem, monitor), monitor)
        bracket.offer_simple_potentials(graph.points, graph.width)
        converged = len(graph.points) == 0
        if not converged:
            gibbs, rows = make_gibbs(problem, graph, parameters, max_groups, monitor)
            del graph
            converged = _anneal(gibbs, rows, parameters, bracket)
            attack = _blurred_attack(problem, gibbs, rows)
    except Stopped:
        pass
    if len(monitor.history) == 1:
        bracket.replace_attack(attack, bounds(problem, attack, bracket.potentials)[0])
        bracket.record()
    attack, potentials = share_among_copies(*attack, merged, given.weights), bracket.potentials[merged.first]
    return make_solution(given, "sinkhorn", attack, potentials, converged, monitor.history)


def make_gibbs(
    problem: Problem, graph: Graph, parameters: Parameters, max_groups: int, monitor: Monitor
) -> tuple[Gibbs, Ints]:
    """The coupling on the points that have a conflict, sorted by class, and their rows in X."""
    tables = list_groups(problem, graph, monitor, max_groups, bytes_an_entry=_BYTES_AN_ENTRY).tables
    by_class = np.argsort(graph.labels, kind="stable")
    places = np.argsort(by_class).astype(np.int32)
    for table in tables:
        for at in range(0, len(table), 2**20):
            table[at : at + 2**20] = places[table[at : at + 2**20]]
            if monitor.should_stop():
                raise Stopped
    rows = graph.points[by_class].astype(np.int32)
    labels = np.unique(problem.labels[rows], return_inverse=True)[1]
    weights = problem.weights[rows]
    uniform = (np.bincount(labels, weights) / np.bincount(labels))[labels]
    targets = np.maximum((1 - parameters.smoothing) * weights + parameters.smoothing * uniform, 1e-100)
    return Gibbs(tables, labels, targets, negligible=min(parameters.tol, 1.0) / 1000), rows


def _anneal(gibbs: Gibbs, rows: Ints, parameters: Parameters, bracket: Bracket) -> bool:
    """Halve η in stages down to the target. True if it converged."""
    eta = parameters.eta * 2 ** max(0, math.floor(math.log2(_FIRST_ETA / parameters.eta)))
    potentials = gibbs.points.potentials
    before = None
    if not run_pieces([gibbs.absorb(eta)], bracket.monitor):
        raise Stopped
    while True:
        final = eta <= parameters.eta
        tol = parameters.tol if final else max(parameters.tol, _STAGE_TOL, eta * _STAGE_TOL_AN_ETA)
        while True:
            # Bounds cost a few passes over the list, so they are taken less and less often.
            spacing = 0.25 if bracket.monitor.watched or parameters.accuracy is not None else 1.0
            stride = max(2 * len(gibbs.points.class_starts), int(spacing * gibbs.iterations))
            running = run_pieces([gibbs.scale(tol, stride)], bracket.monitor)
            _take_bounds(
                gibbs, rows, bracket, passes=(8 if final and gibbs.error <= tol else 2) if running else 0
            )
            if parameters.accuracy is not None and bracket.gap <= parameters.accuracy:
                return True
            if gibbs.error <= tol and final and parameters.accuracy is None:
                return True
            if bracket.monitor.should_stop() or gibbs.iterations >= MOST_ITERATIONS:
                return False
            if gibbs.error <= tol:
                break
        if eta <= SMALLEST_ETA:
            return False
        # The potentials are close to linear in η, so two stages predict the next.
        reached = potentials.copy()
        if before is not None:
            potentials += np.clip((reached - before) / 2, -50 * eta, 50 * eta)
        before, eta = reached, eta / 2
        if not run_pieces([gibbs.absorb(eta)], bracket.monitor):
            return False


def _take_bounds(gibbs: Gibbs, rows: Ints, bracket: Bracket, passes: int) -> None:
    weights = bracket.problem.weights[rows]
    masses, alone = gibbs.rounded(weights)
    # Not the best so far: the history shows the entropic attack, whose groups are laid out only at the end.
    bracket.replace_attack(NO_ATTACK, max(0.0, float(weights.sum() - masses.sum() - alone.sum())))
    if passes:
        bracket.offer_potentials(rows, gibbs.feasible_potentials(passes))
    bracket.record(gibbs.iterations, gibbs.error)


def _blurred_attack(problem: Problem, gibbs: Gibbs, rows: Ints) -> tuple[Ints, Floats]:
    alone = problem.weights.copy()
    masses, alone[rows] = gibbs.rounded(problem.weights[rows])
    lines, offsets = gibbs.layout.lines, gibbs.layout.offsets
    singles = np.flatnonzero(alone > 0)
    orders = np.flatnonzero(np.diff(lines)).tolist()
    groups = np.full((len(singles) + len(masses), max(orders, default=1)), -1, np.int32)
    groups[: len(singles), 0] = singles
    for order in orders:
        members = gibbs.layout.members[offsets[order] : offsets[order + 1]].reshape(-1, order)
        groups[len(singles) :][lines[order] : lines[order + 1], :order] = rows[members]
    return groups, np.append(alone[singles], masses)
