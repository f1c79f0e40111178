import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import binom, norm

import advlab
from advlab.datasets.sampling import is_sample
from advlab.studies import drawing
from tests.adversarial import known


@pytest.mark.parametrize("uneven", [False, True])
def test_the_bound_covers_the_optimum_of_two_gaussians(uneven):
    rng, y, mean, eps = np.random.default_rng(0), np.arange(120) % 2, np.array([1.5]), 0.8
    weights = np.repeat(rng.uniform(1, 3, 60), 2) if uneven else None
    optimum = norm.cdf(-(np.linalg.norm(mean) - eps))
    samples = (np.outer(2 * y - 1, mean) + rng.standard_normal((120, 1)) for _ in range(120))
    solutions = [advlab.solve(X, y, eps, weights=weights) for X in samples]
    assert np.mean([solution.risk > optimum for solution in solutions]) > 0.05, "the risk itself misses"
    for confidence in 0.5, 0.95:
        bounds = np.array([advlab.population_bound(solution, confidence) for solution in solutions])
        assert np.mean(bounds <= optimum) >= confidence
        assert bounds.mean() > optimum - 0.15, "the margin for 120 points is about 0.12"


@pytest.mark.parametrize("truth", [0.02, 0.3, 0.7])
def test_the_bound_covers_a_coin_whose_chances_are_known_exactly(truth):
    solution, counts = advlab.solve(np.arange(50)[:, None], np.arange(50), 0), np.arange(50)
    bounds = np.array([advlab.population_bound(replace(solution, risk=count / 50)) for count in counts])
    assert 0.001 < binom.pmf(counts, 50, truth)[bounds > truth].sum() <= 0.05


def test_the_two_formulas():
    X, y = known.points("iris")
    solution = advlab.solve(X, y, 0.5)
    r, p = solution.risk, advlab.population_bound(solution, 0.99)
    assert 150 * (r * math.log(r / p) + (1 - r) * math.log((1 - r) / (1 - p))) == pytest.approx(math.log(100))
    assert 0 < p < r
    padded = advlab.solve(np.vstack([X, X]), np.tile(y, 2), 0.5, weights=np.repeat([3, 0], 150))
    assert advlab.population_bound(padded, 0.99) == pytest.approx(p)
    uneven = advlab.solve(X, y, 0.5, weights=1 + np.arange(150) % 2)
    assert advlab.population_bound(uneven) == pytest.approx(uneven.risk - math.sqrt(math.log(20) / 270))
    assert advlab.population_bound(advlab.solve(X, y, 0)) == 0


@pytest.mark.parametrize("confidence", [0, 1, 95, -0.5, math.nan, "0.95", None])
def test_a_confidence_is_a_share(confidence):
    with pytest.raises(ValueError, match="confidence must"):
        advlab.population_bound(advlab.solve([[0], [1]], [0, 1], 1), confidence)


def test_figures_and_drawings_are_no_samples(tmp_path):
    samples = [name for name in ("gaussians", "moons", "iris") if is_sample(advlab.datasets.load(name))]
    assert len(samples) == 3
    for name, entry in advlab.datasets.catalogue().items():
        if entry.n_features == 2:
            assert is_sample(advlab.datasets.load(name)) == (entry.default_spread is not None)
    assert not is_sample(drawing.decode(drawing.first_drawing()))
    (tmp_path / "triangle").write_text("x,label\n0.5,a\n1.5,b\n2.5,a\n")
    assert is_sample(advlab.datasets.read(tmp_path / "triangle"))
