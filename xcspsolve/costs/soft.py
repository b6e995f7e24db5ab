"""A cost network that backtracking restores. Tables never change: transfers are kept as one delta per value.

The current cost of a tuple is its cost in the table less the deltas of its values. So a projection or an extension
changes one number, and backtracking restores only those (Cooper and Schiex, 2004). No transfer changes the total cost
of a complete assignment that could still be a solution.
"""

from array import array
from typing import Any

import cython
from cython.cimports.libc.string import memset
from cython.cimports.xcspsolve.costs.cost_array import cells_of
from cython.cimports.xcspsolve.costs.soft import (
    AROUND,
    FIXED,
    QUEUES,
    RAISED,
    SHRUNK,
    SPARSE,
    Function,
    Link,
    Var,
    is_left,
    p_Function,
    p_Link,
    p_Var,
    tuple_cost,
)
from cython.cimports.xcspsolve.engine.arena import push
from cython.cimports.xcspsolve.engine.bits import i64, p_i64
from cython.cimports.xcspsolve.engine.store import Store, set_long
from cython.cimports.xcspsolve.runtime.budget import Budget

from xcspsolve.costs import dense_costs


@cython.cfunc
@cython.inline
def point(store: Store, cell: cython.p_void, target: p_Link) -> cython.void:
    set_long(store, cython.cast(p_i64, cell), cython.cast(i64, target))


