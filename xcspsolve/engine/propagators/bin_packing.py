"""Items in bins.

The load of a bin lies between the size of the items that are in it and the size of those that may be. An item that
would overfill a bin is kept out of it, and one without which a bin would stay too light is put in.
"""

from collections.abc import Sequence

import cython
from cython.cimports.xcspsolve.engine.bits import ctz, i64, p_i64, p_u64, test_bit, u64
from cython.cimports.xcspsolve.engine.domain import ON_ANY, ON_BOUNDS, index_of, next_index, value_at
from cython.cimports.xcspsolve.engine.explanation import Explanation
from cython.cimports.xcspsolve.engine.literal import EQ, GT, LE, NE
from cython.cimports.xcspsolve.engine.propagator import MODERATE, Propagator
from cython.cimports.xcspsolve.engine.store import Store, set_int, set_long
from cython.cimports.xcspsolve.engine.worklist import Worklist, enlist, new_worklist, take


@cython.cclass
class BinPacking(Propagator):
    """loads[j] is the size of the enumerated items at start + j. Each bin's sum is bounds consistent over the reals."""

    n: cython.int
    bins: cython.int
    start: i64
    sizes: p_i64
    packed: p_i64
    possible: p_i64

    def __init__(
        self, store: Store, items: Sequence[int], sizes: Sequence[int], loads: Sequence[int], start: int
    ) -> None:
        Propagator.__init__(self, store, [*items, *loads], priority=MODERATE)
        self.n = len(items)
        self.bins = len(loads)
        self.start = start
        self.sizes = store.arena.long_array(sizes)
        self.packed = store.arena.longs(self.bins)
        self.possible = store.arena.longs(self.bins)

    @cython.cfunc
    def events_of(self, i: cython.int) -> cython.int:
        return ON_ANY if i < self.n else ON_BOUNDS

    @cython.cfunc
    def propagate(self) -> cython.void:
        store, loads = self.store, self.vars + self.n
        for j in range(self.bins):
            self.packed[j] = self.possible[j] = 0
        for i in range(self.n):
            x = self.vars[i]
            store.budget.credit -= x.size
            a: cython.int = x.first
            while a >= 0:
                at: i64 = value_at(x, a) - self.start
                if 0 <= at < self.bins:
                    self.possible[at] += self.sizes[i]
                    self.packed[at] += self.sizes[i] if x.size == 1 else 0
                a = next_index(x, a)
        for j in range(self.bins):
            store.note = j
            store.set_bounds(loads[j], self.packed[j], self.possible[j])
        for i in range(self.n):
            x = self.vars[i]
            a = x.first
            while a >= 0 and x.size > 1:
                at = value_at(x, a) - self.start
                if 0 <= at < self.bins:
                    store.note = at
                    if self.packed[at] + self.sizes[i] > loads[at].max:
                        store.remove_index(x, a)
                    elif self.possible[at] - self.sizes[i] < loads[at].min:
                        store.keep_indexes(x, a, a)
                a = next_index(x, a)

    @cython.cfunc
    def explain(self, e: Explanation) -> cython.bint:
        """The noted bin holds too much, or can get too little. The slack spares what items it can."""
        load, place = self.vars[self.n + e.note], self.start + e.note
        packed: i64 = 0
        possible: i64 = 0
        for i in range(self.n):
            packed += self.sizes[i] * e.equals(self.vars[i], place)
            possible += self.sizes[i] * e.has(self.vars[i], place)
        over: cython.bint = packed > e.high(load)
        slack: i64 = packed - e.high(load) - 1 if over else e.low(load) - possible - 1
        if slack >= 0:
            for i in range(self.n):
                x = self.vars[i]
                if not e.equals(x, place) if over else e.has(x, place) or index_of(x, place) < 0:
                    continue
                if self.sizes[i] <= slack and x != e.subject:
                    slack -= self.sizes[i]
                else:
                    e.because(x, EQ if over else NE, place)
        if slack >= 0:
            e.because(load, LE if over else GT, e.high(load) + slack if over else e.low(load) - slack - 1)
        return slack >= 0


@cython.final
@cython.cclass
class LargeBinPacking(BinPacking):
    """The same filtering, with the two totals of each bin kept up to date as items lose bins.

    The items are scanned only for a bin that is within the largest size of one of its limits.
    """

    # By item: its domain as the totals have it, and whether they have it as packed.
    seen: cython.pointer[p_u64]
    is_packed: cython.p_int
    largest: i64
    changed: Worklist

    def __init__(
        self, store: Store, items: Sequence[int], sizes: Sequence[int], loads: Sequence[int], start: int
    ) -> None:
        BinPacking.__init__(self, store, items, sizes, loads, start)
        self.advised, self.largest = True, max(sizes)
        self.seen, self.is_packed = (
            cython.cast(cython.pointer[p_u64], store.arena.longs(self.n)),
            store.arena.ints(self.n),
        )
        self.changed = new_worklist(store.arena, self.bins)
        for i in range(self.n):
            x = self.vars[i]
            self.seen[i] = store.arena.words(x.words)
            for w in range(x.words):
                self.seen[i][w] = x.bits[w]
            a: cython.int = x.first
            while a >= 0:
                if 0 <= value_at(x, a) - self.start < self.bins:
                    self.possible[value_at(x, a) - self.start] += self.sizes[i]
                a = next_index(x, a)

    @cython.cfunc
    def advise(self, i: cython.int) -> cython.bint:
        store, changed, loads = self.store, cython.address(self.changed), self.vars + self.n
        if i >= self.n:
            enlist(changed, i - self.n)
            return True
        x = self.vars[i]
        for w in range(x.words):
            gone: u64 = self.seen[i][w] & ~x.bits[w]
            set_long(store, cython.cast(p_i64, self.seen[i] + w), x.bits[w])
            while gone:
                j: i64 = value_at(x, (w << 6) + ctz(gone)) - self.start
                gone &= gone - 1
                store.budget.credit -= 1
                if 0 <= j < self.bins:
                    set_long(store, self.possible + j, self.possible[j] - self.sizes[i])
                    if self.possible[j] < max(loads[j].max, loads[j].min + self.largest):
                        enlist(changed, j)
        if x.size == 1 and not self.is_packed[i]:
            set_int(store, self.is_packed + i, True)
            j = x.min - self.start
            if 0 <= j < self.bins:
                set_long(store, self.packed + j, self.packed[j] + self.sizes[i])
                enlist(changed, j)
        return changed.size > 0

    @cython.cfunc
    def propagate(self) -> cython.void:
        store = self.store
        while self.changed.size and not store.failed:
            j = take(cython.address(self.changed))
            load, store.note = self.vars[self.n + j], j
            store.set_bounds(load, self.packed[j], self.possible[j])
            if self.packed[j] + self.largest <= load.max and self.possible[j] - self.largest >= load.min:
                continue
            store.budget.credit -= self.n >> 1
            for i in range(self.n):
                x = self.vars[i]
                if x.size == 1 or (a := index_of(x, self.start + j)) < 0 or not test_bit(x.bits, a):
                    continue
                if self.packed[j] + self.sizes[i] > load.max:
                    store.remove_index(x, a)
                elif self.possible[j] - self.sizes[i] < load.min:
                    store.keep_indexes(x, a, a)
