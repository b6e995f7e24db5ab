"""Counting variables and values.

A count lies between the variables that must be counted and those that may be. When the total meets either end, every
undecided variable is forced to that side. `NValues` reasons likewise on the values that are taken, and on those that
could be.
"""

from collections.abc import Sequence

import cython
from cython.cimports.xcspsolve.engine.bits import ONES, bit, ctz, i64, p_i64, p_u64, popcount, set_bit, u64
from cython.cimports.xcspsolve.engine.domain import ON_ANY, ON_BOUNDS, index_of, p_Dom, pp_Dom, start_alike, value_at
from cython.cimports.xcspsolve.engine.explanation import Explanation
from cython.cimports.xcspsolve.engine.literal import GT, LE
from cython.cimports.xcspsolve.engine.propagator import CHEAP, MODERATE, Propagator
from cython.cimports.xcspsolve.engine.propagators.value_sets import ValueSets, meets, values_of
from cython.cimports.xcspsolve.engine.store import Store, set_int, set_long

from xcspsolve.model.domain import Domain


@cython.cfunc
@cython.inline
def has_any(values: p_u64, mask: p_u64, flip: u64, words: cython.int) -> cython.bint:
    """Whether one of the values is in the mask; or outside it, if `flip` is all ones."""
    shared: u64 = 0
    for w in range(words):
        shared |= values[w] & (mask[w] ^ flip)
    return shared != 0


@cython.cfunc
def explain_count(
    e: Explanation, xs: pp_Dom, n: cython.int, masks: cython.pointer[p_u64], common: p_u64, total: p_Dom
) -> cython.bint:
    """Too many of the xs are within their masks, or the `common` one, or too many are without."""
    sides = cython.cast(cython.p_int, e.scratch(1 + (n >> 1)))
    if not sides:
        return False
    # Side 1 is within the mask, and side 2 without.
    side: cython.int = 0
    wanted: i64 = 1
    found: i64 = 0
    while found < wanted:
        side += 1
        if side > 2:
            return False
        flip: u64 = ONES if side == 1 else 0
        wanted, found = e.high(total) + 1 if side == 1 else n + 1 - e.low(total), 0
        e.trail.arena.budget.credit -= n >> 2
        for i in range(n):
            x, mask = xs[i], common if common else masks[i]
            sides[i] = 0
            # Any variable but the subject had at least its present values, which are far quicker to read.
            if x == e.subject or not has_any(x.bits, mask, flip, x.words):
                e.values(x, e.mask)
                if not has_any(e.mask, mask, flip, x.words):
                    sides[i] = side
                    found += 1
    e.because(total, LE if side == 1 else GT, e.high(total) if side == 1 else e.low(total) - 1)
    # The subject and what the root decides cost nothing. Of the rest, the last were decided first.
    for turn in range(2):
        for i in range(n - 1, -1, -1):
            if sides[i] != side or wanted <= 0:
                continue
            x, mask = xs[i], common if common else masks[i]
            if turn or x == e.subject or not has_any(e.at_root(x), mask, flip, x.words):
                e.lacks(x, mask, flip)
                sides[i], wanted = 0, wanted - 1
    return True


