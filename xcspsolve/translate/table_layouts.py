"""Where the rows of a listed table go in a dense one, whose variables are in increasing order.

A large network has a few layouts and very many tables, so what follows from a layout is worked out once.
"""

from array import array
from collections.abc import Sequence
from typing import Any

import cython
from cython.cimports.cpython.bytes import PyBytes_AS_STRING
from cython.cimports.xcspsolve.costs.cost_array import cells_of
from cython.cimports.xcspsolve.engine.bits import i64, p_i64
from cython.cimports.xcspsolve.model.expression import Variable

from xcspsolve.costs.dense_costs import Costs, filled
from xcspsolve.model.costs import CostTable


@cython.cfunc
def rank_of(values: p_i64, count: i64, value: i64) -> i64:
    if 0 <= value < count and values[value] == value:
        return value
    low: i64 = 0
    high: i64 = count - 1
    while low < high:
        middle = (low + high) >> 1
        if values[middle] < value:
            low = middle + 1
        else:
            high = middle
    return low if values[low] == value else -1


@cython.final
@cython.cclass
class Layout:
    """Column i has the values `domains[i]`, and is variable number `positions[i]` of the dense table."""

    cells = cython.declare(object, visibility="readonly")
    domains: list
    # For each column: the address of its values, their number, and its stride. Made for the first dense table.
    columns: Any
    positions: list

    def __init__(self, positions: list, domains: list) -> None:
        self.positions, self.domains, self.columns, self.cells = positions, domains, None, 1
        for domain in domains:
            self.cells *= len(domain)

    def list_columns(self) -> None:
        self.columns, stride = filled(0, 3 * len(self.domains)), 1
        for i in sorted(range(len(self.domains)), key=self.positions.__getitem__, reverse=True):
            self.columns[3 * i : 3 * i + 3] = array("q", [*self.domains[i].buffer_info(), stride])
            stride *= len(self.domains[i])

    def dense(self, table: CostTable, k: i64) -> Costs:
        """No cost of it is above k. A row with a value outside its domain is skipped."""
        if self.columns is None:
            self.list_columns()
        result = filled(min(table.default, k), self.cells)
        rows: bytes = table.data
        arity: i64 = len(self.domains)
        cells, columns, row = cells_of(result), cells_of(self.columns), cython.cast(p_i64, PyBytes_AS_STRING(rows))
        for _ in range(len(rows) // (8 * arity + 8)):
            t: i64 = 0
            for i in range(arity):
                a = rank_of(cython.cast(p_i64, columns[3 * i]), columns[3 * i + 1], row[i])
                t = -1 if a < 0 or t < 0 else t + a * columns[3 * i + 2]
            if t >= 0:
                cells[t] = min(row[arity], k)
            row += arity + 1
        return result


@cython.final
@cython.cclass
class Layouts:
    """`values` has each variable's, and variables with equal domains share one array."""

    values: list
    known: dict

    def __init__(self, values: list) -> None:
        self.values, self.known = values, {}

    def of(self, terms: Sequence[Any]) -> tuple[tuple[int, ...], Layout] | None:
        """The scope and the layout of a table. None unless its terms are distinct variables."""
        columns: list = [x.index for x in terms if type(x) is Variable]
        scope: list = sorted(set(columns))
        if not 0 < len(scope) == len(terms):
            return None
        positions: list = [scope.index(x) for x in columns]
        domains: list = [self.values[x] for x in columns]
        key = tuple(positions + [id(domain) for domain in domains])
        if (layout := self.known.get(key)) is None:
            layout = self.known[key] = Layout(positions, domains)
        return tuple(scope), layout
