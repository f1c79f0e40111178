"""The exact solver, from the points to the proofs."""

import math
import warnings
from dataclasses import replace

import numpy as np

from advlab.adversarial.attack import exact_attack
from advlab.adversarial.bracket import Bracket
from advlab.adversarial.column_generation.flow import PairFlow
from advlab.adversarial.column_generation.loop import ColumnGeneration
from advlab.adversarial.column_generation.streamed_pricing import is_planar, pricing_for, storable_conflicts
from advlab.adversarial.column_generation.thinning import settle_on_vertex, thin_stopped
from advlab.adversarial.conflicts.equal_rows import merge_equal_rows
from advlab.adversarial.conflicts.graph import build_graph, sampled_graph
from advlab.adversarial.conflicts.pairs import MOST_CONFLICTS, Finder
from advlab.adversarial.conflicts.tree import MOST_FEATURES, in_spatial_order
from advlab.adversarial.enumeration.listing import ADVICE
from advlab.adversarial.problem import Problem
from advlab.adversarial.solution import Solution
from advlab.core.columns import TOLERANCE
from advlab.core.errors import Stopped, TooLarge
from advlab.core.progress import Monitor

_NEIGHBOURS = 16  # a point, for the greedy search, where the conflicts are not stored
_SAMPLED = 1_000_000  # of those in all, or sorting them would delay a stop
_NEARLY = 0.8  # allows for the error of an estimate
_FEW_POINTS = 4000  # up to these, neither starting from a flow nor nudging gains anything
_CROWDED_RISK = 0.3  # once pairs alone reach this, larger groups decide, and the flow is a poor start


class _NeedsLimit(Exception):
    pass


def solve_exactly(problem: Problem, monitor: Monitor, start: Solution | None = None) -> Solution:
    merged = merge_equal_rows(problem)
    inner, rows = in_spatial_order(merged.problem, monitor)
    bracket, places = Bracket(inner, monitor), np.argsort(rows)[merged.first]
    if start is not None:
        seeds = np.append(places, -1).astype(np.int32)[start.groups]
        start = replace(start, groups=seeds, potentials=start.potentials[rows])
        _inherit_proofs(bracket, start)
    bracket.record(0)
    if not bracket.closed and not monitor.should_stop():
        _narrow_within_memory(bracket, start)
    groups, masses = bracket.attack
    given = np.append(rows, -1)[groups], masses, problem.weights, merged.next_copy
    attack = exact_attack(*given)
    if len(groups) <= len(rows) < len(attack[0]):  # the simplex method's rounding has split groups
        attack = exact_attack(*given, rounding=TOLERANCE)
    return bracket.exact_solution(problem, attack, bracket.potentials[places])


def may_run_for_long(problem: Problem) -> bool:
    """Whether a sample suggests more conflicts than `solve` takes on without a time limit or a callback."""
    most = _NEARLY * MOST_CONFLICTS
    if problem.width <= 2 or is_planar(problem) or len(problem.X) ** 2 / 2 <= most:
        return False
    points = np.flatnonzero(merge_equal_rows(problem).problem.weights)
    return Finder(problem, Monitor()).estimate(points) > most


def _inherit_proofs(bracket: Bracket, start: Solution) -> None:
    """An attack stays feasible as ε and the order grow, and potentials stay feasible as they shrink."""
    problem = bracket.problem
    if start.norm != problem.norm or not np.array_equal(start.reach, problem.reach):  # type: ignore[arg-type]
        return
    if start.eps <= problem.eps and start.groups.shape[1] <= problem.width:
        bracket.offer_attack(start.groups, start.masses)
    if start.eps >= problem.eps and (start.order or problem.width) >= problem.width:
        bracket.offer_potentials(np.arange(len(start.potentials)), start.potentials)


def _narrow_within_memory(bracket: Bracket, start: Solution | None) -> None:
    try:
        if bracket.problem.width == 2:
            _solve_pairs(bracket)
        else:
            _solve_groups(bracket, start)
        if not bracket.closed:
            thin_stopped(bracket)
    except _NeedsLimit as refusal:
        raise TooLarge(str(refusal)) from None
    except (MemoryError, TooLarge):
        if bracket.lower == 0:
            raise TooLarge(
                f"At ε = {bracket.problem.eps:g} the solve needs more memory than is free. {ADVICE}"
            ) from None
        if not bracket.closed:
            warnings.warn(
                f"Memory ran short, so the result is a bracket. {ADVICE}", RuntimeWarning, stacklevel=4
            )


def _solve_pairs(bracket: Bracket) -> None:
    flow = PairFlow(bracket, Finder(bracket.problem, bracket.monitor, measured=False))
    flow.run(flow.list_if_few())
    settle_on_vertex(bracket)


def _solve_groups(bracket: Bracket, start: Solution | None) -> None:
    problem, monitor = bracket.problem, bracket.monitor
    points, finder = np.flatnonzero(problem.weights > 0), Finder(problem, monitor)
    conflicts = storable_conflicts(problem, finder, points)
    streamed = not conflicts.complete and not monitor.should_stop()
    if streamed:
        if monitor.seconds_left == math.inf and not monitor.watched and not is_planar(problem):
            raise _NeedsLimit(
                f"At ε = {problem.eps:g}, too many pairs of points can meet to hold them all, so an exact "
                "solve could take very long. Set time_limit for a proven bracket, or lower ε or the order."
            )
        conflicts, capped = finder.sample(points, points, min(_NEIGHBOURS, 2 + _SAMPLED // len(points)))
        points = np.flatnonzero(np.bincount(np.append(conflicts.pairs()[0], capped)))
    seeds = None if start is None else ((start.groups, start.masses), start.potentials)
    if monitor.should_stop() or (start is None and len(points) > _FEW_POINTS):
        flow, halfway = PairFlow(bracket, finder), monitor.seconds + monitor.seconds_left / 2
        known = replace(conflicts, complete=False) if streamed else conflicts
        flow.run(known, lambda: bracket.lower > _CROWDED_RISK or monitor.seconds > halfway)
        seeds = (bracket.attack, flow.potentials) if bracket.lower <= _CROWDED_RISK else None
        del flow, known
    if monitor.should_stop():
        return
    try:
        if streamed:
            graph = sampled_graph(problem, points, conflicts)
        else:
            graph = build_graph(problem, conflicts, monitor, on_demand=True)
    except Stopped:
        return
    del conflicts
    bracket.offer_simple_potentials(graph.points, graph.width)
    if not bracket.closed:
        nudging = streamed and len(points) > _FEW_POINTS and problem.X.shape[1] <= MOST_FEATURES
        pricing = pricing_for(problem, graph, finder if streamed else None)
        generation = ColumnGeneration(graph, pricing, bracket, nudging)
        if seeds is not None:
            generation.resume(*seeds)
        generation.run()
    settle_on_vertex(bracket)
