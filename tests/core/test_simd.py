import numpy as np

from advlab.core import simd


def test_exp_matches_numpy_and_never_underflows():
    x = np.linspace(-300, 699, 5001)
    np.testing.assert_allclose([simd.exp(value) for value in x], np.exp(x), rtol=2e-14)
    assert simd.exp(-np.inf) == simd.exp(-1e300) == simd.exp(simd.LOWEST_EXPONENT) > 0
