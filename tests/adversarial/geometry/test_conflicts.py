import numpy as np
import pytest
from sklearn.neighbors import radius_neighbors_graph

import advlab
from advlab.adversarial.conflicts import products


@pytest.mark.parametrize(("shift", "scale"), [(0, 1), (1e6, 1), (0, 2.0**-40)])
def test_a_sketch_loses_no_pair_even_on_ties(monkeypatch, shift, scale):
    rng = np.random.default_rng(0)
    X = rng.integers(6, size=(12_000, 5)) @ rng.integers(-1, 2, size=(5, 70)) + (
        rng.random((12_000, 70)) < 0.03
    )
    y = rng.integers(2, size=len(X))
    # Squared distances are whole numbers, so many pairs are at exactly 2ε = 7.
    first, second = radius_neighbors_graph(X, 49.5**0.5).nonzero()
    sketches, sketch = [], products._sketch
    monkeypatch.setattr(products, "_sketch", lambda *args: sketches.append(sketch(*args)) or sketches[-1])
    counts = advlab.count_interactions((X + shift) * scale, y, 3.5 * scale)
    assert counts[2] == np.count_nonzero(y[first] < y[second])
    assert len(sketches[-1]) == len(X), "the points were sketched"
