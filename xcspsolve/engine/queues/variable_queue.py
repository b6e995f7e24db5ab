"""Variable-oriented propagation with timestamps: Algorithm 1 of the propagation-control paper."""

import cython
from cython.cimports.xcspsolve.engine.bits import i64
from cython.cimports.xcspsolve.engine.domain import p_Dom
from cython.cimports.xcspsolve.engine.network import Network
from cython.cimports.xcspsolve.engine.propagator import Propagator
from cython.cimports.xcspsolve.engine.queues.scheme import Scheme
from cython.cimports.xcspsolve.engine.queues.variable_heap import VariableHeap
from cython.cimports.xcspsolve.runtime.budget import spend


@cython.final
@cython.cclass
class VariableQueue(Scheme):
    """Line 6 picks the smallest domain (`dom`), or the variable that has waited longest (`fifo`)."""

    q: VariableHeap

    def __init__(self, network: Network, pick: str = "dom") -> None:
        Scheme.__init__(self, network)
        self.q = VariableHeap(self.store, pick == "dom")
        self.suspicious_length: i64 = 0

    @cython.cfunc
    def run(self, threshold: i64) -> cython.void:
        """Lines 5 to 18."""
        store, q = self.store, self.q
        while q.insert_changes() and self.length < threshold and not store.failed and not spend(store.budget, 4):
            x = q.pick()
            before = store.time
            self.filter_constraints_of(x, q.events[x.id])
            self.picks[self.length & 255].x = x.id
            self.picks[self.length & 255].changes = store.time - before + store.failed
            self.length += 1
            if self.length == self.suspicious_length:
                self.suspicious_length = self.cycles.check(self.length)
        while q.size:
            x = q.pick()
            if not store.failed:
                self.drop(x, q.events[x.id])

    @cython.cfunc
    def filter_constraints_of(self, x: p_Dom, events: cython.int) -> cython.void:
        """Lines 8 to 16. A reviser's `wake` is lines 9 to 14, and a global constraint filters as a whole."""
        store = self.store
        if x.size == 1:
            events |= x.lost
        if self.nogoods is not None:
            store.cause = -1
            self.nogoods.wake(x)
            if store.failed:
                return
        for k in range(self.watch_start[x.id], self.watch_start[x.id + 1]):
            c: Propagator = cython.cast(Propagator, self.watches[k].propagator)
            store.budget.credit -= 1
            if x.stamp > c.stamp and self.watches[k].events & events and not c.entailed:
                before = store.time
                store.cause = c.constraint
                store.reason = cython.cast(cython.p_void, c)
                store.budget.credit -= c.arity
                if c.by_arcs:
                    c.wake(x)
                else:
                    c.propagate()
                if store.failed:
                    return
                c.stamp = store.time if c.idempotent else before
