"""Indexing a list of variables.

A position stays while its variable shares a value with the result, and a value of the result stays while the variable
of some position has it. Each value remembers the position that last supported it. Once the index is fixed, its variable
and the result are kept equal.
"""

from collections.abc import Sequence

import cython
from cython.cimports.xcspsolve.engine.arena import p_Stack
from cython.cimports.xcspsolve.engine.bits import HUGE, bit, ctz, i64, p_u64, u64
from cython.cimports.xcspsolve.engine.domain import ON_ANY, contains, next_index, next_value, p_Dom, value_at, word_from
from cython.cimports.xcspsolve.engine.explanation import Explanation
from cython.cimports.xcspsolve.engine.literal import EQ
from cython.cimports.xcspsolve.engine.propagator import MODERATE, Propagator
from cython.cimports.xcspsolve.engine.propagators.equal import intersects, narrow_to
from cython.cimports.xcspsolve.engine.store import Store

from xcspsolve.engine.propagator import at_most


@cython.final
@cython.cclass
class Element(Propagator):
    """xs[index - start] = result, where the index is enumerated. Domain consistent on distinct variables."""

    start: i64
    count: cython.int
    residues: cython.p_int  # by value of the result: a position that can take it
    scratch: p_u64
    by_words: cython.bint  # the result and the list are enumerated, and started as ranges
    lists_differences: cython.bint

    def __init__(
        self, store: Store, xs: Sequence[int], index: int, start: int, result: int, lists_differences: bool = False
    ) -> None:
        self.lists_differences = lists_differences
        self.attach(store, [*xs, index, result], ON_ANY, MODERATE)
        self.start = start
        self.count = len(xs)
        self.residues = store.arena.ints(self.vars[self.count + 1].count)
        words: cython.int = 0
        self.by_words = True
        for i in range(self.arity):
            words = max(words, self.vars[i].words)
            if i != self.count and (self.vars[i].values or not self.vars[i].words):
                self.by_words = False
        self.scratch = store.arena.words(words)

    @cython.cfunc
    def propagate(self) -> cython.void:
        store = self.store
        index, result = self.vars[self.count], self.vars[self.count + 1]
        store.set_bounds(index, self.start, self.start + self.count - 1)
        if store.failed:
            return
        low: i64 = HUGE
        high: i64 = -HUGE
        a: cython.int = index.first
        while a >= 0:
            x = self.vars[value_at(index, a) - self.start]
            if intersects(x, result, 0):
                low = min(low, next_value(x, result.min - 1))
                high = max(high, x.max)
            else:
                store.remove_index(index, a)
            a = next_index(index, a)
        store.set_bounds(result, low, high)
        if index.size == 1:
            x = self.vars[index.min - self.start]
            narrow_to(store, x, result, 0, self.scratch)
            narrow_to(store, result, x, 0, self.scratch)
            return
        if (
            self.by_words
            and result.size > 1
            and index.size * ((result.last >> 6) - (result.first >> 6) + 1) < result.size
        ):
            self.keep_union()
            return
        b: cython.int = result.first if result.words and result.size > 1 else -1
        while b >= 0:
            v = value_at(result, b)
            if not contains(index, self.start + self.residues[b]) or not contains(self.vars[self.residues[b]], v):
                store.budget.credit -= index.size >> 1
                a = index.first
                while a >= 0 and not contains(self.vars[value_at(index, a) - self.start], v):
                    a = next_index(index, a)
                if a < 0:
                    store.remove_index(result, b)
                else:
                    self.residues[b] = value_at(index, a) - self.start
            b = next_index(result, b)

    @cython.cfunc
    def keep_union(self) -> cython.void:
        """Leaves the result the values that the variable of some position has, a word of them at a time."""
        index, result = self.vars[self.count], self.vars[self.count + 1]
        for w in range(result.first >> 6, (result.last >> 6) + 1):
            unsupported: u64 = result.bits[w]
            a: cython.int = index.first
            while a >= 0 and unsupported:
                x = self.vars[value_at(index, a) - self.start]
                unsupported &= ~word_from(x, result.base + 64 * w - x.base)
                a = next_index(index, a)
            self.scratch[w] = ~unsupported
        self.store.keep(result, self.scratch)

    @cython.cfunc
    def explain(self, e: Explanation) -> cython.bint:
        """Each position is ruled out by the index, unless it is open to it or never could give the result."""
        index, result = self.vars[self.count], self.vars[self.count + 1]
        closed = self.scratch
        e.values(index, closed)
        low: i64 = e.least if result == e.assumed else -HUGE
        high: i64 = e.most if result == e.assumed else HUGE
        self.store.budget.credit -= index.count
        for w in range(index.words):
            word: u64 = e.at_root(index)[w]
            opened: u64 = closed[w]
            closed[w] = word & ~opened
            while word:
                a: cython.int = (w << 6) + ctz(word)
                word &= word - 1
                at: i64 = value_at(index, a) - self.start
                if not 0 <= at < self.count:
                    continue
                x = self.vars[at]
                if opened & bit(a):
                    if not e.differ(x, result, 0):
                        return False
                elif e.root_low(x) > high or e.root_high(x) < low:
                    closed[w] ^= bit(a)
        e.lacks(index, closed, 0)
        return True

    @cython.cfunc
    def list_differences(self, found: p_Stack) -> cython.void:
        index, result = self.vars[self.count], self.vars[self.count + 1]
        if self.lists_differences and index.size == 1 and 0 <= index.min - self.start < self.count:
            self.add_difference(found, self.vars[index.min - self.start], 0, result)
            self.add_difference(found, result, 0, self.vars[index.min - self.start])

    @cython.cfunc
    def cite_difference(self, e: Explanation, x: p_Dom, y: p_Dom) -> cython.void:
        e.because(self.vars[self.count], EQ, self.vars[self.count].min)

    def linear_cases(self) -> list:
        *xs, index, result = self.scope()
        chosen = [x for i, x in enumerate(xs, self.start) if contains(self.vars[self.count], i)]
        return [[at_most(x, result), at_most(result, x)] for x in chosen]
