"""Coarse-grained arc consistency at any arity: AC3, and the steps that its variants share.

A support of a value is a tuple with that value that the constraint allows and whose values are all still in their
domains. Revising a variable removes its values that have none. Tuples are tried in lexicographic order, and asking the
constraint about one is a check.
"""

from collections.abc import Sequence

import cython
from cython.cimports.libc.string import memset
from cython.cimports.xcspsolve.engine.bits import ONES, bit, ctz, i64, p_u64, test_bit, u64
from cython.cimports.xcspsolve.engine.domain import next_index, p_Dom
from cython.cimports.xcspsolve.engine.explanation import Explanation
from cython.cimports.xcspsolve.engine.propagator import MODERATE, Propagator
from cython.cimports.xcspsolve.engine.propagators.widening import explain_by_widening
from cython.cimports.xcspsolve.engine.relation import Bitmap, Relation
from cython.cimports.xcspsolve.engine.store import Store
from cython.cimports.xcspsolve.papers.residues.reviser import BOTTOM, is_valid, tuple_of
from cython.cimports.xcspsolve.runtime.budget import spend

# A constraint waits while the search for one value's support could test more tuples than this.
# The largest in the papers is 20^5.
AFFORDABLE = 1 << 22
_AFFORDABLE = cython.declare(cython.double, AFFORDABLE)


@cython.cclass
class Reviser(Propagator):
    """AC3: every revision seeks every support from scratch (Algorithms 2 and 3 of the residual-supports paper).

    A variant overrides `seek_support`, and points `remembered` at the tuples whose validity spares the search.
    """

    def __init__(self, store: Store, scope: Sequence[int], relation: Relation) -> None:
        Propagator.__init__(self, store, scope, priority=MODERATE)
        self.relation = relation
        self.idempotent = True
        self.t = store.arena.ints(self.arity)
        self.offsets = store.arena.longs(self.arity)
        self.mask = store.arena.words(max([self.vars[i].words for i in range(self.arity)]))
        self.cells = 0
        for i in range(self.arity):
            self.offsets[i] = self.cells
            self.cells += cython.cast(i64, self.vars[i].count) * self.arity
        self.vast = self.must_wait()
        self.by_arcs = not self.vast
        if self.arity == 2 and isinstance(relation, Bitmap):
            bitmap: Bitmap = relation
            self.rows[0] = bitmap.bits
            self.rows[1] = bitmap.transposed().bits

    @cython.cfunc
    @cython.exceptval(check=True)
    def new_tuples(self) -> cython.p_int:
        """One tuple per value of each variable, all ⊥."""
        tuples = self.store.arena.ints(self.cells)
        memset(tuples, BOTTOM, 4 * self.cells)
        return tuples

    @cython.cfunc
    def must_wait(self) -> cython.bint:
        product: cython.double = 1
        largest: cython.double = 1
        for i in range(self.arity):
            product *= self.vars[i].size
            largest = max(largest, self.vars[i].size)
        # Spread over the largest domain, the product is the least that one value can cost.
        return product / largest > _AFFORDABLE

    @cython.cfunc
    def propagate(self) -> cython.void:
        if self.vast and self.must_wait():
            return
        for i in range(self.arity):
            if not self.vars[i].past and not self.store.failed:
                self.revise(i)

    @cython.cfunc
    def wake(self, x: p_Dom) -> cython.void:
        """Lines 9 to 14 of the propagation-control paper's Algorithm 1."""
        if self.vast:
            self.propagate()
            return
        for i in range(self.arity):
            y = self.vars[i]
            if y.past:
                continue
            useful: cython.bint = y != x
            if not useful:
                for j in range(self.arity):
                    useful |= j != i and self.vars[j].stamp > self.stamp
            if useful:
                self.revise(i)
                if self.store.failed:
                    return

    @cython.cfunc
    def revise(self, i: cython.int) -> cython.void:
        x = self.vars[i]
        remembered: cython.p_int = self.remembered + self.offsets[i] if self.remembered else cython.NULL
        other: p_u64 = self.vars[1 - i].bits if self.arity == 2 and remembered else cython.NULL
        effective: cython.bint = False
        for w in range(x.first >> 6, (x.last >> 6) + 1):
            kept: u64 = x.bits[w]
            doubtful: u64 = kept
            if other:
                # The binary case tests a word of residues without a branch.
                pairs = remembered + 128 * w + 1 - i
                word: u64 = kept
                while word:
                    a: cython.int = ctz(word)
                    b: cython.int = pairs[2 * a]
                    doubtful ^= cython.cast(u64, (b != BOTTOM) & test_bit(other, max(b, 0))) << a
                    word &= word - 1
            while doubtful:
                a = (w << 6) + ctz(doubtful)
                doubtful &= doubtful - 1
                if remembered and not other and is_valid(self, tuple_of(self, self.remembered, i, a)):
                    continue
                if not self.seek_support(i, a):
                    kept ^= bit(a)
                    effective = True
            self.mask[w] = kept
        if effective:
            self.store.keep(x, self.mask)

    @cython.cfunc
    def seek_support(self, i: cython.int, a: cython.int) -> cython.bint:
        return self.search(i, a, cython.NULL)

    @cython.cfunc
    def search(self, i: cython.int, a: cython.int, start: cython.p_int) -> cython.bint:
        """Leaves in `t` the smallest support of (i, a) from `start` on. Each valid tuple tested is one check."""
        t = self.t
        t[i] = a
        store = self.store
        resume: cython.bint = start and start[0] != BOTTOM
        if self.rows[0]:
            y = self.vars[1 - i]
            row = self.rows[i] + cython.cast(i64, a) * y.words
            b: cython.int = max(start[1 - i], y.first) if resume else y.first
            mask: u64 = ONES << (b & 63)
            checks: i64 = 0
            for w in range(b >> 6, (y.last >> 6) + 1):
                word: u64 = y.bits[w] & mask
                mask = ONES
                while word:
                    checks += 1
                    if row[w] & word & -word:
                        t[1 - i] = (w << 6) + ctz(word)
                        store.checks += checks
                        store.budget.credit -= checks >> 3
                        return True
                    word &= word - 1
            store.checks += checks
            return spend(store.budget, checks >> 3)
        stale: cython.int = -1
        for j in range(self.arity):
            if j != i:
                t[j] = start[j] if resume else self.vars[j].first
                if stale < 0 and not test_bit(self.vars[j].bits, t[j]):
                    stale = j
        if stale >= 0 and not self.next_tuple(i, stale):
            return False
        while True:
            store.checks += 1
            # A stopped run keeps the value, which is always safe.
            if self.relation.allows(t) or spend(store.budget, 2):
                return True
            if not self.next_tuple(i, self.arity - 1):
                return False

    @cython.cfunc
    def next_tuple(self, i: cython.int, j: cython.int) -> cython.bint:
        """setNextTuple: the next valid tuple that differs from `t` at or before position j."""
        while j >= 0:
            b: cython.int = -1 if j == i else next_index(self.vars[j], self.t[j])
            if b >= 0:
                self.t[j] = b
                for k in range(j + 1, self.arity):
                    if k != i:
                        self.t[k] = self.vars[k].first
                return True
            j -= 1
        return False

    @cython.cfunc
    def explain(self, e: Explanation) -> cython.bint:
        return explain_by_widening(e, self, self.relation, 1)
