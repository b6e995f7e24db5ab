"""Simple tabular reduction: STR2 on supports, and its counting form on conflicts. One check is one tuple tested.

Each call drops the tuples that are no longer valid, and keeps the values that a remaining tuple has. A dropped tuple
is swapped past a limit, so backtracking restores only that limit (Ullmann, 2007; Lecoutre, 2011).
"""

from collections.abc import Sequence

import cython
from cython.cimports.libc.string import memset
from cython.cimports.xcspsolve.engine.bits import i64, p_u64, set_bit, test_bit
from cython.cimports.xcspsolve.engine.domain import next_index, value_at
from cython.cimports.xcspsolve.engine.explanation import Explanation
from cython.cimports.xcspsolve.engine.literal import EQ
from cython.cimports.xcspsolve.engine.propagator import MODERATE, Propagator
from cython.cimports.xcspsolve.engine.propagators.widening import explain_by_widening
from cython.cimports.xcspsolve.engine.relation import STAR, Tuples
from cython.cimports.xcspsolve.engine.store import Store, set_int


@cython.cclass
class Reduction(Propagator):
    """Keeps the valid tuples in the first `limit` entries of `position`."""

    tuples: Tuples
    position: cython.p_int
    limit: cython.int
    last_size: cython.p_int
    s_val: cython.p_int
    changed: cython.int

    def __init__(self, store: Store, scope: Sequence[int], tuples: Tuples) -> None:
        Propagator.__init__(self, store, scope, priority=MODERATE)
        self.tuples = tuples
        self.limit = tuples.count
        self.position = store.arena.ints(tuples.count)
        for k in range(tuples.count):
            self.position[k] = k
        self.last_size = store.arena.int_array([self.vars[i].count for i in range(self.arity)])
        self.s_val = store.arena.ints(self.arity)

    @cython.cfunc
    def collect_changed(self) -> cython.void:
        self.changed = 0
        for i in range(self.arity):
            if self.vars[i].size != self.last_size[i]:
                self.s_val[self.changed] = i
                self.changed += 1
                set_int(self.store, self.last_size + i, self.vars[i].size)
        self.store.checks += self.limit
        self.store.budget.credit -= self.limit


@cython.cfunc
@cython.inline
def valid_tuple(c: Reduction, k: cython.int, limit: cython.p_int) -> cython.p_int:
    """The tuple at k, or NULL after moving it past the limit."""
    t = c.tuples.cells + cython.cast(i64, c.position[k]) * c.arity
    for j in range(c.changed):
        i = c.s_val[j]
        if t[i] != STAR and not test_bit(c.vars[i].bits, t[i]):
            limit[0] -= 1
            c.position[k], c.position[limit[0]] = c.position[limit[0]], c.position[k]
            return cython.NULL
    return t


@cython.final
@cython.cclass
class Str2(Reduction):
    """Domain consistency on a table of supports."""

    s_sup: cython.p_int
    unsupported: cython.p_int
    gac_values: p_u64
    start: cython.p_int

    def __init__(self, store: Store, scope: Sequence[int], tuples: Tuples) -> None:
        Reduction.__init__(self, store, scope, tuples)
        self.idempotent = True
        self.s_sup = store.arena.ints(self.arity)
        self.unsupported = store.arena.ints(self.arity)
        self.start = store.arena.ints(self.arity + 1)
        for i in range(self.arity):
            self.start[i + 1] = self.start[i] + self.vars[i].words
        self.gac_values = store.arena.words(self.start[self.arity])

    @cython.cfunc
    def propagate(self) -> cython.void:
        self.collect_changed()
        memset(self.gac_values, 0, 8 * self.start[self.arity])
        seeking: cython.int = 0
        for i in range(self.arity):
            if self.vars[i].size > 1:
                self.s_sup[seeking] = i
                self.unsupported[i] = self.vars[i].size
                seeking += 1
        limit: cython.int = self.limit
        for k in range(self.limit - 1, -1, -1):
            t = valid_tuple(self, k, cython.address(limit))
            if not t:
                continue
            for j in range(seeking - 1, -1, -1):
                i = self.s_sup[j]
                if t[i] == STAR:
                    self.unsupported[i] = 0
                elif not test_bit(self.gac_values + self.start[i], t[i]):
                    set_bit(self.gac_values + self.start[i], t[i])
                    self.unsupported[i] -= 1
                if not self.unsupported[i]:
                    seeking -= 1
                    self.s_sup[j] = self.s_sup[seeking]
        set_int(self.store, cython.address(self.limit), limit)
        if not limit:
            self.store.fail()
            return
        for j in range(seeking):
            i = self.s_sup[j]
            self.store.keep(self.vars[i], self.gac_values + self.start[i])
            set_int(self.store, self.last_size + i, self.vars[i].size)

    @cython.cfunc
    def explain(self, e: Explanation) -> cython.bint:
        """Each tuple needs one lost value, and takes one that is cited already if it can."""
        words: i64 = self.start[self.arity]
        present = e.scratch(2 * words)
        if not present:
            return False
        cited = present + words
        for i in range(self.arity):
            x = self.vars[i]
            e.values(x, present + self.start[i])
            for w in range(x.words):
                cited[self.start[i] + w] = ~(present[self.start[i] + w] if x == e.subject else e.at_root(x)[w])
        self.store.budget.credit -= self.tuples.count
        for k in range(self.tuples.count):
            t = self.tuples.cells + cython.cast(i64, k) * self.arity
            lost: cython.int = -1
            for i in range(self.arity):
                if t[i] != STAR and test_bit(cited + self.start[i], t[i]):
                    break
                if lost < 0 and t[i] != STAR and not test_bit(present + self.start[i], t[i]):
                    lost = i
            else:
                if lost < 0:
                    return False
                set_bit(cited + self.start[lost], t[lost])
        for i in range(self.arity):
            e.lacks(self.vars[i], cited + self.start[i], 0)
        return True


