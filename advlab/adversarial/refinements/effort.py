"""`advlab.least_effort`."""

import functools
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from advlab.adversarial.attack import exact_attack, merged, packed
from advlab.adversarial.bracket import EXACT
from advlab.adversarial.conflicts.equal_rows import Merged, merge_equal_rows
from advlab.adversarial.conflicts.graph import Graph, build_graph
from advlab.adversarial.conflicts.pairs import Conflicts, find_conflicts
from advlab.adversarial.exact import solve_exactly
from advlab.adversarial.geometry.norms import EUCLIDEAN
from advlab.adversarial.geometry.spreads import measure_spreads, squared_distances
from advlab.adversarial.problem import Problem, check_time_limit, make_problem
from advlab.adversarial.refinements.effort_loop import EffortProgram
from advlab.adversarial.solution import Solution, bounds, check_solution, problem_of
from advlab.adversarial.warmup import compile_kernels
from advlab.core.arrays import Floats, Ints
from advlab.core.columns import TOLERANCE
from advlab.core.errors import Stopped, TooLarge
from advlab.core.progress import Callback, Monitor
from advlab.core.threads import run_pieces

_LEAST_SLACK, _MOST_SLACK = 1e-7, 1e-2
_VALUES_A_PIECE = 2**24
_MANY_COPIES = 0.05  # pairs of equal rows, for each row; fewer are left to the tie-breaks


def least_effort(
    solution: Solution, time_limit: float | None = None, callback: Callback | None = None
) -> Solution:
    """Of all attacks that prove this solution's risk, the one that moves the points least.

    A group's spread is Σ ‖x_i - mean‖², Euclidean under either norm, and the effort is Σ w_G spread(G).
    Ties are broken by the points' row numbers, so the answer does not depend on how `solution` was found.

    Parameters
    ----------
    solution : What `solve` returned. A bracket or Sinkhorn's attack is improved too, and its risk does not
        fall. That can take as long as an exact solve.
    time_limit, callback : The search ends after so many seconds, or once `callback(step)` is true. The
        steps bound the effort.

    Returns
    -------
    A `Solution` with the same risk, potentials and history. Its `least_effort` is true if the search was
    finished. After a stop, or if memory ran short, it is false, and the attack is the best so far.

    References
    ----------
    Agueh and Carlier, "Barycenters in the Wasserstein Space", doi:10.1137/100805741, whose cost this is.
    """
    check_solution(solution)
    time_limit = check_time_limit(time_limit)
    compile_least_effort()
    return _minimise_effort(solution, Monitor(callback, time_limit, (0.0, np.inf)))


@functools.cache
def compile_least_effort() -> None:
    """Compile the kernels, or load them from disk, before any clock starts."""
    compile_kernels()
    crowd = make_problem(np.arange(72).reshape(36, 2) % 7, np.arange(36) % 3, 9.0, "l2", None)
    _minimise_effort(solve_exactly(crowd, Monitor()), Monitor())


def _minimise_effort(solution: Solution, monitor: Monitor) -> Solution:
    if solution.least_effort:
        return solution
    problem, program, finished = _within_reach(problem_of(solution)), None, False
    groups, masses = solution.groups[solution.masses > 0], solution.masses[solution.masses > 0]
    rows = _without_copies(problem)
    groups, masses = merged(packed(np.append(rows.first, -1)[groups]), masses)
    spreads = np.zeros(len(groups))
    with suppress(Stopped, TooLarge, MemoryError):
        if not run_pieces([measure_spreads(problem.X, groups, problem.scale, spreads)], monitor):
            raise Stopped
        if not spreads.any():
            return replace(solution, least_effort=True)
        graph = _euclidean_graph(rows.problem, monitor)
        program = EffortProgram(rows.problem, graph, (groups, masses), spreads, monitor)
        program.run(np.array(solution.potentials[graph.points]), _slack(solution))
        finished = True
    if program is None or program.attack is None:
        return replace(solution, least_effort=finished)
    attack = exact_attack(*program.attack, problem.weights, rows.next_copy, rounding=TOLERANCE)
    return _with_attack(solution, problem, attack, finished)


def _without_copies(problem: Problem) -> Merged:
    """Equal rows tie in every group, which makes the search long."""
    rows, size = merge_equal_rows(problem), len(problem.X)
    copies = np.bincount(rows.first)
    if copies @ (copies - 1) > 2 * _MANY_COPIES * size:
        return rows
    return Merged(problem, np.arange(size), np.full(size, -1))


def _within_reach(problem: Problem) -> Problem:
    """The same groups, from an ε so small that the scaled spreads keep their digits."""
    with np.errstate(over="ignore", invalid="ignore"):
        diameter = 2 * float(problem.geometry.lengths(problem.X - problem.X[0]).max())
    return replace(problem, eps=min(problem.eps, diameter))


def _slack(solution: Solution) -> float:
    """How far below 1 a useful group's potentials may sum. With slack s, it carries gap / s at most."""
    if solution.gap > EXACT:
        return 1.0
    lightest = solution.weights[solution.weights > 0].min()
    return float(np.clip(100 * solution.gap / max(lightest, EXACT), _LEAST_SLACK, _MOST_SLACK))


def _euclidean_graph(problem: Problem, monitor: Monitor) -> Graph:
    """Unless they decide what fits, the graph's distances are free to be the spread's."""
    if monitor.should_stop():
        raise Stopped
    conflicts = find_conflicts(problem, monitor)
    if problem.ball_test == EUCLIDEAN:
        return build_graph(problem, conflicts, monitor)
    if not run_pieces([_remeasure(problem, conflicts)], monitor):
        raise Stopped
    return build_graph(problem, conflicts, monitor)._replace(limit=1e300)


def _remeasure(problem: Problem, conflicts: Conflicts) -> Iterator[None]:
    step = max(1, _VALUES_A_PIECE // problem.X.shape[1])
    for first, second, squared in conflicts.blocks:
        for at in range(0, len(first), step):
            piece = slice(at, at + step)
            squared[piece] = squared_distances(problem.X, first[piece], second[piece], problem.scale)
            yield


def _with_attack(
    solution: Solution, problem: Problem, attack: tuple[Ints, Floats], finished: bool
) -> Solution:
    groups, masses = attack
    risk, upper = bounds(problem, (groups, masses), solution.potentials)
    if risk < solution.risk - EXACT / 2:
        return solution
    groups.flags.writeable = masses.flags.writeable = False
    improved = replace(solution, groups=groups, masses=masses, least_effort=finished)
    # Equal points of two classes meet at no effort, which can raise a bracket's risk.
    return replace(improved, risk=risk, gap=upper - risk) if risk > solution.risk + EXACT / 2 else improved