@cython.final
@cython.cclass
class Among(Propagator):
    """`total` of the enumerated xs take one of the values. Domain consistent on distinct variables."""

    masks: cython.pointer[p_u64]  # by variable: the indexes inside the set, then those outside
    undecided: cython.int  # these come first
    inside: cython.int

    def __init__(self, store: Store, xs: Sequence[int], values: Sequence[int], total: int) -> None:
        self.attach(store, [*xs, total], ON_ANY, CHEAP)
        self.undecided = len(xs)
        self.masks = cython.cast(cython.pointer[p_u64], store.arena.longs(len(xs)))
        for i in range(self.undecided):
            x = self.vars[i]
            if i and start_alike(x, self.vars[i - 1]):
                self.masks[i] = self.masks[i - 1]
                continue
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

    @cython.cfunc
    def explain(self, e: Explanation) -> cython.bint:
        return explain_count(e, self.vars, self.arity - 1, self.masks, cython.NULL, self.vars[self.arity - 1])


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

    def __init__(self, store: Store, xs: Sequence[int], excepted: Domain, total: int) -> None:
        ValueSets.__init__(self, store, [*xs, total], len(xs), excepted, False)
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
            if self.vars[i].size == 1:
                for w in range(self.words):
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

    @cython.cfunc
    def explain(self, e: Explanation) -> cython.bint:
        """Too many domains are disjoint, the fixed ones first; or all of them together have too few values."""
        total, covered, union = self.vars[self.count], self.covered, self.fresh
        for w in range(self.words):
            covered[w], union[w] = self.excepted[w], self.excepted[w]
        for i in range(self.count):
            self.load_view(e, i)
        first: i64 = e.causes.size
        least: cython.int = 0
        for turn in range(2):
            for i in range(self.count):
                domain = values_of(self, i)
                for w in range(self.words):
                    union[w] |= domain[w]
                due: cython.bint = turn or e.low(self.vars[i]) == e.high(self.vars[i])
                if due and least <= e.high(total) and not meets(self, i, covered):
                    least += 1
                    self.cite_within(e, i, domain)
                    for w in range(self.words):
                        covered[w] |= domain[w]
        if least > e.high(total):
            e.at_most(total, least - 1)
            return True
        e.causes.size = first
        most: cython.int = 0
        for w in range(self.words):
            most += popcount(union[w] & ~self.excepted[w])
        for i in range(self.count):
            self.cite_within(e, i, union)
        e.at_least(total, most + 1)
        return most < e.low(total)


@cython.final
@cython.cclass
class Occurrences(Propagator):
    """One Among per value, in one pass. The xs share an initial domain of one word, and may repeat.

    When it is advised, it visits all the xs only to filter them, once a count has met a bound of its total.
    """

    n: cython.int
    indexes: cython.p_int  # of the value that each total counts
    seen: p_i64  # by variable: its domain when it was last counted
    possible: cython.int[64]
    certain: cython.int[64]

    def __init__(
        self, store: Store, xs: Sequence[int], values: Sequence[int], totals: Sequence[int], advised: bool = False
    ) -> None:
        Propagator.__init__(self, store, [*xs, *totals])
        self.n, self.advised = len(xs), advised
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
    @cython.inline
    def recount(self, i: cython.int) -> cython.bint:
        """Whether vars[i] has changed since it was last counted."""
        store, x = self.store, self.vars[i]
        gone: u64 = self.seen[i] ^ x.word
        if not gone:
            return False
        set_long(store, self.seen + i, x.word)
        set_int(store, self.certain + x.first, self.certain[x.first] + (x.size == 1))
        while gone:
            set_int(store, self.possible + ctz(gone), self.possible[ctz(gone)] - 1)
            gone &= gone - 1
        return True

    @cython.cfunc
    def advise(self, i: cython.int) -> cython.bint:
        self.store.budget.credit -= 2
        return i >= self.n or self.recount(i)

    @cython.cfunc
    def propagate(self) -> cython.void:
        store = self.store
        if self.advised:
            store.budget.credit -= self.arity - self.n
        else:
            for i in range(self.n):
                self.recount(i)
        full: u64 = 0
        needed: u64 = 0
        for k in range(self.arity - self.n):
            a, total = self.indexes[k], self.vars[self.n + k]
            store.set_bounds(total, self.certain[a], self.possible[a])
            if self.certain[a] < self.possible[a]:
                full |= bit(a) if total.max == self.certain[a] else 0
                needed |= bit(a) if total.min == self.possible[a] else 0
        if full | needed:
            store.budget.credit -= self.advised * self.n
            for i in range(self.n):
                word: u64 = self.seen[i]
                if popcount(word & needed) > 1:
                    store.fail()
                elif word & (word - 1):
                    kept: u64 = (word & needed if word & needed else word) & ~full
                    store.keep(self.vars[i], cython.address(kept))

    @cython.cfunc
    def explain(self, e: Explanation) -> cython.bint:
        """Tries the value whose total was changed, or the subject's, before the others."""
        for turn in range(2):
            for k in range(self.arity - self.n):
                total, mask = self.vars[self.n + k], bit(self.indexes[k])
                own: cython.bint = total == e.subject
                own |= e.subject != cython.NULL and e.low(e.subject) == value_at(self.vars[0], self.indexes[k])
                if own != turn and explain_count(e, self.vars, self.n, cython.NULL, cython.address(mask), total):
                    return True
        return False
