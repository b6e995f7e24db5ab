"""Ends a propagation that creeps: x < y and y < x would take a step per value to empty two wide intervals."""

import cython
from cython.cimports.xcspsolve.network.bits import HUGE, i64
from cython.cimports.xcspsolve.network.network import Network
from cython.cimports.xcspsolve.network.propagator import Difference, Propagator, p_Difference


@cython.final
@cython.cclass
class CycleCheck:
    """Looks for a cycle of differences x + gap ≤ y whose gaps add up to more than 0.

    Propagation alone would reach the same wipe-out, so no closure changes.
    """

    def __init__(self, network: Network) -> None:
        self.network = network
        store = network.store
        has_intervals = any([not store.vars[x].words for x in range(store.n)])  # noqa: C419
        self.first_length = 256 + 8 * store.n if has_intervals else HUGE
        self.differences = store.arena.stack(cython.sizeof(Difference))
        self.distance = store.arena.longs(store.n)
        self.parent = store.arena.ints(store.n)
        self.visitor = store.arena.ints(store.n)

    @cython.cfunc
    def check(self, length: i64) -> i64:
        """Bellman-Ford, for about the effort that the call has cost so far. Returns the length to check at next."""
        store = self.network.store
        self.differences.size = 0
        p: Propagator
        for p in self.network.propagators:
            if not p.entailed:
                p.list_differences(self.differences)
        edges = cython.cast(p_Difference, self.differences.items)
        for x in range(store.n):
            self.distance[x] = store.vars[x].min
            self.parent[x] = -1
        for _ in range(2 + 4 * length // (self.differences.size + store.n)):
            changed: cython.bint = False
            for k in range(self.differences.size):
                x, y = edges[k].x.id, edges[k].y.id
                if self.distance[x] + edges[k].gap > self.distance[y]:
                    self.distance[y] = self.distance[x] + edges[k].gap
                    self.parent[y] = x
                    changed = True
                    if self.distance[y] > edges[k].y.max:
                        store.fail()
                        return HUGE
            if not changed:
                break
            if self.has_parent_cycle():
                store.fail()
                return HUGE
        return 2 * length

    @cython.cfunc
    def has_parent_cycle(self) -> cython.bint:
        n = self.network.store.n
        for start in range(n):
            self.visitor[start] = -1
        for start in range(n):
            x: cython.int = start
            while x >= 0 and self.visitor[x] < 0:
                self.visitor[x] = start
                x = self.parent[x]
            if x >= 0 and self.visitor[x] == start:
                return True
        return False
