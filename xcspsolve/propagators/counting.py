"""Counting variables and values."""

from collections.abc import Sequence

import cython
from cython.cimports.xcspsolve.network.bits import bit, ctz, p_i64, p_u64, popcount, set_bit, u64
from cython.cimports.xcspsolve.network.domain import ON_ANY, ON_BOUNDS, index_of
from cython.cimports.xcspsolve.network.propagator import MODERATE, Propagator
from cython.cimports.xcspsolve.network.store import Store, set_int, set_long
from cython.cimports.xcspsolve.propagators.value_sets import ValueSets, meets, values_of

from xcspsolve.model.domain import Domain


@cython.final
@cython.cclass
class Among(Propagator):
    """`total` of the enumerated xs take one of the values. Domain consistent on distinct variables."""

    masks: cython.pointer[p_u64]  # by variable: the indexes inside the set, then those outside
    undecided: cython.int  # these come first
    inside: cython.int

    def __init__(
        self, store: Store, xs: Sequence[int], domains: Sequence[Domain], values: Sequence[int], total: int
    ) -> None:
        Propagator.__init__(self, store, [*xs, total])
        self.undecided = len(xs)
        self.masks = cython.cast(cython.pointer[p_u64], store.arena.longs(len(xs)))
        first: dict[Domain, int] = {}
        for i in range(self.undecided):
            twin: cython.int = first.setdefault(domains[i], i)
            if twin != i:
                self.masks[i] = self.masks[twin]
                continue
            x = self.vars[i]
            self.masks[i] = store.arena.words(2 * x.words)
            for value in values:
                if index_of(x, value) >= 0:
                    set_bit(self.masks[i], index_of(x, value))
            for w in range(x.words):
                self.masks[i][x.words + w] = ~self.masks[i][w]

    @cython.cfunc
    def events_of(self, i: cython.int) -> cython.int:
        return ON_BOUNDS if i == self.arity - 1 else ON_ANY

    @cython.cfunc
    def propagate(self) -> cython.void:
        xs, masks = self.vars, self.masks
        undecided, inside = self.undecided, self.inside
        for i in range(undecided - 1, -1, -1):
            x = xs[i]
            some: u64 = 0
            other: u64 = 0
            for w in range(x.words):
                some |= x.bits[w] & masks[i][w]
                other |= x.bits[w] & ~masks[i][w]
            if not some or not other:
                inside += not other
                undecided -= 1
                xs[i], xs[undecided] = xs[undecided], x
                masks[i], masks[undecided] = masks[undecided], masks[i]
        set_int(self.store, cython.address(self.undecided), undecided)
        set_int(self.store, cython.address(self.inside), inside)
        total = xs[self.arity - 1]
        self.store.set_bounds(total, inside, inside + undecided)
        if total.max == inside or total.min == inside + undecided:
            outside: cython.bint = total.max == inside
            for i in range(undecided):
                self.store.keep(xs[i], masks[i] + outside * xs[i].words)
            self.entail()


@cython.final
@cython.cclass
class NValues(ValueSets):
    """`total` is the number of different values, excepted ones aside.

    It is at least the values taken plus a greedy set of disjoint domains, and at most what the
    unfixed variables can add. At either bound the domains follow.
    """

    taken: p_u64
    covered: p_u64
    fresh: p_u64

    def __init__(
        self, store: Store, xs: Sequence[int], domains: Sequence[Domain], excepted: Domain, total: int
    ) -> None:
        ValueSets.__init__(self, store, [*xs, total], domains, excepted, False)
        self.priority = MODERATE
        self.taken = store.arena.words(self.words)
        self.covered = store.arena.words(self.words)
        self.fresh = store.arena.words(self.words)

    @cython.cfunc
    def filter(self) -> cython.void:
        taken, covered, fresh = self.taken, self.covered, self.fresh
        for w in range(self.words):
            taken[w] = self.excepted[w]
            fresh[w] = 0
        for i in range(self.count):
            self.load(i)
            for w in range(self.words if self.vars[i].size == 1 else 0):
                taken[w] |= values_of(self, i)[w]
        certain: cython.int = 0
        for w in range(self.words):
            certain += popcount(taken[w] & ~self.excepted[w])
            covered[w] = taken[w]
        least = certain
        able: cython.int = 0
        for i in range(self.count):
            domain = values_of(self, i)
            new: u64 = 0
            for w in range(self.words):
                new |= domain[w] & ~taken[w]
                fresh[w] |= domain[w] & ~taken[w]
            able += new != 0
            if not meets(self, i, covered):
                least += 1
                for w in range(self.words):
                    covered[w] |= domain[w]
        available: cython.int = 0
        for w in range(self.words):
            available += popcount(fresh[w])
        total = self.vars[self.count]
        self.store.set_bounds(total, least, certain + min(able, available))
        for i in range(self.count):
            if total.max == least:
                self.restrict(i, covered)
            if total.min == certain + able and meets(self, i, fresh):
                self.restrict(i, fresh)
        self.store.budget.credit -= self.count * self.words


@cython.final
@cython.cclass
class Occurrences(Propagator):
    """One Among per value, in one pass. The xs share an initial domain of one word, and may repeat."""

    n: cython.int
    indexes: cython.p_int  # of the value that each total counts
    seen: p_i64  # by variable: its domain when it was last counted
    possible: cython.int[64]
    certain: cython.int[64]

    def __init__(self, store: Store, xs: Sequence[int], values: Sequence[int], totals: Sequence[int]) -> None:
        Propagator.__init__(self, store, [*xs, *totals])
        self.n = len(xs)
        self.indexes = store.arena.int_array([index_of(self.vars[0], value) for value in values])
        self.seen = store.arena.longs(self.n)
        for i in range(self.n):
            self.seen[i] = self.vars[i].word
            self.certain[self.vars[i].first] += self.vars[i].size == 1
            for a in range(64):
                self.possible[a] += self.vars[i].word >> a & 1

    @cython.cfunc
    def events_of(self, i: cython.int) -> cython.int:
        return ON_ANY if i < self.n else ON_BOUNDS

    @cython.cfunc
    def propagate(self) -> cython.void:
        store = self.store
        for i in range(self.n):
            x = self.vars[i]
            gone: u64 = self.seen[i] ^ x.word
            if gone:
                set_long(store, self.seen + i, x.word)
                set_int(store, self.certain + x.first, self.certain[x.first] + (x.size == 1))
            while gone:
                set_int(store, self.possible + ctz(gone), self.possible[ctz(gone)] - 1)
                gone &= gone - 1
        full: u64 = 0
        needed: u64 = 0
        for k in range(self.arity - self.n):
            a, total = self.indexes[k], self.vars[self.n + k]
            store.set_bounds(total, self.certain[a], self.possible[a])
            if self.certain[a] < self.possible[a]:
                full |= bit(a) if total.max == self.certain[a] else 0
                needed |= bit(a) if total.min == self.possible[a] else 0
        for i in range(self.n if full | needed else 0):
            word: u64 = self.seen[i]
            if popcount(word & needed) > 1:
                store.fail()
            elif word & (word - 1):
                kept: u64 = (word & needed if word & needed else word) & ~full
                store.keep(self.vars[i], cython.address(kept))
