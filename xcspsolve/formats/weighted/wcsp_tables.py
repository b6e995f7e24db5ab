"""The tables of costs that make up most of a .wcsp file, read in bulk from its integers."""

from array import array

import cython
from cython.cimports.cpython.bytes import PyBytes_FromStringAndSize
from cython.cimports.xcspsolve.engine.bits import i64, p_i64

from xcspsolve.formats.tuples import Numbers
from xcspsolve.model.constraints import CostFunction
from xcspsolve.model.costs import CostTable


@cython.cfunc
def stray_cell(rows: p_i64, count: i64, scope: p_i64, arity: i64, sizes: p_i64) -> i64:
    for cell in range(0, count * (arity + 1), arity + 1):
        for i in range(arity):
            if not 0 <= rows[cell + i] < sizes[scope[i]]:
                return cell + i
        if rows[cell + arity] < 0:
            return cell + arity
    return -1


@cython.cfunc
@cython.exceptval(check=True)
def start_of(numbers: Numbers) -> p_i64:
    return cython.cast(p_i64, cython.cast(i64, numbers.buffer_info()[0]))


def first_stray_cell(rows: Numbers, sizes: list[int]) -> int:
    """In rows of values and a cost, the first cell that is negative or past its domain's size; else -1."""
    scope, bounds = array("q", range(len(sizes))), array("q", sizes)
    return stray_cell(start_of(rows), len(rows) // (len(sizes) + 1), start_of(scope), len(sizes), start_of(bounds))


def plain_tables(numbers: Numbers, at: i64, most: i64, variables: tuple, sizes: Numbers) -> tuple[list, int]:
    """Up to `most` functions from that place on, and the place after them.

    It stops before anything but a correct table on some variables that is not shared.
    """
    cells, end, domains = start_of(numbers), cython.cast(i64, len(numbers)), start_of(sizes)
    functions: list = []
    while len(functions) < most and at < end and 0 < cells[at] <= end - at - 3:
        arity, scope = cells[at], cells + at + 1
        default, count, rows = scope[arity], scope[arity + 1], scope + arity + 2
        terms = tuple([variables[scope[i]] for i in range(arity) if 0 <= scope[i] < len(variables)])
        if len(terms) < arity or default < 0 or not 0 <= count <= (end - at - arity - 3) // (arity + 1):
            break
        if stray_cell(rows, count, scope, arity, domains) >= 0:
            break
        data = PyBytes_FromStringAndSize(cython.cast(cython.p_char, rows), 8 * count * (arity + 1))
        functions.append(CostFunction(terms, CostTable(arity, data, default)))
        at += arity + 3 + count * (arity + 1)
    return functions, at
