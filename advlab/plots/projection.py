"""Flat views of data with any number of features."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from advlab.adversarial.geometry.reach import norm_of_moves
from advlab.core.arrays import Floats
from advlab.datasets import Dataset
from advlab.plots.common.style import percent

_OUTLINE_DIRECTIONS = 48


@dataclass(frozen=True, eq=False)
class Projection:
    """An orthogonal projection onto the two rows of `axes`, so no distance looks longer than it is.

    `titles` name the axes. `note` says what the view leaves out, and is empty if it leaves out nothing.
    """

    origin: Floats
    axes: Floats
    titles: tuple[str, str]
    note: str = ""
    reach: Floats | None = None

    def __call__(self, X: Floats) -> Floats:
        return (X - self.origin) @ self.axes.T

    def ball(self, norm: str) -> Floats:
        """The corners, in turn, of the unit ball's shadow. That of an ℓ∞ ball is square only on features."""
        angles = (np.arange(_OUTLINE_DIRECTIONS) + 0.5) * 2 * np.pi / _OUTLINE_DIRECTIONS
        directions = np.column_stack([np.cos(angles), np.sin(angles)])
        axes = (
            self.axes if self.axes[1].any() else np.eye(2)
        )  # one feature's interval is drawn as a flat ball
        reach = self.reach if self.reach is None or axes is self.axes else np.repeat(self.reach, 2)
        corners = norm_of_moves(norm, reach).support_points(directions @ axes) @ axes.T
        new = (corners != np.roll(corners, 1, axis=0)).any(axis=1)
        return corners[new] if new.any() else corners[:1]


def project(data: Dataset, features: Sequence[int] | None = None) -> Projection:
    """A flat view. Calling it takes points (n, d) to (n, 2).

    Parameters
    ----------
    data : Dataset
    features : (int, int), optional
        The two features to show. By default, more than two are shown by PCA.
    """
    view = replace(_view(data, features), reach=data.reach)
    if data.unit is None or not set(view.titles) <= {*data.feature_names, ""}:
        return view
    across, up = (title and f"{title} (scaled)" for title in view.titles)
    return replace(view, titles=(across, up))


def _view(data: Dataset, features: Sequence[int] | None) -> Projection:
    count = data.X.shape[1]
    if count == 1:
        return Projection(np.zeros(1), np.array([[1.0], [0.0]]), (data.feature_names[0], ""))
    if features is None and count > 2:
        return _principal(data.X, data.reach)
    features = (0, 1) if features is None else tuple(features)
    if len(features) != 2 or len(set(features) & set(range(count))) != 2:
        raise ValueError(f"features must be two different numbers from 0 to {count - 1}, not {features}")
    axes = np.zeros((2, count))
    axes[[0, 1], features] = 1.0
    titles = data.feature_names[features[0]], data.feature_names[features[1]]
    return Projection(np.zeros(count), axes, titles, _note(count) if count > 2 else "")


def _principal(X: Floats, reach: Floats | None) -> Projection:
    from sklearn.utils.extmath import randomized_svd  # a slow import, so only when needed

    origin = X.mean(axis=0)
    centered = np.vstack([X - origin, np.zeros_like(origin)])  # the extra row gives one point two axes
    if reach is not None and np.count_nonzero(reach) > 1:
        centered *= reach > 0  # the view should show the moves, and not the codes of a text column
    centered /= np.abs(centered).max() or 1.0
    _, lengths, axes = randomized_svd(centered, 2, random_state=0)
    axes *= np.sign(axes[[0, 1], np.abs(axes).argmax(axis=1)])[:, None]
    shares = lengths**2 / (np.vdot(centered, centered) or 1.0)
    first, second = (
        f"principal component {k + 1} ({percent(shares[k], 0)} of the variance)" for k in range(2)
    )
    return Projection(origin, axes, (first, second), _note(X.shape[1]))


def _note(count: int) -> str:
    return (
        f"A flat view. The solve used all {count:,} features, so points may be farther apart than they look."
    )
