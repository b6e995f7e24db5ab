"""Finds cliques of binary relations that forbid equal values, each of which implies an allDifferent."""

import cython
from cython.cimports.xcspsolve.flat.model import FlatModel, item_at, scope_at

from xcspsolve.flat.graph import Graph
from xcspsolve.flat.items import Kind, Rule
from xcspsolve.model.domain import Domain

SMALLEST = 4
# The search for cliques gives up after about this many steps.
EFFORT = 200_000
BINARY = cython.declare(cython.int, Kind.BINARY)


def differences(flat: FlatModel) -> tuple[list[int], set]:
    """The two variables of each binary item that forbids equal values, in turn, and the bitmaps of all binary items."""
    ends: list[int] = []
    differs: dict = {}
    for i in range(flat.items.size):
        item = item_at(flat, i)
        if item.kind == BINARY and item.replaced_by < 0:
            bitmap = flat.data[item.data]
            if bitmap not in differs:
                differs[bitmap] = bitmap.forbids_equal_values()
            if differs[bitmap]:
                ends.append(scope_at(flat, item)[0])
                ends.append(scope_at(flat, item)[1])
    return ends, set(differs)


def run(flat: FlatModel) -> None:
    """Only a clique with few more values than variables can have Hall sets worth seeking."""
    if flat.count(Kind.BINARY) > EFFORT or not (ends := differences(flat)[0]):
        return
    flat.rule = Rule.CLIQUE
    for clique in Graph(flat.n, ends, flat.budget).large_cliques(SMALLEST, EFFORT):
        if len(set().union(*{flat.variable(x).domain for x in clique})) <= 1.25 * len(clique):
            flat.add(Kind.ALL_DIFFERENT, clique, (), Domain())
