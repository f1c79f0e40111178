"""Ordinary classifiers, trained without a thought of attacks, in the form that an attack needs.

Their scores are worked out here, because an attack also needs the gradients. Each starts with an affine
first layer, which is most of the work.
"""

import copy
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Self

import numpy as np
from sklearn.linear_model import LogisticRegression
from sklearn.svm import SVC

from advlab.adversarial.models.layers import Adam, Layers, for_each_class
from advlab.core.arrays import Floats, Ints
from advlab.core.errors import Stopped
from advlab.core.progress import Monitor

PENALTY = 10.0  # scikit-learn's C, of both the logistic regression and the SVM
HIDDEN_UNITS = 32
MLP_STEPS = 200
MANY_FEATURES = 100  # from here on, a network takes smaller steps, and single precision pays


class Model(ABC):
    """Predicts the class with the highest score. `labels` must number two or more classes from 0.

    The data is centred and divided by one number. Scaling each feature would change the geometry.
    """

    _slopes: Floats
    _offsets: Floats

    def __init__(self, X: Floats, labels: Ints, weights: Floats, monitor: Monitor) -> None:
        self.classes = int(labels.max()) + 1
        self._origin = X.mean(axis=0)
        extent = float(np.abs(X - self._origin).max()) or 1.0
        self.unit = extent * float(((X - self._origin) / extent).std(axis=0).max()) or 1.0
        self._fit(self.standard(X), labels, weights / weights.mean(), monitor)
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False  # so that it is sent to a worker only once

    def scores(self, X: Floats) -> Floats:
        Z = self.standard(X)
        return self._scores(Z @ self._slopes + self._offsets, _dots(Z, Z))

    def predict(self, X: Floats) -> Ints:
        return self.scores(X).argmax(axis=1)

    def probabilities(self, X: Floats) -> Floats:
        """1 for the predicted class and 0 for the others."""
        return np.eye(self.classes)[self.predict(X)]

    def rays(self, X: Floats) -> "Rays":
        """From `X`, and of no length yet."""
        Z = self.standard(X).astype(self._slopes.dtype)
        layer = Z @ self._slopes + self._offsets
        return Rays(self, Z, layer, np.zeros_like(Z), np.zeros_like(layer))

    def in_single_precision(self) -> Self:
        """For searches, which it makes twice as fast."""
        model = copy.copy(self)
        for name, value in vars(self).items():
            if isinstance(value, np.ndarray) and value.dtype == float and name != "_origin":
                setattr(model, name, value.astype(np.float32))
        return model

    def standard(self, X: Floats) -> Floats:
        return (X - self._origin) / self.unit

    def _measure_from(self, points: Floats) -> None:
        """Make the first layer the squared distances to `points`, less the squared length."""
        self._points, self._slopes, self._offsets = points, -2 * points.T, _dots(points, points)[:, 0]

    @abstractmethod
    def _fit(self, Z: Floats, labels: Ints, weights: Floats, monitor: Monitor) -> None: ...

    @abstractmethod
    def _scores(self, layer: Floats, squares: Floats) -> Floats:
        """From the first layer, and a column of the points' squared lengths."""

    @abstractmethod
    def _gradient(self, Z: Floats, layer: Floats, own: Ints, rival: Ints) -> Floats: ...


@dataclass(frozen=True, eq=False)
class Rays:
    """A model along one move from each row of `Z`, in its standard units.

    The first `layer` is linear there, and the move adds `rise` to it. So no step along a ray needs a product.
    """

    model: Model
    Z: Floats
    layer: Floats
    moves: Floats
    rise: Floats

    def along(self, moves: Floats) -> "Rays":
        moves = moves.astype(self.Z.dtype, copy=False)
        return replace(self, moves=moves, rise=moves @ self.model._slopes)

    def only(self, rows: Ints) -> "Rays":
        return Rays(self.model, self.Z[rows], self.layer[rows], self.moves[rows], self.rise[rows])

    def scaled(self, shares: Floats) -> "Rays":
        return replace(self, moves=self.moves * shares, rise=self.rise * shares)

    def scores(self, shares: Floats | float = 1.0) -> Floats:
        """`shares` is a column: how much of its move each point makes."""
        layer, (constant, linear, square) = self.rise * shares, self._squared_length
        layer += self.layer
        return self.model._scores(layer, constant + shares * (linear + shares * square))

    def gradient(self, own: Ints, rival: Ints) -> Floats:
        """At each ray's end, of the rival class's score minus its own class's."""
        return self.model._gradient(self.Z + self.moves, self.layer + self.rise, own, rival)

    @cached_property
    def _squared_length(self) -> tuple[Floats, Floats, Floats]:
        return _dots(self.Z, self.Z), 2 * _dots(self.Z, self.moves), _dots(self.moves, self.moves)


class Logistic(Model):
    def _fit(self, Z: Floats, labels: Ints, weights: Floats, monitor: Monitor) -> None:
        # scikit-learn 1.10 replaces C. Heavier weights do the same in every version.
        fitted = LogisticRegression(solver="lbfgs", max_iter=1000).fit(Z, labels, PENALTY * weights)
        self._slopes, self._offsets = for_each_class(fitted.coef_.T), for_each_class(fitted.intercept_)

    def _scores(self, layer: Floats, squares: Floats) -> Floats:
        return layer.copy()

    def _gradient(self, Z: Floats, layer: Floats, own: Ints, rival: Ints) -> Floats:
        return self._slopes.T[rival] - self._slopes.T[own]


