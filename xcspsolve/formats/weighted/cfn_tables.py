"""The tables of a .cfn file that list a cost for every tuple. A run of them is read in bulk."""

from typing import Any

import cython
from cython.cimports.cpython.bytes import PyBytes_AS_STRING, PyBytes_FromStringAndSize
from cython.cimports.xcspsolve.engine.bits import i64, p_i64
from cython.cimports.xcspsolve.formats.weighted.loose_json import Tokens

from xcspsolve import limits
from xcspsolve.errors import XcspError
from xcspsolve.formats.weighted.cfn_terms import Terms
from xcspsolve.model.constraints import CostFunction
from xcspsolve.model.costs import CostTable


@cython.ccall
def dense_table(sizes: list, costs: list) -> Any:
    """The `CostTable` that has these costs for the tuples in lexicographic order. There must be one for each."""
    arity: i64 = len(sizes)
    count: i64 = len(costs)
    data = PyBytes_FromStringAndSize(cython.NULL, 8 * count * (arity + 1))
    cells = cython.cast(p_i64, PyBytes_AS_STRING(data))
    for row in range(count):
        cells[row * (arity + 1) + arity] = costs[row]
    run: i64 = 1
    for i in range(arity - 1, -1, -1):
        size: i64 = sizes[i]
        for row in range(count):
            cells[row * (arity + 1) + i] = row // run % size
        run *= size
    return CostTable(arity, data, costs[0] if costs else 0)


@cython.cfunc
def plain_table(tokens: Tokens, terms: Any) -> Any:
    """None unless the function is a correct list of small whole costs."""
    tokens.open("")
    tokens.skip("scope")
    variables: list = terms.variables
    indexes = tokens.naturals()
    if indexes is None:
        scope = tuple([terms.variable(word) for word in tokens.words("")])
    else:
        scope = tuple([variables[x] for x in indexes if x < len(variables)])
        if len(scope) < len(indexes):
            return None
    tokens.skip("costs")
    costs = tokens.naturals()
    sizes, tuples = [x.domain.size for x in scope], cython.cast(object, 1)
    for size in sizes:
        tuples *= size
    if costs is None or len(costs) != tuples or tuples * (len(scope) + 1) > limits.TABLE_CELLS or not tokens.closes():
        return None
    return CostFunction(scope, dense_table(sizes, costs))


def plain_tables(terms: Terms, named: dict, most: i64) -> list:
    """Up to `most` functions. Those that have a name are also put in `named`.

    It stops before any other function, and before any fault, which the reader then reports.
    """
    tokens: Tokens = terms.tokens
    functions: list = []
    while len(functions) < most:
        at = tokens.at
        try:
            name = None if tokens.opens() else tokens.word("")
            function = plain_table(tokens, terms)
        except XcspError:
            function = None
        if function is None:
            tokens.look(at)
            break
        functions.append(function)
        if name is not None:
            named[name] = function
    return functions
