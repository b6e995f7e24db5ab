"""The linear program of optimal tuple consistency, solved by HiGHS in its dual form.

The dual has a column per allowed tuple and a row per transfer, so the transfers are its row prices.
"""

from array import array
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from typing import Any, TypeAlias

from xcspsolve.costs.cost_network import CostNetwork, Scope
from xcspsolve.errors import InternalError
from xcspsolve.runtime.budget import Budget

# A scope, and a smaller one that it may exchange costs with.
Pair: TypeAlias = tuple[Scope, Scope]
Transfers: TypeAlias = Sequence[Any]

LARGEST_COEFFICIENT_BITS = 32
# Among costs up to this, HiGHS tells apart small fractions of a unit.
ACCURATE = 1 << 24
MOST_ROUNDS = 8


def _cells(network: CostNetwork, superscope: Scope, scope: Scope) -> Any:
    """For each tuple of the superscope, the cell of its part in the scope."""
    import numpy as np

    return sum(np.ix_(*map(np.array, network.offsets(superscope, scope))), np.zeros(1, int)).ravel()


def bound_after(network: CostNetwork, pairs: list[Pair], transfers: Transfers, factor: int, budget: Budget) -> Fraction:
    """w∅ once the transfers are made in multiples of 1 / factor, in integers of any size."""
    import numpy as np

    given = {scope: np.frombuffer(table, dtype=np.int64) for scope, table in network.functions.items()}
    costs = {scope: table.astype(object) * factor for scope, table in given.items()}
    start = 0
    for superscope, scope in pairs:
        amounts = np.array([round(a * factor) for a in transfers[start : start + network.cells(scope)]], dtype=object)
        start += len(amounts)
        costs[superscope] -= amounts[_cells(network, superscope, scope)]
        costs[scope] += amounts
        budget.check()
    allowed = [table[given[scope] < network.k] for scope, table in costs.items()]
    return Fraction(sum(map(min, allowed)), factor) if all(map(len, allowed)) else Fraction(network.k)


class _Program:
    """Minimises a cost over the columns, with the rows from `first_variable` on summing to 1 and the others to 0."""

    def __init__(self, entries: list[tuple[Any, Any, int]], columns: int, first_variable: int, rows: int) -> None:
        import highspy
        import numpy as np

        column_of = np.concatenate([entry[0] for entry in entries])
        order = np.argsort(column_of, kind="stable")
        self.column_of = column_of[order]
        self.row_of = np.concatenate([entry[1] for entry in entries])[order]
        self.signs = np.concatenate([np.full(len(entry[0]), entry[2], np.int8) for entry in entries])[order]
        program = highspy.HighsLp()
        program.num_col_, program.num_row_ = columns, rows
        program.col_cost_ = program.col_lower_ = np.zeros(columns)
        program.col_upper_ = np.full(columns, np.inf)
        program.row_lower_ = program.row_upper_ = np.append(np.zeros(first_variable), np.ones(rows - first_variable))
        program.a_matrix_.start_ = np.searchsorted(self.column_of, np.arange(columns + 1))
        program.a_matrix_.index_ = self.row_of
        program.a_matrix_.value_ = self.signs.astype(float)
        self.highs = highspy.Highs()
        self.highs.setOptionValue("output_flag", False)
        self.highs.setOptionValue("threads", 1)
        # Presolve finds little to remove here, and can take ten times as long as the solve.
        self.highs.setOptionValue("presolve", "off")
        self.highs.passModel(program)

    def prices(self, costs: Any, cap: int, unit: float = 1.0) -> tuple[Any, bool]:
        """The row prices with costs cut down to `cap`, and whether the solution avoids the columns that were cut."""
        import highspy
        import numpy as np

        highs = self.highs
        highs.changeColsCost(len(costs), np.arange(len(costs)), np.minimum(costs, cap).astype(float) / unit)
        highs.run()
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            # The last basis may not suit these costs, and HiGHS may have been built with one pool for all threads.
            highs.clearSolver()
            highs.setOptionValue("threads", 0)
            highs.run()
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            raise InternalError(f"HiGHS did not solve the program: {highs.modelStatusToString(highs.getModelStatus())}")
        solution = highs.getSolution()
        return np.array(solution.row_dual) * unit, not (np.array(solution.col_value)[costs > cap] > 1e-9).any()

    def refined_prices(self, costs: Any, largest: int) -> tuple[Transfers, bool]:
        """Iterative refinement: takes whole prices off the costs exactly, and solves for the rest at a finer unit."""
        import numpy as np

        costs, cap, whole = costs.astype(object), int(costs.max()), 0
        for _ in range(MOST_ROUNDS):
            unit = 2.0 ** max(min(largest, cap).bit_length() - LARGEST_COEFFICIENT_BITS, 0)
            prices, uncut = self.prices(costs, cap, unit)
            step = np.array([round(price) for price in prices.tolist()], dtype=object)
            whole += step
            if settled := uncut and cap == ACCURATE:
                break
            np.subtract.at(costs, self.column_of, step[self.row_of] * self.signs.astype(object))
            cap = max(cap // ACCURATE, ACCURATE) if uncut else cap * 256
        return list(whole - step + np.array(list(map(Fraction, prices.tolist())), dtype=object)), settled


def best_transfers(network: CostNetwork, scopes: list[Scope], pairs: list[Pair], k: int) -> tuple[Transfers, bool]:
    """For each pair in turn, and each tuple of its smaller scope, the cost to project; and whether that is the best."""
    # HiGHS fixes its number of threads once for each calling thread, and the caller may use HiGHS too.
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(_best_transfers, network, scopes, pairs, k).result()


def _best_transfers(network: CostNetwork, scopes: list[Scope], pairs: list[Pair], k: int) -> tuple[Transfers, bool]:
    import numpy as np

    allowed, columns, costs, count = {}, {}, [], 0
    for scope in scopes:
        table = np.frombuffer(network.functions[scope], dtype=np.int64)
        allowed[scope] = np.flatnonzero(table < network.k)
        columns[scope] = count + np.arange(len(allowed[scope]))
        costs.append(table[allowed[scope]])
        count += len(allowed[scope])

    entries, row = [], 0
    for superscope, scope in pairs:
        cells = _cells(network, superscope, scope)
        entries.append((columns[superscope], row + cells[allowed[superscope]], 1))
        entries.append((columns[scope], row + allowed[scope], -1))
        row += network.cells(scope)
    n = len(network.sizes)
    entries += [(columns[x,], np.full(len(columns[x,]), row + x), 1) for x in range(n)]
    # One more column gives up at the price 2k. It caps a program that has no solution, and its prices prove that.
    entries.append((np.full(n, count), row + np.arange(n), 1))

    largest = max([int(part.max()) for part in costs if len(part)], default=0)
    ceiling = 2 * min(k, 1 + sum([int(part.max()) for part in costs if len(part)]))
    program, objective = _Program(entries, count + 1, row, row + n), np.append(np.concatenate(costs), ceiling)
    if largest <= ACCURATE or largest.bit_length() > LARGEST_COEFFICIENT_BITS:
        # Huge costs mostly stand for "never". Cutting them keeps the transfers small.
        prices, uncut = program.prices(objective, ceiling if largest <= ACCURATE else ACCURATE)
        if uncut:
            return array("d", prices[:row]), True
    transfers, settled = program.refined_prices(objective, largest)
    return transfers[:row], settled