class NearestNeighbour(Model):
    """A class's score is minus the squared Euclidean distance to its nearest point."""

    def _fit(self, Z: Floats, labels: Ints, weights: Floats, monitor: Monitor) -> None:
        rows = np.argsort(labels, kind="stable")
        self._measure_from(Z[rows])
        self._starts = np.searchsorted(labels[rows], np.arange(self.classes))

    def _scores(self, layer: Floats, squares: Floats) -> Floats:
        return -squares - np.minimum.reduceat(layer, self._starts, axis=1)

    def _gradient(self, Z: Floats, layer: Floats, own: Ints, rival: Ints) -> Floats:
        friend, foe = nearest = np.empty((2, len(Z)), int)
        for k, (start, end) in enumerate(pairwise([*self._starts, layer.shape[1]])):
            side, rows = np.nonzero([own == k, rival == k])
            nearest[side, rows] = start + layer[rows, start:end].argmin(axis=1)
        return 2 * (self._points[foe] - self._points[friend])


class SupportVectors(Model):
    """A Gaussian kernel, and one machine for each class against the rest."""

    def _fit(self, Z: Floats, labels: Ints, weights: Floats, monitor: Monitor) -> None:
        self._gamma = 1 / (float(Z.var(axis=0).sum()) or 1.0)
        kernel = np.exp(-self._gamma * squared_distances(Z, Z))
        coefficients, self._biases = np.zeros((len(Z), self.classes)), np.zeros(self.classes)
        for k in range(self.classes):
            go_on(monitor)
            fitted = SVC(C=PENALTY, kernel="precomputed").fit(kernel, labels == k, weights)
            coefficients[fitted.support_, k], self._biases[k] = fitted.dual_coef_[0], fitted.intercept_[0]
        used = coefficients.any(axis=1)
        self._measure_from(Z[used])
        self._coefficients = coefficients[used]

    def _kernel(self, layer: Floats, squares: Floats) -> Floats:
        exponents = layer + squares
        exponents *= -self._gamma
        return np.exp(exponents, out=exponents)

    def _scores(self, layer: Floats, squares: Floats) -> Floats:
        return self._kernel(layer, squares) @ self._coefficients + self._biases

    def _gradient(self, Z: Floats, layer: Floats, own: Ints, rival: Ints) -> Floats:
        pulls = self._kernel(layer, _dots(Z, Z)) * (self._coefficients.T[rival] - self._coefficients.T[own])
        return 2 * self._gamma * (pulls @ self._points - pulls.sum(axis=1, keepdims=True) * Z)


class Network(Model):
    """Layers of rectified units, trained by Adam on all points at once.

    It is scikit-learn's `MLPClassifier` with `random_state=seed`. That can only be stopped between calls of
    `partial_fit`, whose checks take ten times as long as a step.
    """

    def __init__(
        self,
        X: Floats,
        labels: Ints,
        weights: Floats,
        monitor: Monitor,
        hidden: tuple[int, ...] = (HIDDEN_UNITS,),
        seed: int = 0,
        steps: int = MLP_STEPS,
    ) -> None:
        self._hidden, self._seed, self._steps = hidden, seed, steps
        super().__init__(X, labels, weights, monitor)

    def with_layers(self, layers: Layers) -> Self:
        """The same network at another point of its training."""
        network = copy.copy(self)
        network._use(layers)
        return network

    def in_single_precision(self) -> Self:
        return self.with_layers(self.layers.in_single_precision())

    def _use(self, layers: Layers) -> None:
        self.layers, (self._slopes, self._offsets) = layers, layers.maps[0]

    def _fit(self, Z: Floats, labels: Ints, weights: Floats, monitor: Monitor) -> None:
        layers, shares, rate = (
            Layers.random(Z.shape[1], self._hidden, self.classes, self._seed),
            weights / len(Z),
            0.03,
        )
        if Z.shape[1] >= MANY_FEATURES and self._steps:
            layers, Z, shares, rate = layers.in_single_precision(), Z.astype("f4"), shares.astype("f4"), 0.005
        adam = Adam(layers)
        for _ in range(self._steps):
            go_on(monitor)
            adam = adam.step(Z, labels, shares, rate)
        self._use(replace(layers, vector=adam.layers.vector.astype(float)))

    def _scores(self, layer: Floats, squares: Floats) -> Floats:
        return self.layers.finish(layer)[1]

    def _gradient(self, Z: Floats, layer: Floats, own: Ints, rival: Ints) -> Floats:
        each = np.eye(self.classes, dtype=Z.dtype)
        return self.layers.input_gradient(self.layers.finish(layer)[0], each[rival] - each[own])


MODELS: dict[str, Callable[[Floats, Ints, Floats, Monitor], Model]] = {
    "logistic": Logistic,
    "neighbour": NearestNeighbour,
    "svm": SupportVectors,
    "mlp": Network,
}


def go_on(monitor: Monitor) -> None:
    if monitor.should_stop():
        raise Stopped("stopped before the models were trained and attacked")


def _dots(A: Floats, B: Floats) -> Floats:
    """Row by row, as a column."""
    return np.einsum("ij,ij->i", A, B)[:, None]


def squared_distances(A: Floats, B: Floats) -> Floats:
    squared = A @ (-2 * B.T)
    squared += np.einsum("ij,ij->i", A, A)[:, None]
    squared += np.einsum("ij,ij->i", B, B)
    return np.maximum(squared, 0, out=squared)
