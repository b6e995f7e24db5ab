"""Ends a propagation that creeps: x < y and y < x would take a step per value to empty two wide intervals."""

import cython
from cython.cimports.xcspsolve.engine.bits import HUGE, i64
from cython.cimports.xcspsolve.engine.network import Network
from cython.cimports.xcspsolve.engine.propagator import Difference, Propagator, p_Difference
from cython.cimports.xcspsolve.runtime.interruption import interrupt

from xcspsolve.errors import Stopped

# The first check comes after this many picks, and this many more for each variable.
FIRST_LENGTH = 256, 8
# A call has crept once it is this long, and its last CHANGES domain changes were on at most FEW variables.
CREPT = 1 << 15
CHANGES = 2048
FEW = 100


@cython.final
@cython.cclass
class CycleCheck:
    """Looks for a cycle of differences x + gap ≤ y whose gaps add up to more than 0.

    Propagation alone would reach the same wipe-out. A call that goes on creeping meets the slower and more general
    reasoning of creeping.py.
    """

    def __init__(self, network: Network) -> None:
        self.network = network
        store = network.store
        has_intervals = any([not store.vars[x].words for x in range(store.n)])  # noqa: C419
        self.first_length = FIRST_LENGTH[0] + FIRST_LENGTH[1] * store.n if has_intervals else HUGE
        self.differences = store.arena.stack(cython.sizeof(Difference))
        self.distance = store.arena.longs(store.n)
        self.parent = store.arena.ints(store.n)
        self.visitor = store.arena.ints(store.n)

    @cython.cfunc
    def check(self, length: i64) -> i64:
        """Bellman-Ford, for about the effort that the call has cost so far. Returns the length to check at next."""
        store = self.network.store
        store.reason = cython.NULL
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
        if length >= CREPT:
            try:
                since: i64 = store.time - CHANGES
                self.skip_ahead([x for x in range(store.n) if store.vars[x].stamp > since], length >> 4)
            except BaseException as error:
                interrupt(store.budget, error)
        return 2 * length

    def examine_intervals(self, effort: int) -> None:
        """For the root of a search that is getting nowhere: halving wide domains is another way to creep."""
        store = self.network.store
        self.skip_ahead([x for x in range(store.n) if not store.vars[x].words], effort)

    def skip_ahead(self, variables: list[int], effort: int) -> None:
        store = self.network.store
        creeping = [x for x in variables if store.size(x) > 1]
        if not 0 < len(creeping) <= FEW:
            return
        from xcspsolve.engine.queues.creeping import jump

        creeping.sort(key=store.size, reverse=True)
        involved = set(creeping)
        relaxations = [p.linear_cases() for p in self.network.propagators if not involved.isdisjoint(p.scope())]
        try:
            bounds = jump(store, creeping, relaxations, effort)
        except Stopped:
            return
        store.cause, store.reason = -1, cython.NULL
        if bounds is None:
            store.fail()
        else:
            store.set_bounds(store.vars[cython.cast(cython.int, creeping[0])], bounds[0], bounds[1])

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
