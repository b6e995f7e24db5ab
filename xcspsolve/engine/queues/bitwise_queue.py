"""The variable queue of `--ac bit`, built for speed.

A changed variable revises its binary neighbours at once, from one flat array of arcs. Any other constraint is only
scheduled, in one of three queues by its cost, and runs when no variable is waiting. So a costly propagator sees many
changes at a time. The fixed point is the same as in any other order.
"""

import cython
from cython.cimports.xcspsolve.engine.bits import i64
from cython.cimports.xcspsolve.engine.domain import ON_MAX, ON_MIN, p_Dom
from cython.cimports.xcspsolve.engine.network import Network
from cython.cimports.xcspsolve.engine.propagator import AT_ONCE, CHEAP, COSTLY, Propagator
from cython.cimports.xcspsolve.engine.propagators.bitwise import BinaryArcs
from cython.cimports.xcspsolve.engine.queues.guards import (
    CHANGES,
    FALLS,
    LISTS,
    RISES,
    Guards,
    change_matters,
    fall_matters,
    makes_holes,
    p_Guard,
    rise_matters,
)
from cython.cimports.xcspsolve.engine.queues.scheme import Scheme
from cython.cimports.xcspsolve.engine.store import dequeue
from cython.cimports.xcspsolve.runtime.budget import spend

# The smallest domain is sought this far into the queue, so that a long queue does not make a pick slow.
LOOKAHEAD = cython.declare(cython.uint, 32)


