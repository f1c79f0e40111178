import os

import numpy as np
import pytest
from sklearn.datasets import load_iris

import advlab
from advlab import datasets


def test_gaussians_are_the_papers():
    rng = np.random.default_rng(0)
    means = [(-2, 2), (2, 2), (6, 2), (-2, -2), (2, -2), (6, -2)]
    data = datasets.load("gaussians")
    np.testing.assert_array_equal(
        data.X, np.concatenate([mean + rng.standard_normal((30, 2)) for mean in means])
    )
    np.testing.assert_array_equal(data.y, np.repeat(range(6), 30))
    np.testing.assert_array_equal(datasets.load("gaussians", per_class=1, spread=0).X, means)
    assert not np.allclose(datasets.load("gaussians", seed=1).X, data.X)
    np.testing.assert_array_equal(datasets.load("gaussians", classes=["C"]).X, data.X[60:90])


def test_iris_is_scikit_learns():
    data, theirs = datasets.load("iris"), load_iris()
    np.testing.assert_array_equal(data.X, theirs.data)
    np.testing.assert_array_equal(data.y, theirs.target)
    assert (data.class_names, data.feature_names) == (tuple(theirs.target_names), tuple(theirs.feature_names))


def test_glass_has_nine_features_and_no_row_number():
    data = datasets.load("glass")
    assert data.feature_names == ("RI", "Na", "Mg", "Al", "Si", "K", "Ca", "Ba", "Fe")
    assert np.bincount(data.y).tolist() == [0, 70, 76, 17, 0, 13, 9, 29]


def test_mnist_is_bundled_with_500_images_a_digit(tmp_path, monkeypatch):
    monkeypatch.setenv("ADVLAB_DATA", str(tmp_path))
    data = datasets.load("mnist")
    assert np.bincount(data.y).tolist() == [500] * 10
    assert (data.X.shape[1], data.X.min(), data.X.max(), data.image_shape) == (784, 0, 1, (28, 28))
    for name, options in (("mnist", {"per_class": 501}), ("mnist-full", {}), ("cifar10", {})):
        with pytest.raises(ValueError, match=f"run `advlab fetch {name.removesuffix('-full')}`"):
            datasets.load(name, **options)


@pytest.mark.parametrize("name", [name for name, entry in datasets.catalogue().items() if entry.available])
def test_the_catalogue_describes_what_loads(name):
    entry = datasets.catalogue()[name]
    data = datasets.load(name, per_class=entry.default_per_class)
    assert (data.classes, data.class_names) == (entry.classes, entry.class_names)
    assert data.X.shape == (len(data.y), entry.n_features) == (len(data.y), len(data.feature_names))
    assert np.bincount(data.y).max() == entry.default_per_class


def test_subsets():
    whole = datasets.load("iris")
    first = datasets.load("iris", classes=["virginica", 0], per_class=3)
    np.testing.assert_array_equal(first.X, whole.X[[0, 1, 2, 100, 101, 102]])
    assert (first.classes, first.class_slots) == ((0, 2), (0, 2))

    def chosen(**options):
        data = datasets.load("mnist", **options)
        return {row.tobytes() for row in data.X[data.y == 7]}

    assert chosen(per_class=5, seed=1) == chosen(per_class=5, seed=1, classes=[3, 7])
    assert chosen(per_class=5, seed=1) < chosen(per_class=9, seed=1)
    assert chosen(per_class=5, seed=1) not in (chosen(per_class=5), chosen(per_class=5, seed=2))


@pytest.mark.parametrize("name", ["mnist", "glass", "gaussians"])
def test_solutions_share_a_sets_points(name):
    data = datasets.load(name, per_class=3)
    assert advlab.solve(data.X, data.y, 0).X is data.X


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("irises", {}, "name must be one of"),
        ("glass", {"classes": [4]}, r"glass has no class 4; its classes are 1 \(float window\)"),
        ("iris", {"classes": []}, "at least one class"),
        ("iris", {"per_class": 0}, "per_class must be a whole number"),
        ("iris", {"seed": -1}, "seed must be a whole number"),
        ("iris", {"spread": 1}, "spread applies to generated"),
        ("gaussians", {"spread": -1}, "spread must not be negative"),
        ("gaussians", {"per_class": 10**9}, "the limit for gaussians"),
    ],
)
def test_bad_arguments_are_named(name, options, message):
    with pytest.raises(ValueError, match=message):
        datasets.load(name, **options)


@pytest.mark.skipif(not os.environ.get("ADVLAB_DATA"), reason="ADVLAB_DATA does not name the full image sets")
def test_the_full_sets():
    more, bundled = (datasets.load("mnist", classes=[7], per_class=count) for count in (600, 500))
    assert len(more.y) == 600
    np.testing.assert_array_equal(more.X[:500], bundled.X)
    photos = datasets.load("cifar10", classes=["cat", "dog"], per_class=20)
    assert (photos.X.shape, photos.image_shape, photos.classes) == ((40, 3072), (32, 32, 3), (3, 5))
