"""The arithmetic of a small network of rectified units, and of Adam. Nothing here changes in place."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate, pairwise

import numpy as np

from advlab.core.arrays import Floats, Ints

_WEIGHT_DECAY = 1e-4  # divided by the number of points, as in scikit-learn


@dataclass(frozen=True, eq=False)
class Layers:
    """`sizes` runs from the features to the outputs. All slopes and offsets are pieces of one `vector`."""

    sizes: tuple[int, ...]
    vector: Floats

    @classmethod
    def random(cls, features: int, hidden: tuple[int, ...], classes: int, seed: int) -> "Layers":
        """Glorot's uniform start, drawn as scikit-learn draws it."""
        sizes, rng = (features, *hidden, classes if classes > 2 else 1), np.random.RandomState(seed)
        pieces = [rng.uniform(-1, 1, (a + 1) * b) * math.sqrt(6 / (a + b)) for a, b in pairwise(sizes)]
        return cls(sizes, np.concatenate(pieces))

    @cached_property
    def maps(self) -> list[tuple[Floats, Floats]]:
        """Each layer's slopes and offsets."""
        ends = accumulate(((a + 1) * b for a, b in pairwise(self.sizes)), initial=0)
        pieces = zip(pairwise(ends), self.sizes[1:], strict=True)
        tables = [self.vector[start:end].reshape(-1, size) for (start, end), size in pieces]
        return [(table[:-1], table[-1]) for table in tables]

    def in_single_precision(self) -> "Layers":
        """For searches, which it makes twice as fast."""
        return replace(self, vector=self.vector.astype(np.float32))

    def forward(self, Z: Floats) -> tuple[list[Floats], Floats]:
        """Each hidden layer's values, and the classes' scores."""
        slopes, offsets = self.maps[0]
        return self.finish(Z @ slopes + offsets)

    def finish(self, layer: Floats) -> tuple[list[Floats], Floats]:
        """`forward`, from the first layer's values before they are rectified."""
        hidden = []
        for slopes, offsets in self.maps[1:]:
            hidden.append(np.maximum(layer, np.zeros_like(layer[:1])))  # a plain 0 is not vectorised
            layer = hidden[-1] @ slopes
            layer += offsets
        return hidden, np.asfortranarray(for_each_class(layer))  # NumPy is slow along short rows

    def input_gradient(self, hidden: list[Floats], pulls: Floats) -> Floats:
        """For each row, the gradient of its scores weighted by `pulls`."""
        return self._backward(hidden, pulls)[0] @ self.maps[0][0].T

    def loss_gradient(self, Z: Floats, labels: Ints, shares: Floats) -> Floats:
        """In `vector`, of the cross-entropy weighted by `shares`, with a slight weight decay."""
        hidden, scores = self.forward(Z)
        pulls = np.exp(log_probabilities(scores))
        pulls[np.arange(len(Z)), labels] -= 1
        layers = zip([Z, *hidden], self._backward(hidden, pulls * shares[:, None]), self.maps, strict=True)
        pieces = []
        for inputs, pull, (slopes, _) in layers:
            pieces += [inputs.T @ pull + _WEIGHT_DECAY / len(Z) * slopes, pull.sum(axis=0)]
        return np.concatenate(pieces, axis=None)

    def _backward(self, hidden: list[Floats], pulls: Floats) -> list[Floats]:
        """The gradient in each layer's values before they are rectified."""
        gradients = [pulls[:, -self.sizes[-1] :]]
        for values, (slopes, _) in zip(hidden[::-1], self.maps[:0:-1], strict=True):
            gradients.insert(0, gradients[0] @ slopes.T)
            gradients[0] *= values > 0
        return gradients


@dataclass(frozen=True, eq=False)
class Adam:
    """`layers` after `steps` steps of Kingma and Ba's method, and its running means of the gradient."""

    layers: Layers
    steps: int = 0
    mean: Floats | float = 0.0
    square: Floats | float = 0.0

    def step(self, Z: Floats, labels: Ints, shares: Floats, rate: float) -> "Adam":
        slope, steps = self.layers.loss_gradient(Z, labels, shares), self.steps + 1
        mean = self.mean + 0.1 * (slope - self.mean)
        square = self.square + 0.001 * (slope**2 - self.square)
        rate *= math.sqrt(1 - 0.999**steps) / (1 - 0.9**steps)
        vector = self.layers.vector - rate * mean / (np.sqrt(square) + 1e-8)
        return Adam(replace(self.layers, vector=vector), steps, mean, square)


def log_probabilities(scores: Floats) -> Floats:
    """SciPy's `log_softmax` without its checks, which take longer than a small network."""
    scores = scores - scores.max(axis=1, keepdims=True)
    return scores - np.log(np.exp(scores).sum(axis=1, keepdims=True))


def for_each_class(values: Floats) -> Floats:
    """Of two classes, scikit-learn scores only the second."""
    return np.concatenate([np.zeros_like(values), values], axis=-1) if values.shape[-1] == 1 else values
