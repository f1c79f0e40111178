"""Compiles the kernels, or loads them from disk, before any clock starts."""

import functools
import importlib

import numpy as np

from advlab.adversarial.column_generation import planar_pricing
from advlab.adversarial.conflicts.graph import sampled_graph
from advlab.adversarial.conflicts.pairs import Conflicts
from advlab.adversarial.entropic.sinkhorn import Parameters, solve_entropic
from advlab.adversarial.enumeration.listing import MAX_GROUPS
from advlab.adversarial.enumeration.walk import Walk
from advlab.adversarial.exact import solve_exactly
from advlab.adversarial.problem import Problem, make_problem
from advlab.core.progress import Monitor
from advlab.core.threads import run_pieces


def compile_kernels(sinkhorn: bool = False) -> None:
    """Those of the exact solver, and on request those of listing and Sinkhorn. Free after the first time."""
    _compile_exact()
    if sinkhorn:
        _compile_entropic()


def _triangle() -> Problem:
    return make_problem([[0, 0], [1, 0], [0.5, 0.8]], [0, 1, 2], 0.52, "l2", None)


@functools.cache
def _compile_exact() -> None:
    # OpenBLAS maps its buffers at first use, and aborts if it cannot.
    np.ones((300, 300)) @ np.ones((300, 300))
    triangle = _triangle()
    _ = solve_exactly(triangle, Monitor()).centers
    solve_exactly(make_problem(np.eye(40), np.arange(40) % 2, 1.0, "l2", None), Monitor())  # products, flow
    solve_exactly(
        make_problem(np.arange(60)[:, None], np.arange(60) % 2, 1.0, "l2", None), Monitor()
    )  # a tree
    search = planar_pricing.new_box_search(
        sampled_graph(triangle, np.arange(3), Conflicts()), np.ones(3), 1.0, 0.0
    )
    run_pieces([planar_pricing.carry_out(search)], Monitor())
    planar_pricing.groups_of(search, np.random.default_rng(0))


@functools.cache
def _compile_entropic() -> None:
    importlib.import_module("sklearn.exceptions")  # for the warning: a second that would delay a stop
    Walk.compile()
    solve_entropic(_triangle(), Parameters(eta=0.1, tol=0.01), MAX_GROUPS, Monitor())
