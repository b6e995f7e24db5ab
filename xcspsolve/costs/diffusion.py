"""Approaches OTC by rounds of tuple projections and extensions, in integers, without a linear program.

The order and the shares are those of Kolmogorov's sequential reweighted message passing (2015).
"""

from array import array
from collections import defaultdict
from collections.abc import Iterable
from itertools import combinations
from typing import Any

import cython
from cython.cimports.xcspsolve.costs.cost_array import cells_of
from cython.cimports.xcspsolve.engine.arena import Arena
from cython.cimports.xcspsolve.engine.bits import i64, p_i64
from cython.cimports.xcspsolve.runtime.budget import Budget, spend

from xcspsolve.costs import dense_costs

# A larger function takes no part.
LARGEST = 1 << 16

# From a function to a scope inside it. `parts` has that scope's cell for each tuple. `others` has a bit for whether the
# function also has an earlier such scope, and a bit for a later one.
Edge = cython.struct(table=p_i64, cells=i64, parts=p_i64, others=cython.int)
Separator = cython.struct(table=p_i64, cells=i64, edges=cython.pointer[Edge], count=cython.int)


def inclusions(network: Any, added: Iterable) -> dict:
    """Each scope of up to three variables that lies in a larger one, with the largest that it lies in."""
    scopes = {scope for scope in (*network.functions, *added) if scope and network.cells(scope) <= LARGEST}
    around = defaultdict(list)
    for scope in sorted(scopes, key=lambda scope: (-len(scope), scope)):
        if scope not in around:
            for size in range(1, min(len(scope), 4)):
                for part in combinations(scope, size):
                    if part in scopes:
                        around[part].append(scope)
    return dict(sorted(around.items()))


@cython.final
@cython.cclass
class Diffusion:
    """Changes the network in place. After each round it is equivalent, and w∅ is no lower."""

    network: Any
    arena: Arena
    budget: Budget
    maps: dict
    separators: cython.pointer[Separator]
    count: cython.int
    constant: p_i64
    moved: p_i64
    k: i64
    started: cython.bint

    def __init__(self, network: Any, around: dict, budget: Budget) -> None:
        self.network, self.budget, self.arena, self.maps = network, budget, Arena(budget), {}
        self.k, self.count = network.k, len(around)
        self.constant = cells_of(network.own(()))
        self.moved = self.arena.longs(max(map(network.cells, around), default=1))
        self.separators = cython.cast(
            cython.pointer[Separator], self.arena.allocate(self.count, cython.sizeof(Separator))
        )
        inside = defaultdict(list)
        for part, scopes in around.items():
            for scope in scopes:
                inside[scope].append(part)
        separator = self.separators
        for part, scopes in around.items():
            separator.table, separator.cells = cells_of(network.own(part)), network.cells(part)
            separator.count = len(scopes)
            edge = cython.cast(cython.pointer[Edge], self.arena.allocate(len(scopes), cython.sizeof(Edge)))
            separator.edges = edge
            for scope in scopes:
                edge.table, edge.cells = cells_of(network.own(scope)), len(network.functions[scope])
                edge.parts = cells_of(self.map(scope, part))
                edge.others = (inside[scope][0] != part) + 2 * (inside[scope][len(inside[scope]) - 1] != part)
                edge += 1
            budget.charge(500 * len(scopes))
            budget.check()
            separator += 1

    def map(self, scope: tuple, part: tuple) -> Any:
        shape = tuple([(self.network.sizes[x], x in part) for x in scope])
        if shape not in self.maps:
            cells = self.maps[shape] = dense_costs.filled(0, self.network.cells(scope))
            numbers = array("q", range(self.network.cells(part)))
            dense_costs.add(cells, self.network.offsets(scope, part), numbers, LARGEST)
        return self.maps[shape]

    def round(self) -> None:
        """Ends towards the first variable, where EDAC gathers its costs too."""
        for i in range(self.count):
            self.visit(self.separators + i, 1)
        self.started = True
        for i in range(self.count - 1, -1, -1):
            self.visit(self.separators + i, 2)

    @cython.cfunc
    def visit(self, s: cython.pointer[Separator], behind: cython.int) -> cython.void:
        """Takes all that the functions behind it can give, and shares that among those ahead."""
        k, moved = self.k, self.moved
        givers: cython.int = 0
        takers: cython.int = 0
        if self.budget.stopped:
            return
        for j in range(s.count):
            edge = s.edges + j
            givers += (edge.others & behind) != 0
            takers += (edge.others & ~behind) != 0
            if edge.others & behind or not self.started:
                self.project(s, edge)
        least: i64 = k
        for t in range(s.cells):
            least = min(least, s.table[t])
        self.constant[0] = min(self.constant[0] + least, k)
        for t in range(s.cells):
            if s.table[t] - least + self.constant[0] >= k or s.table[t] >= k:
                s.table[t] = moved[t] = k
            else:
                moved[t] = (s.table[t] - least) // max(givers, takers, 1)
                s.table[t] -= least + moved[t] * takers
        for j in range(s.count):
            edge = s.edges + j
            if edge.others & ~behind:
                table, parts = edge.table, edge.parts
                for t in range(edge.cells):
                    table[t] = min(table[t] + moved[parts[t]], k)
                spend(self.budget, 3 + (edge.cells >> 3))

    @cython.cfunc
    def project(self, s: cython.pointer[Separator], edge: cython.pointer[Edge]) -> cython.void:
        k, moved, table, parts = self.k, self.moved, edge.table, edge.parts
        for t in range(s.cells):
            moved[t] = k
        for t in range(edge.cells):
            moved[parts[t]] = min(moved[parts[t]], table[t])
        for t in range(edge.cells):
            table[t] -= moved[parts[t]] if table[t] < k else 0
        for t in range(s.cells):
            s.table[t] = min(s.table[t] + moved[t], k)
        spend(self.budget, 5 + (edge.cells >> 2))
