"""Ordinary and adversarial training of the network, a few steps at a time."""

from dataclasses import dataclass, replace

import numpy as np

from advlab.adversarial.models.layers import Adam
from advlab.adversarial.models.ordinary import MANY_FEATURES, Network, go_on
from advlab.adversarial.models.pgd import STRENGTHS, Pgd, radius_for
from advlab.adversarial.problem import Problem
from advlab.core import checks
from advlab.core.arrays import Floats, Ints
from advlab.core.progress import Monitor

STEPS = 600  # by which a run has settled
WIDTH = 64
_BATCH, _IMAGE_BATCH = 256, 100
_RATE, _IMAGE_RATE = 0.03, 0.003
_HALF_RATE_AT = 300


@dataclass(frozen=True, eq=False)
class Training:
    """One moment of a run. It never changes, so it can be cached, shared and continued more than once.

    `network` is the snapshot to keep: it holds neither the data nor the optimiser's state.
    """

    problem: Problem
    attack: Pgd
    seed: int
    network: Network
    adam: Adam

    @property
    def step(self) -> int:
        return self.adam.steps

    def advanced(self, steps: int, monitor: Monitor) -> "Training":
        """The run `steps` later, which is the same however the steps are divided among calls."""
        adam, problem = self.adam, self.problem
        images, radius = problem.given.shape[1] >= MANY_FEATURES, radius_for(self.network, problem)
        rate, batch = (_IMAGE_RATE, _IMAGE_BATCH) if images else (_RATE, _BATCH)
        for step in range(self.step, self.step + checks.whole_number("steps", steps, minimum=0)):
            go_on(monitor)
            rng = np.random.default_rng([self.seed, step])
            rows, shares = _draw_batch(problem.weights, batch, rng)
            Z, labels = self.network.standard(problem.given[rows]), problem.labels[rows]
            Z += self.attack.worst_moves(adam.layers, Z, labels, problem.moves, radius, rng, monitor)[0]
            adam = adam.step(Z, labels, shares, rate / (1 + (step / _HALF_RATE_AT) ** 2))
        return replace(self, network=self.network.with_layers(adam.layers), adam=adam)


def start_training(
    problem: Problem, attack: Pgd = STRENGTHS["strong"], width: int = WIDTH, seed: int = 0
) -> Training:
    """An untrained network with two hidden layers of `width`. Under `Pgd(0)` its training is ordinary."""
    width, seed = checks.whole_number("width", width), checks.whole_number("seed", seed, minimum=0)
    if seed >= 2**32:
        raise ValueError(f"seed must be below 2**32, but is {seed}")
    if problem.classes < 2:
        raise ValueError("training needs at least two classes, but y has one")
    network = Network(
        problem.given, problem.labels, problem.weights, Monitor(), (width, width), seed, steps=0
    )
    return Training(problem, attack, seed, network, Adam(network.layers))


def _draw_batch(weights: Floats, size: int, rng: np.random.Generator) -> tuple[Ints, Floats]:
    """Rows and their shares of the loss: all rows if they are few, and otherwise a draw by weight."""
    if len(weights) <= size:
        return np.arange(len(weights)), weights
    return rng.choice(len(weights), size, p=weights), np.full(size, 1 / size)