@cython.final
@cython.cclass
class BitwiseQueue(Scheme):
    """A pick walks the flat binary arcs. The other constraints wait, cheapest first, until no variable is left."""

    by_size: cython.bint
    arcs: BinaryArcs
    guards: Guards
    first: cython.p_void[4]
    last: cython.p_void[4]

    def __init__(self, network: Network, pick: str = "dom", guarded: bool = False) -> None:
        """If it is `guarded`, it skips calls and checks that can infer nothing. That changes the counts."""
        Scheme.__init__(self, network)
        self.by_size = pick == "dom"
        self.suspicious_length: i64 = 0
        self.arcs = BinaryArcs(network, guarded)
        self.guards = None
        if guarded:
            guards = Guards(self.store)
            if taken := guards.take_over(network.propagators):
                self.guards = guards
                self.unwatch(taken)

    def unwatch(self, propagators: set) -> None:
        """Their first two variables."""
        kept: cython.int = 0
        for x in range(self.store.n):
            start, self.watch_start[x] = self.watch_start[x], kept
            for k in range(start, self.watch_start[x + 1]):
                self.watches[kept] = self.watches[k]
                p: Propagator = cython.cast(Propagator, self.watches[k].propagator)
                kept += self.watches[k].position > 1 or p.arity > 3 or p not in propagators
        self.watch_start[self.store.n] = self.watch_cells.size = kept

    @cython.cfunc
    def run(self, threshold: i64) -> cython.void:
        store = self.store
        pick = self.picks + 0
        while not store.failed and not spend(store.budget, 4):
            before = store.time
            if store.head != store.tail and self.length < threshold:
                x = self.pick()
                pick = self.picks + (self.length & 255)
                self.length += 1
                self.propagate_variable(x)
                pick.x = x.id
                pick.changes = store.time - before + store.failed
                if self.length == self.suspicious_length:
                    self.suspicious_length = self.cycles.check(self.length)
                continue
            scheduled = self.next_scheduled()
            if not scheduled:
                return
            self.execute(cython.cast(Propagator, scheduled), cython.NULL)
            pick.changes += store.time - before + store.failed
        while self.next_scheduled():
            pass

    @cython.cfunc
    @cython.inline
    def pick(self) -> p_Dom:
        store = self.store
        if self.by_size:
            queue, ring = store.queue, store.ring
            front: cython.uint = store.head & ring
            best: cython.uint = front
            smallest: i64 = queue[front].size
            if smallest > 1:
                for k in range(1, min(store.tail - store.head, LOOKAHEAD)):
                    at: cython.uint = (front + k) & ring
                    size: i64 = queue[at].size
                    best = at if size < smallest else best
                    smallest = min(size, smallest)
                queue[front], queue[best] = queue[best], queue[front]
        return dequeue(store)

    @cython.cfunc
    @cython.inline
    def propagate_variable(self, x: p_Dom) -> cython.void:
        store = self.store
        events: cython.int = x.events | x.lost if x.size == 1 else x.events
        x.events = 0
        self.arcs.revise_neighbours(x)
        if self.nogoods is not None and not store.failed:
            store.cause = -1
            self.nogoods.wake(x)
        if self.guards is not None:
            self.test_guards(x, events)
        watch = self.watches + self.watch_start[x.id]
        end = self.watches + self.watch_end[x.id]
        store.budget.credit -= end - watch
        while watch != end and not store.failed:
            if watch.events & events:
                self.notify(cython.cast(Propagator, watch.propagator), x, watch.position)
            watch += 1

    @cython.cfunc
    @cython.inline
    def test_guards(self, x: p_Dom, events: cython.int) -> cython.void:
        guards, start = self.guards.guards, self.guards.start + LISTS * x.id
        if start[0] == start[LISTS]:
            return
        with_holes: cython.bint = not self.store.learning
        tested: cython.int = start[LISTS] - start[CHANGES]
        if events & ON_MIN:
            tested += start[RISES + 1] - start[RISES]
            for k in range(start[RISES], start[RISES + 1]):
                if rise_matters(guards + k, x) or (with_holes and makes_holes(guards + k, x)):
                    self.execute_guarded(guards + k)
        if events & ON_MAX:
            tested += start[FALLS + 1] - start[FALLS]
            for k in range(start[FALLS], start[FALLS + 1]):
                if fall_matters(guards + k, x) or (with_holes and makes_holes(guards + k, x)):
                    self.execute_guarded(guards + k)
        for k in range(start[CHANGES], start[LISTS]):
            if change_matters(guards + k, x):
                self.execute_guarded(guards + k)
        self.store.budget.credit -= 1 + (tested >> 2)

    @cython.cfunc
    def execute_guarded(self, guard: p_Guard) -> cython.void:
        if not self.store.failed and not cython.cast(Propagator, guard.propagator).entailed:
            self.execute(cython.cast(Propagator, guard.propagator), cython.NULL)

    @cython.cfunc
    @cython.inline
    def notify(self, p: Propagator, x: p_Dom, position: cython.int) -> cython.void:
        if p.entailed:
            return
        if p.advised:
            self.store.budget.credit -= 1
            if not p.advise(position) or p.scheduled:
                return
        elif p.scheduled or x.stamp <= p.stamp:
            return
        if p.priority == AT_ONCE:
            self.execute(p, x)
            return
        p.scheduled = True
        p.next_scheduled = cython.NULL
        if self.first[p.priority]:
            cython.cast(Propagator, self.last[p.priority]).next_scheduled = cython.cast(cython.p_void, p)
        else:
            self.first[p.priority] = cython.cast(cython.p_void, p)
        self.last[p.priority] = cython.cast(cython.p_void, p)

    @cython.cfunc
    @cython.inline
    def next_scheduled(self) -> cython.p_void:
        for priority in range(CHEAP, COSTLY + 1):
            scheduled = self.first[priority]
            if scheduled:
                self.first[priority] = cython.cast(Propagator, scheduled).next_scheduled
                cython.cast(Propagator, scheduled).scheduled = False
                return scheduled
        return cython.NULL

    @cython.cfunc
    @cython.inline
    def execute(self, p: Propagator, x: p_Dom) -> cython.void:
        before = self.store.time
        self.store.cause = p.constraint
        self.store.reason = cython.cast(cython.p_void, p)
        self.store.budget.credit -= 2 if p.advised else p.arity
        if x and p.by_arcs:
            p.wake(x)
        else:
            p.propagate()
        p.stamp = self.store.time if p.idempotent else before