@cython.final
@cython.cclass
class SoftNetwork:
    """`lb` is w∅. A value goes once it cannot be part of an assignment that costs less than `ub`."""

    def __init__(self, network: Any, budget: Budget, store: Store | None = None) -> None:
        self.store = Store(budget) if store is None else store
        arena = self.store.arena
        self.k = self.ub = self.dearest = network.k
        self.lb = network.constant
        self.n = len(network.sizes)
        self.largest = max(network.sizes, default=1)
        self.pruned_gap = -1
        self.chunk = self.used = self.highest = self.checks = 0
        self.failed = False
        self.vars = cython.cast(p_Var, arena.allocate(self.n, cython.sizeof(Var)))
        self.queues = cython.cast(cython.pp_int, arena.longs(QUEUES))
        self.heads = arena.longs(QUEUES)
        self.tails = arena.longs(QUEUES)
        for queue in range(QUEUES):
            self.queues[queue] = arena.ints(self.n)
        for i in range(self.n):
            x = self.vars + i
            x.id = i
            x.size = x.count = network.sizes[i]
            x.future = True
            x.dearest = self.k
            x.values = arena.int_array(range(x.count))
            x.places = arena.int_array(range(x.count))
            x.costs = arena.long_array(network.functions[i,])
        self.scopes: list = [
            s for s, table in network.functions.items() if len(s) > 1 and not dense_costs.is_zero(table)
        ]
        self.sources: list = [network.functions[scope] for scope in self.scopes] + [f.cost for f in network.wide]
        scopes = self.scopes + [f.scope for f in network.wide]
        self.chunks = arena.stack(8)
        # Enough for any one request: a new binary table, a link's deltas and supports, or a function's links.
        arity = max(map(len, self.scopes), default=2)
        self.chunk_words = max(1 << 16, min(self.largest * self.largest, 1 << 22), arity * self.largest, 16 * self.n)
        weights = arena.doubles(len(scopes))
        self.functions = cython.cast(p_Function, arena.allocate(len(scopes), cython.sizeof(p_Function)))
        members = cython.cast(cython.pointer[p_Var], arena.allocate(self.n, cython.sizeof(p_Var)))
        for c in range(len(scopes)):
            for i in range(len(scopes[c])):
                members[i] = self.vars + cython.cast(cython.int, scopes[c][i])
            weights[c] = 1
            table = cells_of(self.sources[c]) if c < len(self.scopes) else cython.cast(p_i64, cython.NULL)
            f = self.create(len(scopes[c]), members, table, weights + c)
            budget.check()
            f.wide = c
            cython.cast(cython.pointer[p_Function], self.functions)[c] = f
        for i in range(self.n):
            for queue in (SHRUNK, RAISED, AROUND, SPARSE):
                self.enqueue(queue, self.vars + i)
            self.settle(self.vars + i)
            if self.vars[i].size == 1:
                self.enqueue(FIXED, self.vars + i)

    def export(self, network: Any) -> None:
        """Writes the transfers into the network that this came from. No variable may have been reduced."""
        network.own(())[0] = self.k if self.failed else min(self.lb, self.k)
        for i in range(self.n):
            x = self.vars + i
            network.own((i,))[:] = array("q", [x.costs[a] if is_left(x, a) else self.k for a in range(x.count)])
        results = [table[:] for table in self.sources[: len(self.scopes)]]
        for c in range(len(results)):
            f = cython.cast(cython.pointer[p_Function], self.functions)[c]
            cells = cells_of(results[c])
            for cell in range(len(results[c])):
                for i in range(f.arity):
                    f.links[i].x.value = cell // f.links[i].stride % f.links[i].x.count
                cells[cell] = tuple_cost(f, self.k)
        network.functions.update(zip(self.scopes, results))

    @cython.cfunc
    def scratch(self, words: i64) -> cython.p_void:
        """Memory that backtracking takes back. NULL, with the run stopped, if there is none."""
        if self.used + words > self.chunk_words:
            set_long(self.store, cython.address(self.chunk), self.chunk + 1)
            set_long(self.store, cython.address(self.used), 0)
        if self.chunk == self.chunks.size:
            try:
                block = self.store.arena.longs(self.chunk_words)
                cython.cast(cython.pointer[p_i64], push(self.store.arena, self.chunks))[0] = block
            except Exception:
                self.store.budget.exhaust_memory()
        if self.store.budget.stopped:
            self.failed = True
            return cython.NULL
        set_long(self.store, cython.address(self.used), self.used + words)
        return cython.cast(cython.pointer[p_i64], self.chunks.items)[self.chunk] + self.used - words

    @cython.cfunc
    def create(
        self, arity: cython.int, scope: cython.pointer[p_Var], table: p_i64, weight: cython.p_double
    ) -> p_Function:
        words: i64 = (cython.sizeof(Function) + arity * cython.sizeof(Link)) >> 3
        f = cython.cast(p_Function, self.scratch(words))
        if not f:
            return f
        memset(f, 0, 8 * words)
        f.future = f.arity = arity
        f.table = table
        f.weight = weight
        f.links = cython.cast(p_Link, f + 1)
        stride: i64 = 1
        for i in range(arity - 1, -1, -1):
            link, x = f.links + i, scope[i]
            link.f = f
            link.x = x
            link.other = f.links + 1 - i if arity == 2 and table else cython.NULL
            if table:
                link.stride = stride
                stride *= x.count
                words = x.count + (x.count * (arity if arity > 2 else 1) + 1) // 2
                link.delta = cython.cast(p_i64, self.scratch(words))
                if not link.delta:
                    return cython.NULL
                memset(link.delta, 0, 8 * words)
                link.supports = cython.cast(cython.p_int, link.delta + x.count)
            link.next = x.links
            if x.links:
                point(self.store, cython.address(x.links.previous), link)
            point(self.store, cython.address(x.links), link)
            set_long(self.store, cython.address(x.degree), x.degree + 1)
        return f

    @cython.cfunc
    def detach(self, f: p_Function) -> cython.void:
        for i in range(f.arity):
            link, x = f.links + i, f.links[i].x
            point(
                self.store, cython.address(link.previous.next) if link.previous else cython.address(x.links), link.next
            )
            if link.next:
                point(self.store, cython.address(link.next.previous), link.previous)
            set_long(self.store, cython.address(x.degree), x.degree - 1)
            if x.degree <= 2 and x.future:
                self.enqueue(SPARSE, x)

    @cython.cfunc
    def enqueue(self, queue: cython.int, x: p_Var) -> cython.void:
        if x.queued >> queue & 1:
            return
        x.queued |= 1 << queue
        if queue == RAISED:
            self.highest = max(self.highest, x.id)
        else:
            at: i64 = self.heads[queue] + self.tails[queue]
            self.queues[queue][at - self.n if at >= self.n else at] = x.id
        self.tails[queue] += 1

    @cython.cfunc
    def dequeue(self, queue: cython.int) -> p_Var:
        """First in, first out, but RAISED yields the last variable first, since costs flow towards the first."""
        if queue == RAISED:
            while not self.vars[self.highest].queued >> RAISED & 1:
                self.highest -= 1
            x = self.vars + self.highest
        else:
            x = self.vars + self.queues[queue][self.heads[queue]]
            self.heads[queue] = self.heads[queue] + 1 if self.heads[queue] + 1 < self.n else 0
        self.tails[queue] -= 1
        x.queued ^= 1 << queue
        return x

    @cython.cfunc
    def clear(self) -> cython.void:
        for queue in range(QUEUES):
            while self.tails[queue]:
                self.dequeue(queue)
        self.failed = False

    @cython.cfunc
    def remove(self, x: p_Var, a: cython.int) -> cython.void:
        """`settle` must follow. The last value moves into a's place."""
        if x.size == 1:
            self.failed = True
            return
        if self.store.observer is not None:
            self.store.tell("removing", x.id, a, 0)
        last = x.values[x.size - 1]
        x.values[x.places[a]] = last
        x.places[last] = x.places[a]
        x.values[x.size - 1] = a
        x.places[a] = x.size - 1
        set_long(self.store, cython.address(x.size), x.size - 1)
        self.enqueue(SHRUNK, x)
        if x.size == 1:
            self.enqueue(FIXED, x)
        if not x.costs[a]:
            self.enqueue(RAISED, x)
            self.enqueue(AROUND, x)

    @cython.cfunc
    def charge(self, x: p_Var, a: cython.int, cost: i64) -> cython.void:
        """Adds to a unary cost, or removes the value. `settle` must follow."""
        if x.costs[a] + cost >= self.ub - self.lb:
            self.remove(x, a)
            return
        if not x.costs[a]:
            self.enqueue(RAISED, x)
            self.enqueue(AROUND, x)
        set_long(self.store, x.costs + a, x.costs[a] + cost)
        if x.costs[a] > x.dearest:
            set_long(self.store, cython.address(x.dearest), x.costs[a])
            set_long(self.store, cython.address(self.dearest), max(self.dearest, x.dearest))

    @cython.cfunc
    def project(self, link: p_Link, a: cython.int, alpha: i64) -> cython.void:
        self.charge(link.x, a, alpha)
        if is_left(link.x, a) and not self.failed:
            set_long(self.store, link.delta + a, link.delta[a] + alpha)
        self.blame = link.f.weight

    @cython.cfunc
    def extend(self, link: p_Link, a: cython.int, alpha: i64) -> cython.void:
        set_long(self.store, link.x.costs + a, link.x.costs[a] - alpha)
        set_long(self.store, link.delta + a, link.delta[a] - alpha)

    @cython.cfunc
    def settle(self, x: p_Var) -> cython.void:
        """UnaryProject, by as much as it can."""
        if self.failed or (not x.costs[x.support] and is_left(x, x.support)):
            return
        x.support = x.values[0]
        for i in range(1, x.size):
            if x.costs[x.values[i]] < x.costs[x.support]:
                x.support = x.values[i]
        alpha = x.costs[x.support]
        if alpha:
            for i in range(x.size):
                a = x.values[i]
                if x.costs[a] < self.k:
                    set_long(self.store, x.costs + a, x.costs[a] - alpha)
            set_long(self.store, cython.address(self.lb), min(self.lb + alpha, self.k))
            self.enqueue(AROUND, x)
            self.failed = self.lb >= self.ub

    @cython.cfunc
    def prune(self) -> cython.void:
        gap: i64 = self.ub - self.lb
        set_long(self.store, cython.address(self.pruned_gap), gap)
        self.failed = gap <= 0
        if gap <= 0 or gap > self.dearest:
            return
        self.store.budget.credit -= self.n >> 3
        overall: i64 = 0
        for v in range(self.n):
            x = self.vars + v
            if not x.future:
                continue
            if x.dearest >= gap:
                dearest: i64 = 0
                for i in range(x.size - 1, -1, -1):
                    if x.costs[x.values[i]] >= gap:
                        self.remove(x, x.values[i])
                    else:
                        dearest = max(dearest, x.costs[x.values[i]])
                set_long(self.store, cython.address(x.dearest), dearest)
            overall = max(overall, x.dearest)
        set_long(self.store, cython.address(self.dearest), overall)

    @cython.cfunc
    def wide_cost(self, f: p_Function) -> i64:
        self.store.budget.credit -= 100 + 10 * f.arity
        try:
            return self.sources[f.wide](tuple([f.links[i].x.value for i in range(f.arity)]))
        except BaseException as error:
            self.store.budget.raised = error
            self.store.budget.stop("signal")
            return self.k

    @cython.cfunc
    def first_tuple(self, f: p_Function, held: p_Link) -> cython.bint:
        """Starts on the tuples of values that are left. `held` keeps the value that it has."""
        for i in range(f.arity):
            link = f.links + i
            if link != held:
                link.wheel = 0
                link.x.value = link.x.values[0]
        return True

    @cython.cfunc
    def next_tuple(self, f: p_Function, held: p_Link) -> cython.bint:
        for i in range(f.arity - 1, -1, -1):
            link = f.links + i
            if link != held:
                link.wheel = link.wheel + 1 if link.wheel + 1 < link.x.size else 0
                link.x.value = link.x.values[link.wheel]
                if link.wheel:
                    return True
        return False
