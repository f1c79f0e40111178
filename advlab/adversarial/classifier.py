"""`advlab.RobustClassifier`."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils import Tags
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from advlab.adversarial.problem import label_array, number_classes
from advlab.adversarial.rule import Rule
from advlab.adversarial.solver import solve
from advlab.core import checks
from advlab.core.arrays import Floats
from advlab.core.precision import widen, widen_beside
from advlab.core.progress import warn_unconverged

_FLOATS = [np.float64, np.float32]  # that scikit-learn checks without a copy


class RobustClassifier(ClassifierMixin, BaseEstimator):
    """The classifier with the least worst-case error on its training points.

    An attacker may move each point by at most `eps` in `norm` ("l2" or "linf"). A class's probability at x is
    the largest potential among its training points within `eps` of x, and the nearest class gets the rest.
    This is formula (10) of García Trillos, Jacobs, Kim and Werenski, "An Optimal Transport Approach for
    Computing Adversarial Training Lower Bounds in Multiclass Classification".

    The guarantee is for a label drawn from `predict_proba`. `predict` returns the likeliest label, which can
    do worse where potentials are fractions. Neither promises anything on new points, though
    `advlab.population_bound` carries the lower bound over to them.

    `reach` is as in `advlab.solve`. Only training points with x's fixed features then count. If there are
    none, x gets the class that is nearest in the movable features.

    After `time_limit` seconds, `fit` warns and keeps the best potentials so far.

    Attributes
    ----------
    classes_ : the labels, in the order of `predict_proba`'s columns.
    risk_ : the error that no classifier can beat on the training points.
    gap_ : the worst-case error is at most `risk_ + gap_`. It is 0, to 1e-9, unless time ran out.
    potentials_ : for each training row, the probability of its label that no move can take away.
    """

    reach: ArrayLike | None = None  # also of those that were pickled without one

    def __init__(
        self,
        eps: float = 1.0,
        norm: str = "l2",
        *,
        time_limit: float | None = None,
        reach: ArrayLike | None = None,
    ) -> None:
        self.reach = reach
        self.eps = eps
        self.norm = norm
        self.time_limit = time_limit

    def fit(self, X: ArrayLike, y: Any, sample_weight: ArrayLike | None = None) -> Self:
        """Solve for the potentials. The order of the rows has no effect, and a weight of 2 is a repeat."""
        _refuse_missing(X, y)
        y = validate_data(self, X, y, dtype=_FLOATS)[1]
        points = widen(X)
        check_classification_targets(y)
        classes, labels = np.unique(y, return_inverse=True)
        weights = _weights(sample_weight, len(labels))
        # Optimal potentials are rarely unique, so the solver always gets the same data in the same form.
        used = weights > 0
        table = np.column_stack([labels[used], points[used]])
        distinct, places = np.unique(table, axis=0, return_inverse=True)
        labels, places = distinct[:, 0].astype(np.intp), places.ravel()
        solution = solve(
            distinct[:, 1:],
            labels,
            self.eps,
            norm=self.norm,
            weights=np.bincount(places, weights[used]),
            reach=self.reach,
            time_limit=self.time_limit,
        )
        if not solution.converged:
            warn_unconverged(
                f"RobustClassifier stopped early: its worst-case error may be {solution.gap:.3g} above the "
                "optimum. Raise time_limit."
            )
        self.classes_, self.risk_, self.gap_ = classes, solution.risk, solution.gap
        self.potentials_ = np.zeros(len(weights))
        self.potentials_[used] = solution.potentials[places]
        self._rule = Rule(solution, labels, len(classes))
        return self

    def predict_proba(self, X: ArrayLike) -> Floats:
        """The probability of each class in `classes_`, for each row of `X`."""
        check_is_fitted(self, "classes_")
        _refuse_missing(X)
        validate_data(self, X, dtype=_FLOATS, reset=False)
        return self._rule.probabilities(widen_beside(X, self._rule.points))

    def predict(self, X: ArrayLike) -> NDArray:
        """The likeliest label of each row of `X`."""
        likeliest = self.predict_proba(X).argmax(axis=1)
        return self.classes_[likeliest]

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.classifier_tags.poor_score = True  # it gives up on points on purpose, to keep others safe
        return tags


def _refuse_missing(X: Any, y: Any = None) -> None:
    """scikit-learn drops a mask in silence."""
    checks.unmasked("X", X)
    if isinstance(y, list | tuple) or hasattr(y, "dtype"):
        number_classes(label_array(y))


def _weights(sample_weight: ArrayLike | None, count: int) -> Floats:
    if sample_weight is None:
        return np.ones(count)
    weights = checks.real_array("sample_weight", sample_weight)
    if weights.ndim == 0:
        weights = np.full(count, weights)
    checks.probabilities("sample_weight", weights, count)
    # Dividing by the sum would round, and weights would then differ from repeats. A power of two does not.
    return np.ldexp(weights, -np.frexp(weights.max())[1])
