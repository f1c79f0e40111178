"""Ordinary classifiers, trained without a thought of attacks, in the form that an attack needs.

scikit-learn fits them. Their scores are worked out here, because an attack also needs the gradients.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np
from sklearn.linear_model import LogisticRegression
from sklearn.neural_network import MLPClassifier
from sklearn.svm import SVC

from advlab.core.arrays import Floats, Ints
from advlab.core.errors import Stopped
from advlab.core.progress import Monitor

PENALTY = 10.0  # scikit-learn's C, of both the logistic regression and the SVM
HIDDEN_UNITS = 32
MLP_STEPS = 200


class Model(ABC):
    """Predicts the class with the highest score. `labels` must number two or more classes from 0.

    The data is centred and divided by one number. Scaling each feature would change the geometry.
    """

    def __init__(self, X: Floats, labels: Ints, weights: Floats, monitor: Monitor) -> None:
        self.classes = int(labels.max()) + 1
        self._origin = X.mean(axis=0)
        extent = float(np.abs(X - self._origin).max()) or 1.0
        self._unit = extent * float(((X - self._origin) / extent).std(axis=0).max()) or 1.0
        self._fit(self._standard(X), labels, weights / weights.mean(), monitor)

    def scores(self, X: Floats) -> Floats:
        return self._scores(self._standard(X))

    def predict(self, X: Floats) -> Ints:
        return self.scores(X).argmax(axis=1)

    def probabilities(self, X: Floats) -> Floats:
        """1 for the predicted class and 0 for the others."""
        return np.eye(self.classes)[self.predict(X)]

    def gradient(self, X: Floats, own: Ints, rival: Ints) -> Floats:
        """For each row, the gradient of the rival class's score minus its own class's."""
        return self._gradient(self._standard(X), own, rival) / self._unit

    def _standard(self, X: Floats) -> Floats:
        return (X - self._origin) / self._unit

    @abstractmethod
    def _fit(self, Z: Floats, labels: Ints, weights: Floats, monitor: Monitor) -> None: ...

    @abstractmethod
    def _scores(self, Z: Floats) -> Floats: ...

    @abstractmethod
    def _gradient(self, Z: Floats, own: Ints, rival: Ints) -> Floats: ...


class Logistic(Model):
    def _fit(self, Z: Floats, labels: Ints, weights: Floats, monitor: Monitor) -> None:
        fitted = LogisticRegression(C=PENALTY, max_iter=1000).fit(Z, labels, weights)
        self._slopes, self._offsets = _for_each_class(fitted.coef_.T), _for_each_class(fitted.intercept_)

    def _scores(self, Z: Floats) -> Floats:
        return Z @ self._slopes + self._offsets

    def _gradient(self, Z: Floats, own: Ints, rival: Ints) -> Floats:
        return self._slopes.T[rival] - self._slopes.T[own]


class NearestNeighbour(Model):
    """A class's score is minus the squared Euclidean distance to its nearest point."""

    def _fit(self, Z: Floats, labels: Ints, weights: Floats, monitor: Monitor) -> None:
        rows = np.argsort(labels, kind="stable")
        self._points, self._labels = Z[rows], labels[rows]
        self._starts = np.searchsorted(self._labels, np.arange(self.classes))

    def _scores(self, Z: Floats) -> Floats:
        return -np.minimum.reduceat(squared_distances(Z, self._points), self._starts, axis=1)

    def _gradient(self, Z: Floats, own: Ints, rival: Ints) -> Floats:
        squared = squared_distances(Z, self._points)
        friend, foe = (np.where(self._labels == k[:, None], squared, np.inf).argmin(1) for k in (own, rival))
        return 2 * (self._points[foe] - self._points[friend])


class SupportVectors(Model):
    """A Gaussian kernel, and one machine for each class against the rest."""

    def _fit(self, Z: Floats, labels: Ints, weights: Floats, monitor: Monitor) -> None:
        self._points, self._gamma = Z, 1 / (float(Z.var(axis=0).sum()) or 1.0)
        kernel = self._kernel(Z)
        coefficients, self._offsets = np.zeros((len(Z), self.classes)), np.zeros(self.classes)
        for k in range(self.classes):
            go_on(monitor)
            fitted = SVC(C=PENALTY, kernel="precomputed").fit(kernel, labels == k, weights)
            coefficients[fitted.support_, k], self._offsets[k] = fitted.dual_coef_[0], fitted.intercept_[0]
        used = coefficients.any(axis=1)
        self._points, self._coefficients = Z[used], coefficients[used]

    def _kernel(self, Z: Floats) -> Floats:
        return np.exp(-self._gamma * squared_distances(Z, self._points))

    def _scores(self, Z: Floats) -> Floats:
        return self._kernel(Z) @ self._coefficients + self._offsets

    def _gradient(self, Z: Floats, own: Ints, rival: Ints) -> Floats:
        pulls = self._kernel(Z) * (self._coefficients.T[rival] - self._coefficients.T[own])
        return 2 * self._gamma * (pulls @ self._points - pulls.sum(axis=1, keepdims=True) * Z)


class Network(Model):
    """One hidden layer of rectified units."""

    def _fit(self, Z: Floats, labels: Ints, weights: Floats, monitor: Monitor) -> None:
        rate = 0.03 if Z.shape[1] < 100 else 0.005
        fitted = MLPClassifier((HIDDEN_UNITS,), batch_size=len(Z), learning_rate_init=rate, random_state=0)
        for _ in range(MLP_STEPS):
            go_on(monitor)
            fitted.partial_fit(Z, labels, sample_weight=weights, classes=np.arange(self.classes))
        self._first, self._first_offsets = fitted.coefs_[0], fitted.intercepts_[0]
        self._second, self._offsets = (
            _for_each_class(fitted.coefs_[1]),
            _for_each_class(fitted.intercepts_[1]),
        )

    def _hidden(self, Z: Floats) -> Floats:
        return np.maximum(Z @ self._first + self._first_offsets, 0)

    def _scores(self, Z: Floats) -> Floats:
        return self._hidden(Z) @ self._second + self._offsets

    def _gradient(self, Z: Floats, own: Ints, rival: Ints) -> Floats:
        return ((self._hidden(Z) > 0) * (self._second.T[rival] - self._second.T[own])) @ self._first.T


MODELS: dict[str, Callable[[Floats, Ints, Floats, Monitor], Model]] = {
    "logistic": Logistic,
    "neighbour": NearestNeighbour,
    "svm": SupportVectors,
    "mlp": Network,
}


def go_on(monitor: Monitor) -> None:
    if monitor.should_stop():
        raise Stopped("stopped before the models were trained and attacked")


def _for_each_class(values: Floats) -> Floats:
    """Of two classes, scikit-learn scores only the second."""
    return np.concatenate([np.zeros_like(values), values], axis=-1) if values.shape[-1] == 1 else values


def squared_distances(A: Floats, B: Floats) -> Floats:
    squared = A @ (-2 * B.T)
    squared += np.einsum("ij,ij->i", A, A)[:, None]
    squared += np.einsum("ij,ij->i", B, B)
    return np.maximum(squared, 0, out=squared)
