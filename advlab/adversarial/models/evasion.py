"""Attacks on one given classifier. Every error counted here comes from a move within the budget.

A linear model is attacked exactly. Any other attack is a search, so the true error can only be higher.
"""

from collections.abc import Callable, Iterator

import numpy as np

from advlab.adversarial.geometry.norms import NORMS, Norm, quotient
from advlab.adversarial.geometry.reach import norm_of_moves
from advlab.adversarial.models.ordinary import MANY_FEATURES, Logistic, Model, Rays, go_on, squared_distances
from advlab.adversarial.problem import SLACK
from advlab.adversarial.rule import Rule
from advlab.adversarial.solution import Solution
from advlab.core.arrays import Bools, Floats, Ints
from advlab.core.progress import Monitor

_OVERSHOOT = 1.02
_STRETCHES = 1 + 1e-12, 1 + 1e-5, 1 + 1e-3, _OVERSHOOT, 1.25  # of a move that rounding left short
_FEW_FEATURES = 10
_RAYS_A_ROUND = 6  # of which the one that gets farthest past the boundary is bisected
_PAIR_OVERHEAD = 150  # what a model spends on a pair of points besides their product, counted in features
_SEARCH_PRODUCTS = 1e9  # points × points × features × starts, beyond which fewer starts are tried


def fooling_radii(model: Model, X: Floats, labels: Ints, norm: Norm, monitor: Monitor) -> Floats:
    """For each point, the shortest move found that makes `model` wrong: 0 if it is wrong already."""
    answers = model.predict(X)
    right, radii = np.flatnonzero(answers == labels), np.zeros(len(X))
    if len(right):
        if isinstance(model, Logistic):
            found = _linear_radii(model, X[right], labels[right], norm)
        else:
            quick = model.in_single_precision() if X.shape[1] >= MANY_FEATURES else model
            moves = _Search(quick.rays(X[right]), labels[right], norm, monitor).run(
                model.standard(X), answers
            )
            found = _proven_radii(model, X[right], labels[right], moves.astype(float) * model.unit, norm)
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
    scores, radii, rays = model.scores(X), np.full(len(X), np.inf), model.rays(X)
    leads = scores[np.arange(len(X)), labels, None] - scores
    _, examples, places = np.unique(labels, return_index=True, return_inverse=True)
    for rival in range(model.classes):  # the slopes depend only on the two classes
        slopes = rays.only(examples).gradient(labels[examples], np.full(len(examples), rival)) / model.unit
        radii = np.minimum(radii, quotient(leads[:, rival], norm.dual_lengths(slopes)[places], np.inf))
    return radii


def _proven_radii(model: Model, X: Floats, labels: Ints, moves: Floats, norm: Norm) -> Floats:
    """The length of each move, once the model itself has been seen to err there."""
    radii = np.full(len(X), np.inf)
    for stretch in _STRETCHES:
        left = np.flatnonzero(np.isinf(radii))
        fooled = left[model.predict(X[left] + stretch * moves[left]) != labels[left]]
        radii[fooled] = stretch * norm.lengths(moves[fooled])
    return radii


