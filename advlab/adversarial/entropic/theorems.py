"""The paper's Sinkhorn, from potentials of 0 at one η, measured beside its Theorems 9 and 12."""

import math
from dataclasses import dataclass

import numpy as np

from advlab.adversarial.conflicts.equal_rows import merge_equal_rows
from advlab.adversarial.conflicts.graph import build_graph
from advlab.adversarial.conflicts.pairs import find_conflicts
from advlab.adversarial.entropic.gibbs import Gibbs
from advlab.adversarial.entropic.sinkhorn import MOST_ITERATIONS, Parameters, make_gibbs
from advlab.adversarial.problem import Problem
from advlab.core.arrays import Floats
from advlab.core.progress import Monitor
from advlab.core.threads import run_pieces

_SPACING = 0.2  # between two samples, as a share of the iterations so far


@dataclass(frozen=True)
class Trace:
    """Each array has a value for each sample.

    `before` is 1 − Σ w, which is no bound, and `after` the error that the rounded attack forces. Rounding
    `moved` so much mass, and Theorem 12 allows `most_moved`. Theorem 9 allows `most_iterations`.
    """

    iterations: Floats
    seconds: Floats
    before: Floats
    after: Floats
    moved: Floats
    most_moved: Floats
    most_iterations: float
    converged: bool


def trace(problem: Problem, eta: float, tol: float, max_groups: int, monitor: Monitor) -> Trace | None:
    """None if no points can meet. Raises Stopped if the monitor ends it before the groups are listed."""
    problem = merge_equal_rows(problem).problem
    graph = build_graph(problem, find_conflicts(problem, monitor), monitor)
    if not len(graph.points):
        return None
    gibbs, rows = make_gibbs(problem, graph, Parameters(eta, tol), max_groups, monitor)
    weights, labels, order = problem.weights[rows], gibbs.points.labels, len(gibbs.tables) + 1
    for _ in gibbs.absorb(eta):
        pass
    samples, running = list[tuple[float, ...]](), True
    while running and gibbs.iterations < MOST_ITERATIONS and (gibbs.error > tol or not samples):
        running = run_pieces([gibbs.scale(tol, 1 + int(_SPACING * gibbs.iterations))], monitor)
        samples.append((gibbs.iterations, monitor.seconds, *_round(gibbs, weights), order * gibbs.error))
    classes = labels[-1] + 1
    radius = (
        order - eta * math.log(weights.min()) + eta * order * math.log(classes * np.bincount(labels).max())
    )
    start = (gibbs.size + len(rows)) * math.exp(-1 / eta) / np.bincount(labels, weights).min()
    most = 2 + math.ceil(start) + 14 * classes**2 * radius / (eta * tol)
    iterations, seconds, before, after, moved, most_moved = np.array(samples).T.copy()
    return Trace(iterations, seconds, before, after, moved, most_moved, float(most), bool(gibbs.error <= tol))


def _round(gibbs: Gibbs, weights: Floats) -> tuple[float, float, float]:
    blurred = np.append(gibbs.layout.masses, gibbs.points.alone)
    rounded = np.append(*gibbs.rounded(weights))
    return (
        weights.sum() - blurred.sum(),
        max(weights.sum() - rounded.sum(), 0.0),
        np.abs(rounded - blurred).sum(),
    )
