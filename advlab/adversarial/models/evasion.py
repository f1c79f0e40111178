"""Attacks on one given classifier. Every error counted here comes from a move within the budget.

A linear model is attacked exactly. Any other attack is a search, so the true error can only be higher.
"""

from collections.abc import Callable, Iterator

import numpy as np

from advlab.adversarial.geometry.norms import NORMS, Norm, quotient
from advlab.adversarial.geometry.reach import norm_of_moves
from advlab.adversarial.models.ordinary import Logistic, Model, go_on, squared_distances
from advlab.adversarial.problem import SLACK
from advlab.adversarial.rule import Rule
from advlab.adversarial.solution import Solution
from advlab.core.arrays import Bools, Floats, Ints
from advlab.core.progress import Monitor

_OVERSHOOT = 1.02
_FEW_FEATURES = 10
_PAIR_OVERHEAD = 150  # what a model spends on a pair of points besides their product, counted in features
_SEARCH_PRODUCTS = 1e9  # points × points × features × starts, beyond which fewer starts are tried


def fooling_radii(model: Model, X: Floats, labels: Ints, norm: Norm, monitor: Monitor) -> Floats:
    """For each point, the shortest move found that makes `model` wrong: 0 if it is wrong already."""
    right = np.flatnonzero(model.predict(X) == labels)
    radii = np.zeros(len(X))
    if len(right):
        if isinstance(model, Logistic):
            found = _linear_radii(model, X[right], labels[right], norm)
        else:
            found = _Search(model, X[right], labels[right], norm, monitor).run(X)
        radii[right] = np.maximum(found, np.finfo(float).tiny)  # a point on the boundary is safe at ε = 0
    return radii


def kept_by_model(model: Model, radii: Floats, labels: Ints, attack: Solution) -> Floats:
    """1 for each point that survives both its own search and its meeting points in `attack`, and else 0."""
    survives = radii > attack.eps * (1 + SLACK)
    return np.minimum(survives, kept_at_meetings(model.probabilities, labels, attack, survives))


def kept_at_meetings(
    probabilities: Callable[[Floats], Floats], labels: Ints, attack: Solution, asked: Bools | None = None
) -> Floats:
    """For each point, the least probability of its label at the places where `attack` sends it.

    The probabilities at a meeting point sum to 1, so any classifier loses at least `attack.risk` here.
    Points that are not `asked` about get 1.
    """
    group, column = np.nonzero(attack.groups >= 0)
    rows = attack.groups[group, column]
    if asked is not None:
        group, rows = group[asked[rows]], rows[asked[rows]]
    places, group = np.unique(group, return_inverse=True)
    kept = np.ones(len(labels))
    np.minimum.at(kept, rows, probabilities(attack.centers[places])[group, labels[rows]])
    return kept


def kept_by_rule(
    rule: Rule, training: Solution, training_labels: Ints, attack: Solution, labels: Ints, monitor: Monitor
) -> Floats:
    """For the points of `attack`, the least probability of their label that a search of their balls finds."""
    X, kept = attack.X, kept_at_meetings(rule.probabilities, labels, attack)
    for moves in _rule_moves(training, training_labels, X, labels):
        left = np.flatnonzero(kept > 0)
        go_on(monitor)
        found = rule.probabilities(X[left] + moves[left])[np.arange(len(left)), labels[left]]
        kept[left] = np.minimum(kept[left], found)
    return kept


def _rule_moves(training: Solution, training_labels: Ints, X: Floats, labels: Ints) -> Iterator[Floats]:
    """The rule has no gradient. A point loses by leaving its own class's balls and entering another's."""
    eps, norm = training.eps, norm_of_moves(training.norm, training.reach)
    count = _starts(len(X) * training.X.size * 5, 2, 12)
    distances = _distances(X, training.X, norm)
    same = labels[:, None] == training_labels
    friends = training.X[np.where(same, distances, np.inf).argmin(axis=1)]
    rng = np.random.default_rng(0)
    yield np.zeros_like(X)
    for foes in np.argsort(np.where(same, np.inf, distances), axis=1)[:, :count].T:
        yield eps * norm.support_points(training.X[foes] - friends)
        yield norm.project(training.X[foes] - X, eps)
    for _ in range(4 * count if X.shape[1] <= _FEW_FEATURES else 0):
        yield eps * norm.unit(rng.normal(size=X.shape))


def _linear_radii(model: Model, X: Floats, labels: Ints, norm: Norm) -> Floats:
    """The distance to the plane where a rival draws level is the lead over it, over the slope's dual norm."""
    scores, radii = model.scores(X), np.full(len(X), np.inf)
    leads = scores[np.arange(len(X)), labels, None] - scores
    for rival in range(model.classes):
        slopes = norm.dual_lengths(model.gradient(X, labels, np.full(len(X), rival)))
        radii = np.minimum(radii, quotient(leads[:, rival], slopes, np.inf))
    return radii


