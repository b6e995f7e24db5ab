"""HiGHS's dual simplex, solving again from its last basis. Its numbers only ever suggest multipliers."""

import weakref
from collections.abc import Callable, Sequence
from typing import Any

import highspy
import numpy as np

OPTIMAL, INFEASIBLE, UNFINISHED, FAILED = range(4)
_STATUS = highspy.HighsModelStatus
_OUTCOMES = {
    _STATUS.kOptimal: OPTIMAL,
    _STATUS.kInfeasible: INFEASIBLE,
    _STATUS.kIterationLimit: UNFINISHED,
    _STATUS.kObjectiveBound: UNFINISHED,
}
# Presolve would lose the basis. Devex weights, unlike steepest edges, cost nothing to start after new rows.
_OPTIONS = {"output_flag": False, "threads": 1, "presolve": "off", "simplex_dual_edge_weight_strategy": 1}
# A call is given about this much work, so that it need not look at the limits.
CALL_WORK = 3_000_000
# HiGHS perturbs the costs anew at each call, so short ones can stall. After each that runs out, the next gets twice as
# much, up to this many times. Those longer calls do look, at the cost of a call to Python for each iteration.
LONGEST_CALL = 32


def _indexes(numbers: Sequence[int]) -> Any:
    return np.array(numbers, np.int32)


def _floats(numbers: Sequence[int]) -> Any:
    return np.array(numbers, float)


class Simplex:
    """Minimises the costs. `work` is an estimate, from sizes and iterations alone, of what the last call took."""

    def __init__(self, lows: list[int], highs: list[int], costs: list[int], must_stop: Callable[[], bool]) -> None:
        self._highs, self._must_stop = highspy.Highs(), must_stop
        for name, value in _OPTIONS.items():
            self._highs.setOptionValue(name, value)
        self.columns, self.rows, self.entries, self.work = len(costs), 0, 0, 0
        self._length = 1
        self.unit = 2.0 ** max(max(map(abs, costs), default=0).bit_length() - 20, 0)
        self._highs.addVars(self.columns, _floats(lows), _floats(highs))
        self._highs.changeColsCost(self.columns, _indexes(range(self.columns)), _floats(costs) / self.unit)
        # HiGHS fixes a thread's number of workers at its first run, and the caller may want another number later.
        if self._highs.run() == highspy.HighsStatus.kError:
            self._highs.setOptionValue("threads", 0)
        else:
            weakref.finalize(self, highspy.Highs.resetGlobalScheduler, False).atexit = False

    def add_rows(self, rows: list[tuple[float, dict[int, int], float]]) -> None:
        lows, forms, highs = zip(*rows)
        starts = np.cumsum([0, *map(len, forms)], dtype=np.int32)
        columns, values = [j for form in forms for j in form], [a for form in forms for a in form.values()]
        self._highs.addRows(
            len(rows), _floats(lows), _floats(highs), len(values), starts[:-1], _indexes(columns), _floats(values)
        )
        self._count()

    def delete_rows(self, places: list[int]) -> None:
        self._highs.deleteRows(len(places), _indexes(places))
        self._count()

    def _count(self) -> None:
        self.rows, self.entries = self._highs.getNumRow(), self._highs.getNumNz()

    def set_bounds(self, columns: list[int], lows: list[int], highs: list[int]) -> None:
        self._highs.changeColsBounds(len(columns), _indexes(columns), _floats(lows), _floats(highs))

    def solve(self, cutoff: float) -> int:
        """May stop once the cost has passed the cutoff."""
        highs = self._highs
        each = 400 + self.rows + self.columns // 4 + self.entries // 8
        highs.setOptionValue("simplex_iteration_limit", max(CALL_WORK // each, 20) * self._length)
        highs.setOptionValue("objective_bound", cutoff / self.unit)
        if self._length > 1:
            highs.cbSimplexInterrupt.subscribe(lambda event: event.interrupt(self._must_stop()))
        highs.run()
        if self._length > 1:
            highs.cbSimplexInterrupt.clear()
        # After a run that fails, HiGHS has no count, and the value that it returns is arbitrary.
        status, iterations = highs.getInfoValue("simplex_iteration_count")
        iterations = max(iterations, 0) if status == highspy.HighsStatus.kOk else 0
        self.work = 8000 + 25 * (self.rows + self.columns) + self.entries + iterations * each
        outcome = _OUTCOMES.get(highs.getModelStatus(), FAILED)
        ran_out = highs.getModelStatus() == _STATUS.kIterationLimit
        self._length = min(2 * self._length, LONGEST_CALL) if ran_out else max(self._length // 2, 1)
        if outcome == FAILED:
            highs.clearSolver()
        return outcome

    def solution(self) -> tuple[list[float], list[float]]:
        """The columns' values, and the rows' prices in multiples of `unit`. Either may be empty."""
        solution = self._highs.getSolution()
        return solution.col_value, solution.row_dual

    def ray(self) -> list[float]:
        _, found, ray = self._highs.getDualRay()
        return ray.tolist() if found else []

    def basic_columns(self) -> list[int]:
        """By row of the tableau. A negative one is a slack."""
        status, columns = self._highs.getBasicVariables()
        return columns.tolist() if status == highspy.HighsStatus.kOk else []

    def multipliers(self, tableau_row: int) -> dict[int, float]:
        """Those of the rows that add up to this row of the tableau."""
        status, row = self._highs.getBasisInverseRow(tableau_row)
        places = np.flatnonzero((abs(row) > 1e-9) & (abs(row) < 1e9)) if status == highspy.HighsStatus.kOk else ()
        return {int(place): float(row[place]) for place in places}
