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


def differences(flat: FlatModel, exactly: cython.bint = False) -> tuple[list[int], set[int]]:
    """The two variables of each binary item that forbids equal values, in turn.

    With `exactly`, it must forbid nothing else, and the set has the variables of all the other binary items.
    """
    ends: list[int] = []
    others: set[int] = set()
    differs: dict = {}
    for i in range(flat.items.size):
        item = item_at(flat, i)
        if item.kind == BINARY and item.replaced_by < 0:
            bitmap, x, y = flat.data[item.data], scope_at(flat, item)[0], scope_at(flat, item)[1]
            if bitmap not in differs:
                differs[bitmap] = bitmap.forbids_equal_values()
                if exactly and differs[bitmap]:
                    first, second = flat.variable(x).domain, flat.variable(y).domain
                    forbidden = first.size * second.size - bitmap.count()
                    differs[bitmap] = forbidden <= min(first.size, second.size) and forbidden == (first & second).size
            if differs[bitmap]:
                ends.append(x)
                ends.append(y)
            elif exactly:
                others.add(x)
                others.add(y)
    return ends, others


def tight_cliques(flat: FlatModel, ends: list[int]) -> list[list[int]]:
    """Only a clique with few more values than variables can have Hall sets worth seeking."""
    cliques = Graph(flat.n, ends, flat.budget).large_cliques(SMALLEST, EFFORT) if 0 < len(ends) <= 2 * EFFORT else ()
    return [xs for xs in cliques if len(set().union(*{flat.variable(x).domain for x in xs})) <= 1.25 * len(xs)]


def run(flat: FlatModel) -> None:
    if flat.count(Kind.BINARY) <= EFFORT:
        for clique in tight_cliques(flat, differences(flat)[0]):
            flat.rule = Rule.CLIQUE
            flat.add(Kind.ALL_DIFFERENT, clique, (), Domain())
