"""Equal rows of one class are one point, with their summed weight."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from advlab.adversarial.problem import Problem
from advlab.core.arrays import Bools, Ints
from advlab.core.jit import inner_kernel, kernel


class Merged(NamedTuple):
    """In `problem`, the first of the equal rows has all their weight."""

    problem: Problem
    first: Ints
    next_copy: Ints  # -1 after the last


def merge_equal_rows(problem: Problem) -> Merged:
    size, bits = len(problem.X), problem.X.view(np.uint64)
    first, next_copy = np.arange(size), np.full(size, -1)
    _link(bits, problem.kinds, problem.weights > 0, np.full(2 << size.bit_length(), -1), first, next_copy)
    weights = np.bincount(first, problem.weights, size).astype(float)
    return Merged(replace(problem, weights=weights), first, next_copy)


@inner_kernel
def _equal(bits: Ints, labels: Ints, a: int, b: int) -> bool:
    f = 0
    while f < bits.shape[1] and bits[a, f] == bits[b, f]:
        f += 1
    return bool(f == bits.shape[1] and labels[a] == labels[b])


@kernel
def _link(bits: Ints, labels: Ints, wanted: Bools, slots: Ints, first: Ints, next_copy: Ints) -> None:
    """`slots` is a hash table that holds the latest copy of each row."""
    mask, mixer = np.uint64(len(slots) - 1), np.uint64(0x9E3779B97F4A7C15)
    for row in range(len(bits)):
        if not wanted[row]:
            continue
        key = np.uint64(labels[row])
        for f in range(bits.shape[1]):
            word = bits[row, f] + np.uint64(f) * mixer
            word = (word ^ word >> np.uint64(32)) * mixer
            key += word ^ word >> np.uint64(29)
        slot = (key * mixer >> np.uint64(32)) & mask
        while slots[slot] >= 0 and not _equal(bits, labels, row, slots[slot]):
            slot = (slot + np.uint64(1)) & mask
        if slots[slot] >= 0:
            first[row], next_copy[slots[slot]] = first[slots[slot]], row
        slots[slot] = row