@cython.final
@cython.cclass
class Conflicts(Reduction):
    """A table of conflicts too sparse to complement: domain consistency without stars, unit propagation with them."""

    counts: cython.p_int
    start: cython.p_int
    sizes: cython.p_int

    def __init__(self, store: Store, scope: Sequence[int], tuples: Tuples) -> None:
        Reduction.__init__(self, store, scope, tuples)
        self.sizes = store.arena.ints(self.arity)
        self.start = store.arena.ints(self.arity + 1)
        for i in range(self.arity):
            self.start[i + 1] = self.start[i] + self.vars[i].count
        self.counts = store.arena.ints(self.start[self.arity])

    @cython.cfunc
    def propagate(self) -> cython.void:
        self.collect_changed()
        limit: cython.int = self.limit
        for k in range(self.limit - 1, -1, -1):
            valid_tuple(self, k, cython.address(limit))
        set_int(self.store, cython.address(self.limit), limit)
        if not limit:
            self.entail()
            return
        self.remove_exhausted_values()
        if self.tuples.plain < self.tuples.count:
            for k in range(limit):
                if self.position[k] >= self.tuples.plain:
                    self.forbid(self.tuples.cells + cython.cast(i64, self.position[k]) * self.arity)

    @cython.cfunc
    def remove_exhausted_values(self) -> cython.void:
        """A value has no support when it is in as many conflicts as the other domains have tuples."""
        product: cython.double = 1
        largest: cython.double = 1
        for i in range(self.arity):
            self.sizes[i] = self.vars[i].size
            product *= self.sizes[i]
            largest = max(largest, self.sizes[i])
        if product / largest > self.limit:
            return
        memset(self.counts, 0, 4 * self.start[self.arity])
        for k in range(self.limit):
            if self.position[k] < self.tuples.plain:
                t = self.tuples.cells + cython.cast(i64, self.position[k]) * self.arity
                for i in range(self.arity):
                    self.counts[self.start[i] + t[i]] += 1
        for i in range(self.arity):
            a: cython.int = self.vars[i].first
            while a >= 0:
                if cython.cast(cython.double, self.counts[self.start[i] + a]) * self.sizes[i] >= product:
                    self.store.remove_index(self.vars[i], a)
                a = next_index(self.vars[i], a)

    @cython.cfunc
    def forbid(self, t: cython.p_int) -> cython.void:
        unfixed: cython.int = -1
        for i in range(self.arity):
            if t[i] == STAR:
                continue
            if not test_bit(self.vars[i].bits, t[i]) or (self.vars[i].size > 1 and unfixed >= 0):
                return
            if self.vars[i].size > 1:
                unfixed = i
        if unfixed < 0:
            self.store.fail()
        else:
            self.store.remove_index(self.vars[unfixed], t[unfixed])

    @cython.cfunc
    def explain(self, e: Explanation) -> cython.bint:
        """A starred conflict that the view lies within is reason enough."""
        for k in range(self.tuples.plain, self.tuples.count):
            t = self.tuples.cells + cython.cast(i64, k) * self.arity
            i: cython.int = 0
            while i < self.arity and (t[i] == STAR or e.equals(self.vars[i], value_at(self.vars[i], t[i]))):
                i += 1
            if i == self.arity:
                for i in range(self.arity):
                    if t[i] != STAR:
                        e.because(self.vars[i], EQ, value_at(self.vars[i], t[i]))
                return True
        return explain_by_widening(e, self, self.tuples, 2 + self.tuples.count - self.tuples.plain)
