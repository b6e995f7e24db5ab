"""A partial instantiation that is kept locally consistent as it grows."""

from collections.abc import Collection, Sequence

import cython
from cython.cimports.xcspsolve.engine.bits import test_bit
from cython.cimports.xcspsolve.engine.relation import Relation
from cython.cimports.xcspsolve.engine.store import Store
from cython.cimports.xcspsolve.papers.failed_values.compatibility import Link, p_Link


@cython.final
@cython.cclass
class Compatibility:
    """Knows the constraints given as (scope, relation). A variable is `enumerable` if it is in no others."""

    def __init__(
        self, store: Store, constraints: Sequence[tuple[list[int], Relation]], enumerable: Collection[int]
    ) -> None:
        self.store = store
        arena = store.arena
        self.relations = [relation for _, relation in constraints]
        self.enumerable = arena.int_array([x in enumerable for x in range(store.n)])
        self.value = arena.int_array([-1] * store.n)
        self.members = arena.ints(store.n)
        self.t = arena.ints(store.n)
        self.size = 0
        around: list[list[tuple[int, int]]] = [[] for _ in range(store.n)]
        scopes = cython.cast(cython.pp_int, arena.longs(len(constraints)))
        for c in range(len(constraints)):
            scope = constraints[c][0]
            scopes[c] = arena.int_array(scope)
            for y in scope:
                around[y].append((sum(scope) - y if len(scope) == 2 else -1, c))
        self.links = cython.cast(p_Link, arena.allocate(sum(map(len, around)), cython.sizeof(Link)))
        self.start = arena.ints(store.n + 1)
        self.first_binary = arena.ints(store.n)
        for x in range(store.n):
            store.budget.check()
            self.start[x + 1] = self.first_binary[x] = self.start[x]
            for other, c in sorted(around[x]):
                link = self.links + self.start[x + 1]
                link.other = other
                link.arity = len(constraints[c][0])
                link.scope = scopes[c]
                link.relation = cython.cast(cython.p_void, self.relations[c])
                self.start[x + 1] += 1
                self.first_binary[x] += other < 0

    @cython.cfunc
    def allows(self, link: p_Link) -> cython.bint:
        """True unless the instantiation covers the constraint and violates it."""
        for i in range(link.arity):
            self.t[i] = self.value[link.scope[i]]
            if self.t[i] < 0:
                return True
        self.store.checks += 1
        return cython.cast(Relation, link.relation).allows(self.t)

    @cython.cfunc
    def add(self, x: cython.int, a: cython.int) -> cython.bint:
        """False if the result is not locally consistent. Either way, the caller shrinks it afterwards."""
        if self.value[x] >= 0:
            return self.value[x] == a
        self.value[x] = a
        self.members[self.size] = x
        self.size += 1
        self.store.budget.credit -= self.size
        for k in range(self.size - 1):
            low, high = self.first_binary[x], self.start[x + 1]
            while low < high:
                middle: cython.int = (low + high) >> 1
                if self.links[middle].other < self.members[k]:
                    low = middle + 1
                else:
                    high = middle
            while low < self.start[x + 1] and self.links[low].other == self.members[k]:
                if not self.allows(self.links + low):
                    return False
                low += 1
        if self.size > 2:
            for k in range(self.start[x], self.first_binary[x]):
                if self.links[k].arity <= self.size and not self.allows(self.links + k):
                    return False
        return True

    @cython.cfunc
    def extend(self, instantiation: cython.p_int) -> cython.bint:
        """Adds a whole instantiation if it is valid and the result is locally consistent; otherwise nothing."""
        size = self.size
        for k in range(instantiation[0]):
            x, a = instantiation[1 + 2 * k], instantiation[2 + 2 * k]
            if not test_bit(self.store.vars[x].bits, a) or not self.add(x, a):
                self.shrink(size)
                return False
        return True

    @cython.cfunc
    def shrink(self, size: cython.int) -> cython.void:
        while self.size > size:
            self.size -= 1
            self.value[self.members[self.size]] = -1
