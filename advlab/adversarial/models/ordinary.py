"""Ordinary classifiers, trained without a thought of attacks, in the form that an attack needs.

Their scores are worked out here, because an attack also needs the gradients. Each starts with an affine
first layer, which is most of the work.
"""

import copy
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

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
MANY_FEATURES = 100  # from here on, a network takes smaller steps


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

    def scores(self, X: Floats) -> Floats:
        return self.tangent(X)[0]

    def predict(self, X: Floats) -> Ints:
        return self.scores(X).argmax(axis=1)

    def probabilities(self, X: Floats) -> Floats:
        """1 for the predicted class and 0 for the others."""
        return np.eye(self.classes)[self.predict(X)]

    def gradient(self, X: Floats, own: Ints, rival: Ints) -> Floats:
        """For each row, the gradient of the rival class's score minus its own class's."""
        return self.tangent(X)[1](own, rival)

    def tangent(self, X: Floats) -> tuple[Floats, Callable[[Ints, Ints], Floats]]:
        """`scores` and `gradient` at the same points, for the price of one first layer."""
        Z = self.standard(X)
        layer = Z @ self._slopes + self._offsets
        scores = self._scores(layer, _dots(Z, Z))
        return scores, lambda own, rival: self._gradient(Z, layer, own, rival) / self.unit

    def rays(self, X: Floats) -> Callable[[Floats], "Rays"]:
        """Gives the rays from `X` along any moves."""
        Z = self.standard(X)
        layer, squares = Z @ self._slopes + self._offsets, _dots(Z, Z)

        def along(moves: Floats) -> Rays:
            steps = moves / self.unit
            terms = np.hstack([squares, 2 * _dots(Z, steps), _dots(steps, steps)])
            return Rays(self._scores, layer, steps @ self._slopes, terms)

        return along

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
    """A model along one ray for each row. The first layer is linear there, so no step needs a product."""

    scores: Callable[[Floats, Floats], Floats]
    layer: Floats
    rise: Floats
    terms: Floats  # of the squared length, as a polynomial in the share of the move

    def only(self, rows: Ints) -> "Rays":
        return Rays(self.scores, self.layer[rows], self.rise[rows], self.terms[rows])

    def predict(self, shares: Floats) -> Ints:
        """`shares` is a column: how much of its move each point makes."""
        layer = self.rise * shares
        layer += self.layer
        squares = self.terms[:, :1] + shares * (self.terms[:, 1:2] + shares * self.terms[:, 2:])
        return self.scores(layer, squares).argmax(axis=1)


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
        self._labels = labels[rows]
        self._starts = np.searchsorted(self._labels, np.arange(self.classes))

    def _scores(self, layer: Floats, squares: Floats) -> Floats:
        return -squares - np.minimum.reduceat(layer, self._starts, axis=1)

    def _gradient(self, Z: Floats, layer: Floats, own: Ints, rival: Ints) -> Floats:
        friend, foe = (np.where(self._labels == k[:, None], layer, np.inf).argmin(1) for k in (own, rival))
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

    def with_layers(self, layers: Layers) -> "Network":
        """The same network at another point of its training."""
        network = copy.copy(self)
        network._use(layers)
        return network

    def _use(self, layers: Layers) -> None:
        self.layers, (self._slopes, self._offsets) = layers, layers.maps[0]

    def _fit(self, Z: Floats, labels: Ints, weights: Floats, monitor: Monitor) -> None:
        adam = Adam(Layers.random(Z.shape[1], self._hidden, self.classes, self._seed))
        for _ in range(self._steps):
            go_on(monitor)
            adam = adam.step(Z, labels, weights / len(Z), 0.03 if Z.shape[1] < MANY_FEATURES else 0.005)
        self._use(adam.layers)

    def _scores(self, layer: Floats, squares: Floats) -> Floats:
        return self.layers.finish(layer)[1]

    def _gradient(self, Z: Floats, layer: Floats, own: Ints, rival: Ints) -> Floats:
        each = np.eye(self.classes)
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
