"""The restricted linear program of column generation, kept in HiGHS from round to round."""

import highspy
import numpy as np

from advlab.core.arrays import Floats, Ints
from advlab.core.progress import Monitor

_PRIMAL_SIMPLEX = 4
_SLICE_SECONDS = 0.2


class RestrictedProgram:
    """min cᵀx over x ≥ 0 with `lower` ≤ Ax ≤ `upper`, on the columns that have been added."""

    def __init__(self, lower: Floats, upper: Floats) -> None:
        self._model = highspy.Highs()
        options: dict[str, bool | str | float] = {
            "output_flag": False,
            "presolve": "off",
            "simplex_scale_strategy": 0,
            "solver": "simplex",
            "primal_feasibility_tolerance": 1e-10,
            "dual_feasibility_tolerance": 1e-10,
            "small_matrix_value": 1e-12,
        }
        for name, value in options.items():
            self._model.setOptionValue(name, value)
        nothing = np.zeros(0, np.int32)
        self._model.addRows(
            len(lower),
            np.asarray(lower, np.float64),
            np.asarray(upper, np.float64),
            0,
            nothing,
            nothing,
            np.zeros(0),
        )

    def add(self, costs: Floats, rows: Ints, coefficients: Floats, *, free: bool = False) -> None:
        """Add a column for each line of `rows` and `coefficients`. A free one may be negative."""
        count, width = rows.shape
        self._model.addCols(
            count,
            np.asarray(costs, np.float64),
            np.full(count, -np.inf if free else 0.0),
            np.full(count, np.inf),
            rows.size,
            np.arange(0, rows.size, width, dtype=np.int32),
            rows.astype(np.int32).ravel(),
            np.asarray(coefficients, np.float64).ravel(),
        )

    def solve(self, monitor: Monitor) -> tuple[Floats, Floats] | None:
        """The columns' values and the rows' duals, or None if the solve was stopped or has failed."""
        status = highspy.HighsModelStatus.kTimeLimit
        seconds = _SLICE_SECONDS
        while status == highspy.HighsModelStatus.kTimeLimit:
            if monitor.should_stop():
                return None
            # HiGHS counts its time over all runs. The slices grow so that each outlasts its own set-up.
            limit = self._model.getRunTime() + min(seconds, monitor.seconds_left)
            self._model.setOptionValue("time_limit", limit)
            self._model.run()
            status = self._model.getModelStatus()
            seconds *= 1.1
        # New columns leave the basis feasible, so later rounds suit the primal method.
        self._model.setOptionValue("simplex_strategy", _PRIMAL_SIMPLEX)
        solution = self._model.getSolution()
        if not (solution.value_valid and solution.dual_valid):
            return None
        return np.array(solution.col_value), np.array(solution.row_dual)
