"""A mass next to nothing changes neither the answer nor the work."""

import numpy as np
import pytest

from advlab import equitable, multimarginal, semidiscrete

COST = np.random.default_rng(0).random((8, 8, 8))
pytestmark = pytest.mark.parametrize("tiny", [1e-8, 1e-10, 1e-12, 1e-16, 1e-30, 1e-300, 1e-322])


def masses(tiny):
    return np.array([tiny, 1, 2, 1, tiny, 3, 1, tiny])


@pytest.mark.parametrize("method", ["sinkhorn", "accelerated", "pam", "pame", "apga"])
def test_the_iterations_converge(tiny, method):
    def solve(given, method):
        if method in ("sinkhorn", "accelerated"):
            return multimarginal.solve(COST, [given] * 3, method, 1e-3, max_iterations=5000)
        return equitable.solve(COST[:3], given, given, method, 1e-3, max_iterations=5000)

    found = solve(masses(tiny), method)
    assert found.converged and found.value == pytest.approx(solve(masses(0), method).value, abs=1e-3)


@pytest.mark.parametrize("regularizer", [None, "entropic", "chi2"])
def test_the_atoms_get_their_masses(tiny, regularizer):
    found = semidiscrete.solve(
        np.random.Generator.random, COST[0, 0], masses(tiny), regularizer, steps=20_000
    )
    assert found.assign(np.linspace(0, 1, 2000)).mean(axis=0) == pytest.approx(masses(0) / 8, abs=0.02)
