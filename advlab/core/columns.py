"""The one wrapper of HiGHS: a linear program that gains columns from round to round."""

import threading
from concurrent.futures import ThreadPoolExecutor, wait

import highspy
import numpy as np

from advlab.core.arrays import Bools, Floats, Ints
from advlab.core.progress import HEARTBEAT_SECONDS, Monitor
from advlab.core.threads import helper_meter

TOLERANCE = 1e-10
_DUAL, _PRIMAL, _DEVEX = 1, 4, 1
_WORK_A_SLICE, _WORK_A_ROW, _FEWEST_PIVOTS = 4e7, 20, 100  # about a tenth of a second
_OPTIONS: dict[str, bool | str | float] = {
    "output_flag": False,
    "threads": 1,  # or each calling thread gets a pool, which the simplex method does not use
    "presolve": "off",
    "solver": "simplex",
    "simplex_scale_strategy": 0,
    "primal_feasibility_tolerance": TOLERANCE,
    "dual_feasibility_tolerance": TOLERANCE,
    "small_matrix_value": 1e-12,
}


class RestrictedProgram:
    """min cᵀx over x ≥ 0 with `lower` ≤ Ax ≤ `upper`, on the columns that have been added.

    A `large` program is presolved, and runs in a thread of its own instead of in slices. Where the
    rows are equations, the dual method can start from `duals`: it gets the costs reduced by them.
    """

    def __init__(
        self, lower: Floats, upper: Floats, *, large: bool = False, duals: Floats | None = None
    ) -> None:
        self._model, self._large = highspy.Highs(), large
        self._duals, self._reductions = np.zeros(len(lower)) if duals is None else duals, np.empty(0)
        for name, value in _OPTIONS.items():
            self._model.setOptionValue(name, value)
        if duals is not None:
            self._model.setOptionValue("simplex_dual_edge_weight_strategy", _DEVEX)
        nothing = np.zeros(0, np.int32)
        bounds = np.asarray(lower, np.float64), np.asarray(upper, np.float64)
        self._model.addRows(len(lower), *bounds, 0, nothing, nothing, np.zeros(0))
        self.iterations, self.optimal = 0, False

    def add(
        self, costs: Floats, rows: Ints, coefficients: Floats | float = 1.0, *, free: bool = False
    ) -> None:
        """Add a column for each line of `rows`, where -1 is padding. A free one may be negative."""
        present, count = rows >= 0, len(rows)
        sizes = present.sum(axis=1)
        values = np.broadcast_to(np.asarray(coefficients, np.float64), rows.shape)[present]
        bounds = np.full(count, -np.inf if free else 0.0), np.full(count, np.inf)
        places = (np.cumsum(sizes) - sizes).astype(np.int32), rows[present].astype(np.int32)
        reductions = (np.append(self._duals, 0.0)[rows] * coefficients).sum(axis=1)
        self._reductions = np.append(self._reductions, reductions)
        self._model.addCols(count, costs - reductions, *bounds, len(values), *places, values)

    def set_costs(self, costs: Floats) -> None:
        """Of the first columns."""
        columns = np.arange(len(costs), dtype=np.int32)
        self._model.changeColsCost(len(costs), columns, costs - self._reductions[columns])

    def start_from(self, basic: Bools) -> None:
        """Begin the primal method with these columns as the basis. HiGHS completes a singular one."""
        statuses = highspy.HighsBasisStatus.kLower, highspy.HighsBasisStatus.kBasic
        basis = highspy.HighsBasis()
        basis.col_status = [statuses[flag] for flag in basic.tolist()]
        basis.row_status = [statuses[0]] * self._model.getNumRow()
        basis.alien = True
        self._model.setBasis(basis)
        self._model.setOptionValue("simplex_strategy", _PRIMAL)

    def solve(self, monitor: Monitor, most_iterations: int = 2**31 - 1) -> tuple[Floats, Floats] | None:
        """The columns' values and the rows' duals, or None after a stop or a failure. See also `optimal`."""
        model, status = self._model, highspy.HighsModelStatus.kIterationLimit
        # A callback would wait for the GIL at each quick pivot, and slices of time would make the path vary.
        pivots = max(_FEWEST_PIVOTS, _WORK_A_SLICE / (model.getNumNz() + _WORK_A_ROW * model.getNumRow() + 1))
        while status == highspy.HighsModelStatus.kIterationLimit:
            if monitor.should_stop() or self.iterations >= most_iterations:
                return None
            left = most_iterations - self.iterations
            model.setOptionValue("simplex_iteration_limit", left if self._large else min(left, int(pivots)))
            if not self._large:
                # HiGHS counts its time over all runs.
                model.setOptionValue("time_limit", model.getRunTime() + monitor.seconds_left)
                self._run()
                pivots *= 1.05  # so that a slice comes to outlast its own set-up
            elif not self._run_until_stopped(monitor):
                return None
            status = model.getModelStatus()
            self.iterations += max(model.getInfo().simplex_iteration_count, 1)
        if status == highspy.HighsModelStatus.kTimeLimit:
            return None
        model.setOptionValue("simplex_strategy", _PRIMAL)  # new columns and costs leave the basis feasible
        self.optimal, solution = status == highspy.HighsModelStatus.kOptimal, model.getSolution()
        if not (solution.value_valid and solution.dual_valid):
            return None
        return np.array(solution.col_value), solution.row_dual + self._duals

    def _run(self) -> None:
        """HiGHS keeps a scheduler for each calling thread, and fails if that has another size than asked.

        A thread that ends with its scheduler alive can deadlock on Windows.
        """
        highspy.Highs.resetGlobalScheduler(False)
        try:
            self._model.run()
        finally:
            highspy.Highs.resetGlobalScheduler(False)

    def _run_until_stopped(self, monitor: Monitor) -> bool:
        model, stop, charge = self._model, threading.Event(), helper_meter()

        def on_pivot(event: highspy.HighsCallbackEvent) -> None:
            charge()
            event.interrupt(stop.is_set())

        # A primal pivot takes time in proportion to the rows, so the bulk is left to presolve and dual ones.
        model.setOptionValue("presolve", "off" if self.iterations or self._duals.any() else "on")
        model.setOptionValue("simplex_strategy", _PRIMAL if self.iterations else _DUAL)
        model.cbSimplexInterrupt.clear()
        model.cbSimplexInterrupt.subscribe(on_pivot)
        # Presolve cannot be interrupted, so HiGHS gets a thread that a stop does not wait for.
        pool = ThreadPoolExecutor(1, "advlab")
        try:
            pool.submit(charge)
            run = pool.submit(self._run)
            while wait([run], HEARTBEAT_SECONDS).not_done:
                if monitor.should_stop():
                    return False
            run.result()
            return True
        finally:
            stop.set()
            pool.shutdown(wait=False)