class _Search:
    """Keeps each point's shortest move that fools the model, in the model's standard units.

    It starts from rays to points that are classed otherwise, and from walks up a rival's score. Each boundary
    point that it reaches is then replaced by the foot of the perpendicular on the boundary's tangent plane.
    """

    def __init__(self, start: Rays, labels: Ints, norm: Norm, monitor: Monitor) -> None:
        self._start, self._labels, self._norm, self._monitor = start, labels, norm, monitor
        self._rows, self._extent = np.arange(len(labels)), np.ptp(start.Z)
        self._moves, self._radii = np.zeros_like(start.Z), np.full(len(labels), np.inf, start.Z.dtype)

    def run(self, targets: Floats, answers: Ints) -> Floats:
        """`answers` are the model's at the `targets`."""
        Z, classes = self._start.Z, self._start.model.classes
        targets, few = targets.astype(Z.dtype), Z.shape[1] <= _FEW_FEATURES
        count = _starts(len(Z) * len(targets) * (Z.shape[1] + _PAIR_OVERHEAD) * 4, 1, 8)
        distances = _distances(Z, targets, self._norm)
        distances[self._labels[:, None] == answers] = np.inf
        for _ in range(count):
            nearest = distances.argmin(axis=1)
            distances[self._rows, nearest] = np.inf
            self._improve(self._foot(self._shorten(targets[nearest] - Z)))
        for rivals in np.argsort(-self._leads(self._start), axis=1)[:, : min(count, classes - 1)].T:
            self._improve(self._walk(rivals))
        self._polish(3, 9)
        if few:
            self._scatter(12 * count)
            self._polish(2, 12)
            self._shorten(self._moves, 16)
        return self._moves

    def _scatter(self, rays: int) -> None:
        """Random rays find pockets and corners that no gradient points to. They close in on the best move."""
        rng, Z = np.random.default_rng(0), self._start.Z
        far = NORMS["l2"].lengths(Z - Z.mean(axis=0))
        for noises in np.geomspace(30, 0.03, rays).reshape(-1, _RAYS_A_ROUND, 1, 1):
            directions = NORMS["l2"].unit(self._moves) + noises * rng.normal(size=(len(noises), *Z.shape))
            lengths = np.where(np.isfinite(self._radii), self._radii, far)
            tried = np.array([self._norm.unit(each) * lengths[:, None] for each in directions])
            leads = [self._leads(self._start.along(moves)).max(axis=1) for moves in tried]
            self._shorten(tried[np.argmax(leads, axis=0), self._rows], 10)

    def _leads(self, rays: Rays) -> Floats:
        """At their ends, each class's score minus that of the point's own, which is itself ruled out."""
        go_on(self._monitor)
        scores = rays.scores()
        scores -= scores[self._rows, self._labels, None]
        scores[self._rows, self._labels] = -np.inf
        return scores

    def _to_plane(self, slopes: Floats, lead: Floats) -> Floats:
        """The shortest move onto the plane where the rival, if scores were linear, would draw level."""
        directions = self._norm.support_points(slopes)
        length = quotient(np.maximum(lead, 0), np.einsum("ij,ij->i", directions, slopes), 0.0)
        # Where the scores are flat, the plane is far away and means nothing.
        length = np.minimum(length, 2 * np.where(np.isfinite(self._radii), self._radii, self._extent))
        return directions * length[:, None]

    def _walk(self, rivals: Ints) -> Floats:
        rays = self._start
        for _ in range(5):
            leads = self._leads(rays)
            lead = np.where(leads.max(axis=1) > 0, 0, -leads[self._rows, rivals])
            if not lead.any():
                break
            step = self._to_plane(rays.gradient(self._labels, rivals), lead)
            rays = rays.along(rays.moves + _OVERSHOOT * step)
        return rays.moves * _OVERSHOOT

    def _foot(self, rays: Rays) -> Floats:
        """A move through the foot on the tangent plane at each ray's end, and well beyond."""
        leads = self._leads(rays)
        slopes = rays.gradient(self._labels, leads.argmax(axis=1))
        return 1.25 * self._to_plane(slopes, np.einsum("ij,ij->i", slopes, rays.moves) - leads.max(axis=1))

    def _polish(self, rounds: int, halvings: int) -> None:
        rays = self._start.along(self._moves)
        for _ in range(rounds):
            rays = self._shorten(self._foot(rays), halvings)

    def _improve(self, moves: Floats) -> None:
        """Cut to the best length so far, few moves still fool the model, and only those need a bisection."""
        shares = np.minimum(quotient(self._radii, self._norm.lengths(moves), 1.0), 1)
        self._shorten(moves * shares[:, None])

    def _shorten(self, moves: Floats, halvings: int = 7) -> Rays:
        """Each move that fools the model, cut back by bisection. The others are left as they are."""
        go_on(self._monitor)
        rays = self._start.along(self._norm.allowed(moves))
        rows = np.flatnonzero(rays.scores().argmax(axis=1) != self._labels)
        fooling, labels, shares = rays.only(rows), self._labels[rows], np.ones_like(self._moves[:, :1])
        for halving in range(1, halvings + 1 if len(rows) else 0):
            wrong = fooling.scores(shares[rows] - 0.5**halving).argmax(axis=1) != labels
            shares[rows[wrong]] -= 0.5**halving
        rays = rays.scaled(shares)
        lengths = self._norm.lengths(rays.moves)
        better = rows[lengths[rows] < self._radii[rows]]
        self._moves[better], self._radii[better] = rays.moves[better], lengths[better]
        return rays


def _starts(products: float, least: int, most: int) -> int:
    return int(np.clip(_SEARCH_PRODUCTS // products, least, most))


def _distances(A: Floats, B: Floats, norm: Norm) -> Floats:
    """Only for ranking. Among many features, ℓ∞ distances are nearly all alike, so ℓ2 ranks better."""
    unit = float(np.abs(B).max()) or 1.0
    if A.shape[1] <= _FEW_FEATURES or norm not in NORMS.values():
        return norm.distances(A / unit, B / unit)
    middle = B.mean(axis=0)
    return squared_distances((A - middle) / unit, (B - middle) / unit)
