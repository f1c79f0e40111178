import numpy as np
import pytest

import advlab
from advlab.adversarial.entropic.theorems import trace
from advlab.adversarial.problem import make_problem
from advlab.core.progress import Monitor


def traced(data, eps, eta):
    return trace(make_problem(data.X, data.y, eps, "l2", None), eta, 1e-3, 10**6, Monitor())


@pytest.mark.parametrize("eta", [1, 0.1, 0.01])
@pytest.mark.parametrize(("name", "eps"), [("gaussians", 1.5), ("iris", 0.5), ("glass", 0.4)])
def test_both_theorems_hold_and_rounding_gives_a_bound(name, eps, eta):
    data = advlab.datasets.load(name)
    found, exact = traced(data, eps, eta), advlab.solve(data.X, data.y, eps).risk
    assert found.converged and found.iterations[-1] < found.most_iterations
    assert (found.moved <= found.most_moved + 1e-9).all() and (found.after <= exact + 1e-9).all()
    assert (np.abs(found.before - found.after) <= found.moved + 1e-9).all()
    staged = advlab.solve(data.X, data.y, eps, method="sinkhorn", eta=eta)
    assert found.after[-1] == pytest.approx(staged.risk, abs=2e-3)


def test_two_points_by_hand():
    data, eta = advlab.datasets.load("two-points"), 0.2
    assert traced(data, 0.4, eta) is None
    found, light = traced(data, 0.5, eta), np.exp(-1 / eta)
    assert found.before[0] == pytest.approx(1 - 0.5 - light)  # A is right, and B alone is as it began
    radius = 2 + eta * np.log(2) + 2 * eta * np.log(2)
    assert found.most_iterations == pytest.approx(2 + 1 + 14 * 4 * radius / (eta * 1e-3))
