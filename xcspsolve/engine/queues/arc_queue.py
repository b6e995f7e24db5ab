"""Arc-oriented propagation, first in, first out: Algorithm 1 of the residual-supports paper.

An arc is a constraint with one of its variables. Revising it removes that variable's values that have no support. When
a revision removes any, the arcs of the variable's other constraints towards their other variables are queued. Every arc
that is not in the queue is consistent, so the network is arc consistent once the queue is empty.
"""

import cython
from cython.cimports.xcspsolve.engine.bits import i64, p_i64
from cython.cimports.xcspsolve.engine.domain import ALL_EVENTS, p_Dom
from cython.cimports.xcspsolve.engine.network import Network
from cython.cimports.xcspsolve.engine.propagator import Propagator
from cython.cimports.xcspsolve.engine.queues.scheme import Scheme
from cython.cimports.xcspsolve.engine.store import dequeue
from cython.cimports.xcspsolve.runtime.budget import spend


@cython.final
@cython.cclass
class ArcQueue(Scheme):
    """A constraint with its own propagator counts as one arc.

    The length of a call, which MACc and FC limit, is the number of changes whose arcs were queued.
    """

    count: cython.int
    owner: cython.pp_void
    position: cython.p_int
    first_arc: cython.p_int  # by watch
    queue: cython.p_int
    head: i64
    tail: i64
    queued_by: p_i64  # by arc: the number of the change that queued it, or 0
    reached: i64

    def __init__(self, network: Network) -> None:
        Scheme.__init__(self, network)
        self.suspicious_length: i64 = 0
        self.number_arcs()

    def watch(self, propagators: list) -> None:
        Scheme.watch(self, propagators)
        self.number_arcs()

    def number_arcs(self) -> None:
        network, arena = self.network, self.store.arena
        self.count = 0
        starts = {}
        p: Propagator
        for p in network.propagators:
            starts[p] = self.count
            self.count += p.arity if p.by_arcs else 1
        self.owner = cython.cast(cython.pp_void, arena.allocate(self.count, cython.sizeof(cython.p_void)))
        self.position = arena.ints(self.count)
        self.queue = arena.ints(self.count)
        self.queued_by = arena.longs(self.count)
        self.first_arc = arena.ints(self.watch_start[self.store.n])
        for p, start in starts.items():
            for i in range(p.arity if p.by_arcs else 1):
                self.owner[start + i] = cython.cast(cython.p_void, p)
                self.position[start + i] = i
        for k in range(self.watch_start[self.store.n]):
            self.first_arc[k] = starts[cython.cast(Propagator, self.watches[k].propagator)]

    @cython.cfunc
    def run(self, threshold: i64) -> cython.void:
        store = self.store
        self.head = self.tail = self.reached = 0
        if store.preprocessing and threshold:
            store.clear_queue()
            self.reached = 1
            for arc in range(self.count):
                self.add(arc)
        self.add_arcs_of_changes(cython.NULL, threshold)
        while self.head != self.tail:
            arc = self.queue[self.head % self.count]
            self.head += 1
            change = self.queued_by[arc]
            self.queued_by[arc] = 0
            p: Propagator = cython.cast(Propagator, self.owner[arc])
            if store.failed or p.entailed or spend(store.budget, 4 + p.arity):
                continue
            self.length = change
            store.cause = p.constraint
            store.reason = self.owner[arc]
            if p.by_arcs:
                p.revise(self.position[arc])
            else:
                p.propagate()
            self.add_arcs_of_changes(self.owner[arc] if p.idempotent else cython.NULL, threshold)
        if not store.failed:
            self.length = self.reached

    @cython.cfunc
    def add(self, arc: cython.int) -> cython.void:
        if not self.queued_by[arc]:
            self.queued_by[arc] = self.reached
            self.queue[self.tail % self.count] = arc
            self.tail += 1

    @cython.cfunc
    def add_arcs_of_changes(self, source: cython.p_void, threshold: i64) -> cython.void:
        """Line 6: the arcs (C', Y) where C' is another constraint on the changed X, and Y is not X."""
        store = self.store
        while store.head != store.tail and not store.failed:
            x: p_Dom = dequeue(store)
            x.events = 0
            if self.reached >= threshold:
                self.drop(x, ALL_EVENTS)
                continue
            self.reached += 1
            if self.reached == self.suspicious_length:
                self.suspicious_length = self.cycles.check(self.reached)
            for k in range(self.watch_start[x.id], self.watch_start[x.id + 1]):
                if self.watches[k].propagator == source:
                    continue
                p: Propagator = cython.cast(Propagator, self.watches[k].propagator)
                if not p.by_arcs:
                    self.add(self.first_arc[k])
                    continue
                for i in range(p.arity):
                    if i != self.watches[k].position and not p.vars[i].past:
                        self.add(self.first_arc[k] + i)
            if self.nogoods is not None:
                store.cause = -1
                before = store.time
                self.nogoods.wake(x)
                if store.time != before:
                    source = cython.NULL
