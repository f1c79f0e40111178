"""`advlab.attacked`."""

import numpy as np
from numpy.typing import NDArray

from advlab.adversarial.losses import loss_of
from advlab.adversarial.solution import CrossEntropy, Solution
from advlab.core.arrays import Floats
from advlab.core.memory import require_memory


def attacked(solution: Solution | CrossEntropy) -> tuple[Floats, NDArray, Floats]:
    """The data after the attack, on which every classifier errs at least `solution.risk`.

    There is one row for each member of each group, at the group's centre. A point whose mass is split has
    several rows, so the error is `weights @ (model.predict(X) != y)`, and not the plain mean.

    Parameters
    ----------
    solution : Any result of `solve` or `least_effort`. For one of `cross_entropy`, every classifier's
        weighted cross-entropy on the rows is at least `solution.loss`.

    Returns
    -------
    X, y, weights : (r, d) points, their r labels, and r masses that sum to 1. Row k comes from the point
        `solution.groups[solution.groups >= 0][k]`, and lies within ε of it.
    """
    shares = loss_of(solution).shares(solution)
    groups, places = np.nonzero(solution.groups >= 0)
    require_memory(solution.X[0].nbytes * len(groups), f"the attacked data, of {len(groups):,} rows,")
    rows = solution.groups[groups, places]
    return solution.centers[groups], solution.y[rows], solution.masses[groups] * shares[rows]