class _Search:
    """Keeps each point's shortest move that fools the model.

    It starts from rays to points that are classed otherwise, and from walks up a rival's score. Each boundary
    point that it reaches is then replaced by the foot of the perpendicular on the boundary's tangent plane.
    """

    def __init__(self, model: Model, X: Floats, labels: Ints, norm: Norm, monitor: Monitor) -> None:
        self._model, self._X, self._labels, self._norm, self._monitor = model, X, labels, norm, monitor
        self._rows, self._rays, self._extent = np.arange(len(X)), model.rays(X), np.ptp(X)
        self._moves, self._radii = np.zeros_like(X), np.full(len(X), np.inf)

    def run(self, targets: Floats) -> Floats:
        X, labels = self._X, self._labels
        count = _starts(len(X) * len(targets) * (X.shape[1] + _PAIR_OVERHEAD) * 4, 1, 8)
        distances = _distances(X, targets, self._norm)
        distances[labels[:, None] == self._model.predict(targets)] = np.inf
        for nearest in np.argsort(distances, axis=1)[:, :count].T:
            self._polish(self._shorten(targets[nearest] - X), 1)
        scores, _ = self._tangent(np.zeros_like(X))
        for rivals in np.argsort(-scores, axis=1)[:, : min(count, self._model.classes - 1)].T:
            self._shorten(self._walk(rivals))
        self._polish(self._moves, 3)
        if X.shape[1] <= _FEW_FEATURES:
            self._scatter(12 * count)
            self._polish(self._moves, 2)
        return self._radii

    def _scatter(self, rays: int) -> None:
        """Random rays find pockets and corners that no gradient points to. They close in on the best move."""
        rng = np.random.default_rng(0)
        far = NORMS["l2"].lengths(self._X - self._X.mean(axis=0))
        for noise in np.geomspace(30, 0.03, rays):
            directions = NORMS["l2"].unit(self._moves) + noise * rng.normal(size=self._X.shape)
            lengths = np.where(np.isfinite(self._radii), self._radii, far)
            self._shorten(self._norm.unit(directions) * lengths[:, None], rough=True)

    def _tangent(self, moves: Floats) -> tuple[Floats, Callable[[Ints, Ints], Floats]]:
        """Each class's score minus that of the point's own, which is itself ruled out; and the gradients."""
        go_on(self._monitor)
        scores, gradient = self._model.tangent(self._X + moves)
        scores -= scores[self._rows, self._labels, None]
        scores[self._rows, self._labels] = -np.inf
        return scores, gradient

    def _to_plane(self, slopes: Floats, lead: Floats) -> Floats:
        """The shortest move onto the plane where the rival, if scores were linear, would draw level."""
        length = quotient(np.maximum(lead, 0), self._norm.dual_lengths(slopes), 0.0)
        # Where the scores are flat, the plane is far away and means nothing.
        length = np.minimum(length, 2 * np.where(np.isfinite(self._radii), self._radii, self._extent))
        return self._norm.support_points(slopes) * length[:, None]

    def _walk(self, rivals: Ints) -> Floats:
        moves = np.zeros_like(self._X)
        for _ in range(5):
            scores, gradient = self._tangent(moves)
            lead = np.where(scores.max(axis=1) > 0, 0, -scores[self._rows, rivals])
            if not lead.any():
                break
            moves += _OVERSHOOT * self._to_plane(gradient(self._labels, rivals), lead)
        return moves * _OVERSHOOT

    def _polish(self, moves: Floats, rounds: int) -> None:
        for _ in range(rounds):
            scores, gradient = self._tangent(moves)
            slopes = gradient(self._labels, scores.argmax(axis=1))
            lead = np.einsum("ij,ij->i", slopes, moves) - scores.max(axis=1)
            moves = self._shorten(self._to_plane(slopes, lead) * 1.25)

    def _shorten(self, moves: Floats, rough: bool = False) -> Floats:
        """Each move that fools the model, cut back by bisection. The others are left as they are."""
        go_on(self._monitor)
        rays = self._rays(moves := self._norm.allowed(moves))
        rows = np.flatnonzero(rays.predict(np.ones((len(moves), 1))) != self._labels)
        if not len(rows):
            return moves
        rays, labels, high = rays.only(rows), self._labels[rows], np.ones((len(rows), 1))
        steps = 7 if moves.shape[1] > _FEW_FEATURES else 11 if rough else 16
        for halvings in range(1, steps + 1):
            go_on(self._monitor)
            middle = high - 0.5**halvings
            high = np.where((rays.predict(middle) != labels)[:, None], middle, high)
        moves = moves.copy()
        moves[rows] *= high
        lengths = self._norm.lengths(moves[rows])
        better = lengths < self._radii[rows]
        self._moves[rows[better]], self._radii[rows[better]] = moves[rows[better]], lengths[better]
        return moves


def _starts(products: float, least: int, most: int) -> int:
    return int(np.clip(_SEARCH_PRODUCTS // products, least, most))


def _distances(A: Floats, B: Floats, norm: Norm) -> Floats:
    """Only for ranking. Among many features, ℓ∞ distances are nearly all alike, so ℓ2 ranks better."""
    unit = float(np.abs(B).max()) or 1.0
    if A.shape[1] <= _FEW_FEATURES or norm not in NORMS.values():
        return norm.distances(A / unit, B / unit)
    middle = B.mean(axis=0)
    return squared_distances((A - middle) / unit, (B - middle) / unit)
