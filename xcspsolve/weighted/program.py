"""The linear program of optimal tuple consistency, solved by HiGHS in its dual form.

The dual has a column per allowed tuple and a row per transfer, so the transfers are its row prices.
"""

from array import array
from collections.abc import Sequence
from typing import TypeAlias

from xcspsolve.errors import InternalError
from xcspsolve.weighted.network import CostNetwork, Scope

# A scope, and a smaller one that it may exchange costs with.
Pair: TypeAlias = tuple[Scope, Scope]

LARGEST_COEFFICIENT_BITS = 32


def best_transfers(network: CostNetwork, scopes: list[Scope], pairs: list[Pair], k: int) -> Sequence[float]:
    """For each pair in turn, and each tuple of its smaller scope, the cost to project."""
    import highspy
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
        cells = sum(np.ix_(*map(np.array, network.offsets(superscope, scope))), np.zeros(1, int)).ravel()
        entries.append((columns[superscope], row + cells[allowed[superscope]], 1.0))
        entries.append((columns[scope], row + allowed[scope], -1.0))
        row += network.cells(scope)
    n = len(network.sizes)
    entries += [(columns[x,], np.full(len(columns[x,]), row + x), 1.0) for x in range(n)]
    # One more column gives up at the price 2k. It caps a program that has no solution, and its prices prove that.
    entries.append((np.full(n, count), row + np.arange(n), 1.0))

    largest = max([int(part.max()) for part in costs if len(part)], default=0)
    unit = 2.0 ** max(largest.bit_length() - LARGEST_COEFFICIENT_BITS, 0)
    ceiling = 2.0 * min(k, 1 + sum([int(part.max()) for part in costs if len(part)]))
    column_of = np.concatenate([entry[0] for entry in entries])
    order = np.argsort(column_of, kind="stable")
    program = highspy.HighsLp()
    program.num_col_, program.num_row_ = count + 1, row + n
    program.col_cost_ = np.append(np.concatenate(costs), ceiling) / unit
    program.col_lower_, program.col_upper_ = np.zeros(count + 1), np.full(count + 1, np.inf)
    program.row_lower_ = program.row_upper_ = np.append(np.zeros(row), np.ones(n))
    program.a_matrix_.start_ = np.searchsorted(column_of[order], np.arange(count + 2))
    program.a_matrix_.index_ = np.concatenate([entry[1] for entry in entries])[order]
    program.a_matrix_.value_ = np.concatenate([np.full(len(entry[0]), entry[2]) for entry in entries])[order]

    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    # Presolve finds little to remove here, and can take ten times as long as the solve.
    highs.setOptionValue("presolve", "off")
    highs.passModel(program)
    highs.run()
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        raise InternalError(f"HiGHS did not solve the program: {highs.modelStatusToString(highs.getModelStatus())}")
    return array("d", [price * unit for price in highs.getSolution().row_dual[:row]])
