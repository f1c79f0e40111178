"""Checks a solution's two proofs against its data, trusting nothing that it says."""

from dataclasses import replace

import numpy as np

from advlab.adversarial.bracket import EXACT
from advlab.adversarial.column_generation.exact_pricing import UNLIMITED
from advlab.adversarial.column_generation.streamed_pricing import pricing_for, storable_conflicts
from advlab.adversarial.conflicts.equal_rows import merge_equal_rows
from advlab.adversarial.conflicts.graph import build_graph, sampled_graph
from advlab.adversarial.conflicts.pairs import Conflicts, Finder
from advlab.adversarial.losses import loss_of
from advlab.adversarial.problem import Problem, check_time_limit
from advlab.adversarial.solution import CrossEntropy, Solution, problem_of
from advlab.core import checks
from advlab.core.arrays import Floats, Ints
from advlab.core.errors import Stopped
from advlab.core.progress import Callback, Monitor


def verify(
    solution: Solution | CrossEntropy, *, time_limit: float | None = None, callback: Callback | None = None
) -> None:
    """Raise a ValueError naming the fault, unless the attack proves `risk` and the potentials the gap.

    Each group must fit, each point's masses sum to its weight, and Σ g_i ≤ 1 over every group, all to 1e-9.
    A `CrossEntropy` is checked alike: its attack must prove `loss`, and its probabilities the gap.

    Parameters
    ----------
    time_limit, callback : The last check can take as long as the solve did. If these end it first, after
        so many seconds or a true result, this raises `advlab.Stopped`.
    """
    loss = loss_of(solution)
    lower = loss.lower(solution)
    monitor = Monitor(callback, check_time_limit(time_limit), (lower, lower + solution.gap))
    problem = problem_of(solution)
    groups, masses = np.asarray(solution.groups), checks.real_array("masses", solution.masses, ndim=1)
    _check_groups(problem, groups, masses)
    _check_no_heavy_group(problem, loss.check(problem, solution, groups, masses), loss.proof, monitor)
    loss.check_convergence(solution)


def _check_groups(problem: Problem, groups: Ints, masses: Floats) -> None:
    size = len(problem.X)
    if groups.ndim != 2 or groups.dtype.kind != "i" or len(groups) != len(masses) or groups.size == 0:
        raise ValueError("groups must be a table of row numbers, with one line for each mass")
    present = groups >= 0
    padded_last = present[:, 0].all() and (present[:, 1:] <= present[:, :-1]).all()
    if groups.min() < -1 or groups.max() >= size or not padded_last:
        raise ValueError("groups must hold row numbers of X, followed by -1 as padding")
    labels = np.sort(np.where(present, problem.labels[groups], -1), axis=1)
    faults = {
        "has a negative mass": masses < 0,
        "has two points of one class": ((labels[:, 1:] == labels[:, :-1]) & (labels[:, 1:] >= 0)).any(axis=1),
        f"has more than {problem.width} points": present.sum(axis=1) > problem.width,
    }
    if problem.cells is not None:
        strangers = problem.cells[groups] != problem.cells[groups[:, :1]]
        faults["has points that differ in a fixed feature"] = (strangers & present).any(axis=1)
    if not any(rows.any() for rows in faults.values()):
        radii = problem.geometry.squared_radii(problem.X, groups[:, : problem.width], problem.scale)
        faults[f"does not fit in a ball of radius {problem.eps:g}"] = ~(radii <= problem.limit * (1 + 1e-11))
    for fault, rows in faults.items():
        if rows.any():
            raise ValueError(f"group {int(rows.argmax())} of the attack {fault}")


def _check_no_heavy_group(problem: Problem, potentials: Floats, name: str, monitor: Monitor) -> None:
    """No group that fits may weigh more than 1. `name` is what the messages call the potentials."""
    class_best = np.zeros(problem.classes)
    np.maximum.at(class_best, problem.labels, potentials)
    if np.sort(class_best)[-problem.width :].sum() <= 1 + EXACT:
        return
    # Points without potential add nothing to any group, and of equal rows only the heaviest matters.
    ranked = np.argsort(-potentials, kind="stable")[: np.count_nonzero(potentials)]
    equal_to = merge_equal_rows(replace(problem, weights=potentials)).first
    points = np.sort(ranked[np.unique(equal_to[ranked], return_index=True)[1]])
    finder = Finder(problem, monitor)
    conflicts = storable_conflicts(problem, finder, points)
    stored = conflicts.complete or monitor.should_stop()
    graph = (
        build_graph(problem, conflicts, monitor) if stored else sampled_graph(problem, points, Conflicts())
    )
    pricing = pricing_for(problem, graph, None if stored else finder)
    findings = pricing.run(potentials[graph.points], 1 + EXACT, UNLIMITED, monitor)
    if len(findings.groups):
        rows = sorted(graph.points[findings.groups[0][findings.groups[0] >= 0]].tolist())
        raise ValueError(
            f"the points {rows} fit in one ball, but their {name} sum to {potentials[rows].sum():.9f}"
        )
    if not findings.complete:
        raise Stopped(f"stopped before the {name} were checked against every group")
