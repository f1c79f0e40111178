"""Atoms with positive masses, a cost and a regulariser: the dual objective of equation 12."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from advlab.core.arrays import Floats
from advlab.core.jit import vector_kernel
from advlab.core.simd import larger
from advlab.semidiscrete import lanes
from advlab.semidiscrete.oracles import Model, choose, divergence

NORMS = ("l2", "l1", "linf")

_BLOCK_ENTRIES = 65_536  # so that a block of costs stays in the cache


@dataclass(frozen=True, eq=False)
class Problem:
    atoms: Floats
    masses: Floats
    model: Model
    norm: str = "l2"
    power: float = 2.0

    def blocks(self, count: int) -> Iterator[slice]:
        size = max(16, _BLOCK_ENTRIES // max(self.atoms.shape))
        return (slice(start, min(start + size, count)) for start in range(0, count, size))

    def costs(self, points: Floats) -> Floats:
        """‖x − y‖^power from each point to each atom."""
        costs = _distances(
            np.require(points, requirements=["C", "W"]), self.atoms.T.copy(), NORMS.index(self.norm)
        )
        exponent = self.power / 2 if self.norm == "l2" else self.power
        with np.errstate(over="ignore"):
            if exponent != 1:
                costs **= exponent
        if not costs.max() < 1e100:
            raise ValueError("the costs exceed 1e100; rescale the points or lower the power")
        return costs

    def choices(self, costs: Floats, potentials: Floats) -> Floats:
        """Each row's probabilities of going to the atoms."""
        run = lanes.choices if lanes.suits(self.model, len(potentials)) else _choices
        return run(self.model, costs, potentials)

    def objective(self, costs: Floats, potentials: Floats) -> tuple[Floats, Floats]:
        """For each row, ν·φ less the smooth c-transform; and the rows' choices."""
        p = self.choices(costs, potentials)
        paid = np.einsum("ij,ij->i", p, costs) + divergence(self.model, p)
        return paid - p @ potentials + self.masses @ potentials, p

    def descend(
        self, costs: Floats, steps: Floats, potentials: Floats, totals: Floats, batches: bool
    ) -> None:
        """One step of Algorithm 1 for each row. `totals` gathers the potentials and the choices.

        `batches` allows several steps to start from the same potentials.
        """
        arguments = self.model, costs, self.masses, steps, potentials, totals
        if not (batches and lanes.suits(self.model, len(potentials)) and lanes.descend(*arguments)):
            _descend(*arguments)


@vector_kernel
def _distances(points: Floats, coordinates: Floats, norm: int) -> Floats:
    """In the norm NORMS[norm], and squared for ℓ2. The atoms are the columns of `coordinates`."""
    dimension, count = coordinates.shape
    result = np.zeros((len(points), count))
    for t in range(len(points)):
        for axis in range(dimension):
            x = points[t, axis]
            for i in range(count):
                offset = abs(x - coordinates[axis, i])
                if norm == 2:
                    result[t, i] = larger(result[t, i], offset)
                else:
                    result[t, i] += offset * offset if norm == 0 else offset
    return result


@vector_kernel
def _choices(model: Model, costs: Floats, potentials: Floats) -> Floats:
    p, work, near = np.empty(costs.shape), np.empty((2, len(potentials))), np.empty(len(potentials), np.int64)
    for t in range(len(costs)):
        choose(model, costs[t], potentials, p[t], work, near)
    return p


@vector_kernel
def _descend(
    model: Model, costs: Floats, masses: Floats, steps: Floats, potentials: Floats, totals: Floats
) -> None:
    count = len(masses)
    p, work, near = np.empty(count), np.empty((2, count)), np.empty(count, np.int64)
    for t in range(len(costs)):
        choose(model, costs[t], potentials, p, work, near)
        for i in range(count):
            potentials[i] += steps[i] * (masses[i] - p[i])
        for i in range(count):
            totals[0, i] += potentials[i]
        for i in range(count):
            totals[1, i] += p[i]
