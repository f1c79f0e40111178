import numpy as np
import pytest
from scipy.spatial.distance import cdist

from advlab.adversarial.geometry.norms import NORMS, Norm


@pytest.mark.parametrize("norm", NORMS.values(), ids=NORMS)
def test_the_parts_of_a_norm_agree(norm):
    X = np.random.default_rng(0).normal(size=(30, 5))
    first, second = np.arange(29, dtype=np.int32), np.arange(1, 30, dtype=np.int32)
    lengths = cdist(X, X, norm.metric)[first, second]
    np.testing.assert_allclose(norm.lengths(X[first] - X[second]), lengths)
    np.testing.assert_allclose(4 * norm.squared_radii(X, np.c_[first, second], 1.0), lengths**2)
    np.testing.assert_allclose((norm.support_points(X) * X).sum(axis=1), norm.dual_lengths(X))
    np.testing.assert_allclose(norm.lengths(norm.project(X, 1.5)), np.minimum(norm.lengths(X), 1.5))
    groups = np.arange(30).reshape(10, 3)
    moves = X[groups] - (X[groups[:, 0]] + norm.center_offsets(X, groups, 1.0))[:, None]
    farthest = norm.lengths(moves.reshape(30, 5)).reshape(10, 3).max(axis=1)
    np.testing.assert_allclose(farthest**2, norm.squared_radii(X, groups, 1.0))


def test_an_unfinished_norm_is_refused():
    with pytest.raises(TypeError, match="abstract"):
        type("Third", (Norm,), {})()
