"""The variable order of a learning search: the one that was in most of the recent conflicts.

Each conflict raises the activity of its variables by an increment that grows, so that old conflicts fade. This is
VSIDS (Moskewicz et al., 2001) in the exponential form of Eén and Sörensson (2003). A `size_penalty` of 1 or 2 divides
an activity by the square root of the domain's size, or by the size. Every unfixed variable is in the heap; fixed ones
leave it only when they come to the top.
"""

import cython
from cython.cimports.libc.math import sqrt
from cython.cimports.xcspsolve.engine.bits import i64, next_random
from cython.cimports.xcspsolve.engine.domain import p_Dom
from cython.cimports.xcspsolve.engine.literal import Literal, p_Literal
from cython.cimports.xcspsolve.engine.network import Network
from cython.cimports.xcspsolve.papers.search.order import VariableOrder

# Each conflict counts this much more than the one before.
GROWTH = 1.03
# With more variables of over two values than this, their sizes are taken at the root.
SCANNED = 1000


@cython.final
@cython.cclass
class Activities(VariableOrder):
    """Activity over 1, the root of the domain size, or that size, as `weigh` says. At first, degrees stand in.

    The plain search's weights are left out on purpose: they lead to where that search is stuck.
    """

    def __init__(self, network: Network, seed: int, spares: int = 0) -> None:
        VariableOrder.__init__(self, network, False)
        store = network.store
        self.activity = store.arena.doubles(store.n)
        self.size_factor = store.arena.doubles(store.n)
        self.heap = store.arena.ints(store.n + 1)
        self.position = store.arena.ints(store.n)
        self.bumped = store.arena.longs(store.n)
        self.latest = cython.cast(p_Literal, store.arena.allocate(store.n, cython.sizeof(Literal)))
        self.increment, self.conflicts = 1.0, 1
        self.growth = GROWTH
        wide = [x for x in range(store.n - spares) if store.vars[x].size > 2]
        self.is_boolean = not wide
        self.offered = store.n - spares
        self.wide = store.arena.int_array(wide)
        self.scanned = len(wide) if len(wide) <= SCANNED else 0
        self.size_penalty = 0
        self.size = 0
        self.random = seed
        self.prior = store.arena.doubles(store.n)
        for x in range(store.n):
            degree: cython.int = network.membership_start[x + 1] - network.membership_start[x]
            self.prior[x] = 1e-9 * (degree + 0.01) / store.vars[x].size
            self.size_factor[x] = 1
        self.weigh(0, True)

    @cython.cfunc
    def select(self) -> p_Dom:
        heap, activity = self.heap, self.activity
        while self.size and self.vars[heap[1]].size == 1:
            self.position[heap[1]] = 0
            x = heap[self.size]
            self.size -= 1
            at: cython.int = 1
            while 2 * at <= self.size:
                child: cython.int = 2 * at
                child += child < self.size and activity[heap[child + 1]] > activity[heap[child]]
                if activity[heap[child]] <= activity[x]:
                    break
                heap[at] = heap[child]
                self.position[heap[at]] = at
                at = child
            if self.size:
                heap[at] = x
                self.position[x] = at
            self.network.store.budget.credit -= 4
        if not self.size:
            return cython.NULL
        best: cython.int = heap[1]
        score: cython.double = activity[best]
        if self.size_penalty:
            for k in range(self.scanned):
                x = self.wide[k]
                if self.vars[x].size > 1 and activity[x] > score * self.size_factor[x]:
                    own: cython.double = activity[x] / self.size_factor[x] * self.size_factor_of(self.vars[x].size)
                    if own > score:
                        best, score = x, own
        self.network.store.budget.credit -= self.scanned >> 3
        return self.vars[best]

    @cython.cfunc
    def size_factor_of(self, size: i64) -> cython.double:
        return 1 if not self.size_penalty else 1 / sqrt(size) if self.size_penalty == 1 else 1.0 / size

    @cython.cfunc
    def weigh(self, size_penalty: cython.int, afresh: cython.bint) -> cython.void:
        """At the root. `afresh` forgets the conflicts, which may have led to a part that is needlessly hard."""
        self.size_penalty, self.size = size_penalty, 0
        self.network.store.budget.credit -= 2 * self.network.store.n
        for x in range(self.network.store.n):
            self.activity[x] /= self.size_factor[x]
            if afresh:
                self.activity[x] = self.increment * self.prior[x] * (1 + next_random(cython.address(self.random)) / 4e9)
            self.size_factor[x] = self.size_factor_of(self.vars[x].size)
            self.activity[x] *= self.size_factor[x]
            self.position[x] = 0
            if x < self.offered and self.vars[x].size > 1:
                self.restore(x)

    @cython.cfunc
    def bump(self, x: p_Dom, op: cython.int, v: i64) -> cython.void:
        self.latest[x.id].x, self.latest[x.id].op, self.latest[x.id].value = x, op, v
        if self.bumped[x.id] != self.conflicts:
            self.bumped[x.id] = self.conflicts
            self.activity[x.id] += self.increment * self.size_factor[x.id]
            if self.position[x.id]:
                self.rise(x.id)

    @cython.cfunc
    def age(self) -> cython.void:
        self.conflicts += 1
        self.increment *= self.growth
        if self.increment > 1e100:
            self.increment *= 1e-100
            for x in range(self.network.store.n):
                self.activity[x] *= 1e-100

    @cython.cfunc
    def restore(self, x: cython.int) -> cython.void:
        """x may have several values again."""
        if not self.position[x]:
            self.size += 1
            self.position[x] = self.size
            self.rise(x)

    @cython.cfunc
    def rise(self, x: cython.int) -> cython.void:
        at: cython.int = self.position[x]
        while at > 1 and self.activity[self.heap[at >> 1]] < self.activity[x]:
            self.heap[at] = self.heap[at >> 1]
            self.position[self.heap[at]] = at
            at >>= 1
        self.heap[at] = x
        self.position[x] = at
