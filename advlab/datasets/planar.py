"""Points in the plane. Each function returns one array of points for each class."""

from collections.abc import Callable

import numpy as np

from advlab.core.arrays import Floats

GAUSSIAN_MEANS = ((-2, 2), (2, 2), (6, 2), (-2, -2), (2, -2), (6, -2))


def _on_circle(angles: Floats) -> Floats:
    return np.column_stack([np.cos(angles), np.sin(angles)])


def _gaussians(count: int) -> list[Floats]:
    return [np.full((count, 2), mean, dtype=float) for mean in GAUSSIAN_MEANS]


def _moons(count: int) -> list[Floats]:
    arc = _on_circle(np.linspace(0, np.pi, count))
    return [arc, np.array([1, 0.5]) - arc]


def _circles(count: int) -> list[Floats]:
    ring = _on_circle(np.linspace(0, 2 * np.pi, count, endpoint=False))
    return [ring, ring / 2]


def _xor(count: int) -> list[Floats]:
    signs = np.resize([1.0, -1.0], count)
    return [np.outer(signs, [1, 1]), np.outer(signs, [-1, 1])]


_SHAPES: dict[str, Callable[[int], list[Floats]]] = {
    "gaussians": _gaussians,
    "moons": _moons,
    "circles": _circles,
    "xor": _xor,
}


def generate(name: str, count: int, spread: float, seed: int) -> list[Floats]:
    """`count` points a class on the named shape, plus Gaussian noise with standard deviation `spread`."""
    rng = np.random.default_rng(seed)
    return [points + spread * rng.standard_normal((count, 2)) for points in _SHAPES[name](count)]


def fixed(name: str) -> list[Floats]:
    """The small examples that can be solved by hand."""
    if name == "two-points":
        return [np.array([[-0.5, 0.0]]), np.array([[0.5, 0.0]])]
    directions = _on_circle(np.radians([90.0, 210.0, 330.0]))
    corners = directions / np.sqrt(3)
    if name == "triangle":
        return [corner[None] for corner in corners]
    # Beyond each corner lies a point of the next class, out of every other point's reach.
    outer = corners + 2.0207 * directions
    return [np.array([corners[k], outer[k - 1]]) for k in range(3)]
