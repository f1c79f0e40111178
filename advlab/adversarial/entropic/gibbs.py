"""The entropic coupling on a list of groups: the mass of group G is exp((Σ_{i ∈ G} g_i − 1) / η).

The potentials g are the state, so no η is too small. Steps scale the masses in place, and the masses are
taken from the potentials afresh whenever those have moved by a few η. Groups that are too light to matter
before then sit the steps out.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from advlab.core.arrays import Floats, Ints
from advlab.core.jit import inner_kernel, kernel, vector_kernel
from advlab.core.simd import exp, smaller

_DRIFT = 2.0  # in units of η
_LARGEST_STEP = 30.0
_ENTRIES_A_PIECE = 2**21


class Layout(NamedTuple):
    """The groups that take part, by order: order k has lines `lines[k]:lines[k + 1]` of `masses`.

    Its members start at `members[offsets[k]]`. `touched[bounds[c, k]:bounds[c, k + 1]]` lists its lines that
    hold a point of class c, counted from `lines[k]`, and `owners` that point.
    """

    members: Ints
    masses: Floats
    lines: Ints
    offsets: Ints
    touched: Ints
    owners: Ints
    bounds: Ints


class Points(NamedTuple):
    """Vertices, sorted by class: class c is `class_starts[c]:class_starts[c + 1]`."""

    class_starts: Ints
    labels: Ints
    targets: Floats
    potentials: Floats
    alone: Floats  # the mass of each point's own group
    marginals: Floats
    drifts: Floats
    factors: Floats


class Gibbs:
    def __init__(self, tables: list[Ints], labels: Ints, targets: Floats, negligible: float) -> None:
        """`labels` are sorted, with every number from 0. Groups of `negligible` mass in all are left out."""
        self.tables = tables
        self.size = sum(len(table) for table in tables)
        self._log_negligible = math.log(negligible / self.size)
        # What is negligible in all may be most of a light point's mass. Without it, its steps overshoot.
        self._lightness = np.log(np.minimum(targets / targets.mean(), 1.0))
        size = len(labels)
        starts = np.searchsorted(labels, np.arange(labels[-1] + 2))
        self.points = Points(starts, labels, targets, *(np.zeros(size) for _ in range(5)))
        self.eta, self.error, self.iterations = 1.0, math.inf, 0

    def absorb(self, eta: float) -> Iterator[None]:
        """Take the masses from the potentials. The coupling is unchanged until the last piece is done."""
        points, width = self.points, len(self.tables) + 1
        logs = points.potentials / eta
        members, masses = [], []
        counts = np.zeros(width + 2, np.int64)
        for table in self.tables:
            order = table.shape[1]
            for at in range(0, len(table), step := _ENTRIES_A_PIECE // order):
                piece = table[at : at + step]
                kept, kept_masses = np.empty(piece.size, np.uint32), np.empty(len(piece))
                lowest = self._log_negligible - order * _DRIFT
                count = _select(piece, logs, self._lightness, 1 / eta, lowest, kept, kept_masses)
                members.append(kept[: count * order].copy())
                masses.append(kept_masses[:count].copy())
                counts[order + 1] += count
                yield
        entries = sum(map(len, members))
        self.layout = Layout(
            members=np.concatenate(members),
            masses=np.concatenate(masses),
            lines=np.cumsum(counts),
            offsets=np.cumsum(counts * (np.arange(width + 2) - 1)),
            touched=np.empty(entries, np.uint32),
            owners=np.empty(entries, np.uint32),
            bounds=np.zeros((len(points.class_starts) - 1, width + 2), np.int64),
        )
        self.eta = eta
        points.alone[:] = np.exp(np.clip(logs - 1 / eta, -600, 300))
        points.drifts[:] = 0
        _index(self.layout, points, np.zeros_like(self.layout.bounds))
        self.error = float(np.abs(points.marginals - points.targets).sum())

    def scale(self, tol: float, most: int) -> Iterator[None]:
        """Algorithm 2: greedy steps until the marginals' error is within `tol`, or `most` have been taken."""
        last = self.iterations + most
        while self.error > tol and self.iterations < last:
            cost = len(self.layout.members) // len(self.layout.bounds) + 4 * len(self.points.labels)
            steps = min(last - self.iterations, 1 + _ENTRIES_A_PIECE // cost)
            done, self.error, drifted = _scale(self.layout, self.points, self.eta, tol, steps)
            self.iterations += done
            yield
            if drifted:
                yield from self.absorb(self.eta)

    def rounded(self, weights: Floats) -> tuple[Floats, Floats]:
        """Algorithm 3: masses for the layout's groups and for the points alone, that meet `weights`."""
        masses, covered = self.layout.masses.copy(), np.zeros(len(weights))
        _round(self.layout, self.points, weights, masses, covered)
        return masses, np.maximum(weights - covered, 0.0)

    def feasible_potentials(self, passes: int) -> Floats:
        """Each pass shares out every group's slack or excess, and each point takes its least share."""
        potentials = np.clip(self.points.potentials, 0.0, 1.0)
        for _ in range(passes):
            shares = 1 - potentials
            for table in self.tables:
                _least_shares(table, potentials, shares)
            # Every subset of a group is listed too, so the positive parts are feasible as well.
            potentials = np.maximum(potentials + shares, 0.0)
        return potentials


@kernel
def _select(
    table: Ints, logs: Floats, lightness: Floats, cost: float, lowest: float, members: Ints, masses: Floats
) -> int:
    count, order = 0, table.shape[1]
    for line in range(len(table)):
        exponent, lightest = -cost, 0.0
        for k in range(order):
            members[np.uint64(count * order + k)] = table[line, k]
            exponent += logs[np.uint32(table[line, k])]
            lightest = smaller(lightest, lightness[np.uint32(table[line, k])])
        masses[np.uint64(count)] = min(exponent, 300.0)
        count += exponent > lowest + lightest
    for line in range(count):
        masses[line] = exp(masses[line])
    return count


@kernel
def _index(layout: Layout, points: Points, filled: Ints) -> None:
    """Sort the groups' entries by class, and sum the marginals."""
    members, labels, marginals, bounds = layout.members, points.labels, points.marginals, layout.bounds
    touched, owners, masses = layout.touched, layout.owners, layout.masses
    orders = range(2, len(layout.lines) - 1)
    for order in orders:
        for entry in range(layout.offsets[order], layout.offsets[order + 1]):
            filled[np.uint32(labels[members[np.uint64(entry)]]), np.uint64(order)] += 1
    total = 0
    for label in range(len(bounds)):
        for order in range(bounds.shape[1]):
            bounds[label, order] = total
            total += filled[label, order]
            filled[label, order] = bounds[label, order]
    for point in range(len(marginals)):
        marginals[point] = points.alone[point]
    for order in orders:
        entry, first = layout.offsets[order], layout.lines[order]
        for line in range(layout.lines[order + 1] - first):
            mass = masses[first + line]
            for _ in range(order):
                point = members[np.uint64(entry)]
                cell = np.uint32(labels[point]), np.uint64(order)
                place = np.uint64(filled[cell])
                filled[cell] += 1
                touched[place], owners[place] = line, point
                marginals[point] += mass
                entry += 1


@inner_kernel
def _rescale(members: Ints, masses: Floats, touched: Ints, owners: Ints, points: Points, order: int) -> None:
    factors, marginals = points.factors, points.marginals
    for k in range(len(touched)):
        line = touched[k]
        before = masses[line]
        masses[line] = before * factors[owners[k]]
        change = masses[line] - before
        for j in range(order):
            marginals[members[np.uint64(line * order + j)]] += change


@vector_kernel
def _divergence(targets: Floats, marginals: Floats) -> tuple[float, float]:
    """KL(targets ‖ marginals) and the ℓ1 error. Near convergence a series saves the logarithms."""
    divergence, error, far = 0.0, 0.0, 0
    for i in range(len(targets)):
        difference = marginals[i] - targets[i]
        s = difference / (marginals[i] + targets[i])
        near = abs(s) < 0.1
        series = s * difference - 2 * targets[i] * s**3 * (
            1 / 3 + s * s * (1 / 5 + s * s * (1 / 7 + s * s / 9))
        )
        divergence += series if near else 0.0
        error += abs(difference)
        far += not near
    if far:
        for i in range(len(targets)):
            if not abs((marginals[i] - targets[i]) / (marginals[i] + targets[i])) < 0.1:
                divergence += (
                    marginals[i] - targets[i] + targets[i] * math.log(targets[i] / max(marginals[i], 1e-300))
                )
    return divergence, error


@kernel
def _scale(layout: Layout, points: Points, eta: float, tol: float, steps: int) -> tuple[int, float, bool]:
    starts, targets, marginals, drifts = points.class_starts, points.targets, points.marginals, points.drifts
    step, drifted = 0, False
    while True:
        chosen, largest, error = 0, -np.inf, 0.0
        for label in range(len(starts) - 1):
            own = slice(starts[label], starts[label + 1])
            divergence, class_error = _divergence(targets[own], marginals[own])
            error += class_error
            if divergence > largest:
                chosen, largest = label, divergence
        if error <= tol or step == steps or drifted:
            return step, error, drifted
        for i in range(starts[chosen], starts[chosen + 1]):
            move = math.log(targets[i] / max(marginals[i], 1e-300))
            move = min(max(move, -_LARGEST_STEP), _LARGEST_STEP)
            points.factors[i] = exp(move)
            points.potentials[i] += eta * move
            marginals[i] += points.alone[i] * (points.factors[i] - 1)
            points.alone[i] *= points.factors[i]
            drifts[i] += move
            # Upwards, idle groups start to matter; far downwards, the running sums lose their digits.
            drifted |= drifts[i] > _DRIFT or drifts[i] < -4 * _DRIFT
        for order in range(2, len(layout.lines) - 1):
            own = slice(layout.bounds[chosen, order], layout.bounds[chosen, order + 1])
            members, masses = layout.members[layout.offsets[order] :], layout.masses[layout.lines[order] :]
            if order == 2:  # a constant order unrolls the inner loop
                _rescale(members, masses, layout.touched[own], layout.owners[own], points, 2)
            elif order == 3:
                _rescale(members, masses, layout.touched[own], layout.owners[own], points, 3)
            else:
                _rescale(members, masses, layout.touched[own], layout.owners[own], points, order)
        step += 1


@kernel
def _round(layout: Layout, points: Points, weights: Floats, masses: Floats, covered: Floats) -> None:
    starts, sums = points.class_starts, points.alone.copy()
    touched, owners, bounds, lines = layout.touched, layout.owners, layout.bounds, layout.lines
    orders = range(2, len(lines) - 1)
    for label in range(len(bounds)):
        for order in orders:
            for k in range(bounds[label, order], bounds[label, order + 1]):
                sums[owners[k]] += masses[lines[order] + touched[k]]
        for i in range(starts[label], starts[label + 1]):
            sums[i] = min(weights[i] / sums[i], 1.0)
        for order in orders:
            for k in range(bounds[label, order], bounds[label, order + 1]):
                masses[lines[order] + touched[k]] *= sums[owners[k]]
    for label in range(len(bounds)):
        for order in orders:
            for k in range(bounds[label, order], bounds[label, order + 1]):
                covered[owners[k]] += masses[lines[order] + touched[k]]


@kernel
def _least_shares(table: Ints, potentials: Floats, shares: Floats) -> None:
    order = table.shape[1]
    for line in range(len(table)):
        share = 1.0
        for k in range(order):
            share -= potentials[np.uint32(table[line, k])]
        share /= order
        for k in range(order):
            point = np.uint32(table[line, k])
            shares[point] = min(shares[point], share)
