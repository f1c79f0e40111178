"""Counting many groups at once: all that a partial group forms with the points of one ball that holds it.

If that ball holds t_c candidates of class c, the coefficient of z^k in Π (1 + t_c z) counts the ways to add
k of them. So a walk need only branch on the candidates outside. Any such ball gives the same counts.
"""

import math
from typing import NamedTuple

import numpy as np

from advlab.adversarial.conflicts.graph import Graph
from advlab.adversarial.conflicts.partial_group import PartialGroup
from advlab.adversarial.geometry.norms import EUCLIDEAN
from advlab.core.arrays import Floats, Index, Ints
from advlab.core.jit import inner_kernel, inner_vector_kernel

_MARGIN = 1 - 1e-11  # of the squared radius. What is nearer to the rim is left to the walk's own test.
_ROUNDS = 3


class Cover(NamedTuple):
    """`places` are the vertices' scaled coordinates. Without any, nothing is covered. The rest is scratch."""

    places: Floats
    center: Floats
    own_center: Floats
    tallies: Ints
    ways: Ints


def new_cover(graph: Graph, places: Floats | None) -> Cover:
    places = np.empty((0, 0)) if places is None else places
    tallies, ways = np.zeros(graph.labels.max(initial=0) + 1, np.int64), np.zeros(graph.width, np.int64)
    return Cover(places, np.zeros(places.shape[1]), np.zeros(places.shape[1]), tallies, ways)


@inner_vector_kernel
def _squared_length(graph: Graph, a: Floats, b: Floats) -> float:
    squared = 0.0
    for j in range(len(a)):
        part = (a[j] - b[j]) ** 2
        squared = squared + part if graph.ball_test == EUCLIDEAN else max(squared, part)
    return squared


@inner_vector_kernel
def _place_ball(graph: Graph, partial: PartialGroup, cover: Cover, level: Index) -> None:
    """Put its centre near the candidates' mean, by pulling that within reach of each member in turn."""
    places, center, count = cover.places, cover.center, partial.counts[level]
    center[:] = 0.0
    for k in range(count):
        for j in range(len(center)):
            center[j] += places[partial.candidates[level, k], j] / count
    radius = math.sqrt(graph.limit) * 0.9999
    for _ in range(_ROUNDS):
        for k in range(level + 1):
            member = places[partial.members[k]]
            length = math.sqrt(_squared_length(graph, center, member))
            for j in range(len(center) if length > radius else 0):
                if graph.ball_test == EUCLIDEAN:
                    center[j] = member[j] + (center[j] - member[j]) * (radius / length)
                else:
                    center[j] = min(max(center[j], member[j] - radius), member[j] + radius)
    if graph.ball_test == EUCLIDEAN:
        _back_off(graph, partial, cover, level, radius * radius)


@inner_vector_kernel
def _back_off(graph: Graph, partial: PartialGroup, cover: Cover, level: Index, limit: float) -> None:
    """Move the centre towards that of the members' own ball, until all of them are within the `limit`."""
    places, center, own = cover.places, cover.center, cover.own_center
    own[:] = 0.0
    for k in range(level + 1):
        for j in range(len(own)):
            own[j] += partial.alphas[level, k] * places[partial.members[k], j]
    share, span = 1.0, _squared_length(graph, center, own)
    for k in range(level + 1):
        member = places[partial.members[k]]
        near, far = _squared_length(graph, own, member), _squared_length(graph, center, member)
        if far > limit:
            slope = (far - near - span) / 2
            share = min(share, (math.sqrt(max(slope * slope + span * (limit - near), 0.0)) - slope) / span)
    for j in range(len(own)):
        center[j] = own[j] + share * (center[j] - own[j])


@inner_kernel
def cover_candidates(graph: Graph, partial: PartialGroup, cover: Cover, level: Index) -> int:
    """Sort those outside the ball first, and return their number. `ways[k]` counts sets of k others."""
    ways, candidates, pulls = cover.ways, partial.candidates[level], partial.pulls[level]
    count, limit = partial.counts[level], graph.limit * _MARGIN
    ways[:] = 0
    ways[0] = 1
    if not len(cover.places) or count < 3:
        return count
    _place_ball(graph, partial, cover, level)
    for k in range(level + 1):
        if not _squared_length(graph, cover.center, cover.places[partial.members[k]]) <= limit:
            return count
    outside = 0
    for k in range(count):
        if _squared_length(graph, cover.center, cover.places[candidates[k]]) <= limit:
            cover.tallies[graph.labels[candidates[k]]] += 1
        else:
            candidates[outside], candidates[k] = candidates[k], candidates[outside]
            pulls[outside], pulls[k] = pulls[k], pulls[outside]
            outside += 1
    for k in range(outside, count):
        label = graph.labels[candidates[k]]
        for added in range(graph.width - level - 1 if cover.tallies[label] else 0, 0, -1):
            ways[added] += cover.tallies[label] * ways[added - 1]
        cover.tallies[label] = 0
    return outside
