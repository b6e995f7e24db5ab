"""Domain consistency on a table that allows a good share of all tuples. One check is one word tested.

The table is a bitmap with one bit for each tuple. A support is sought by trying the values that the other variables
have left, and one word tests all those of the last variable at once. Nothing is kept between calls, so nothing has to
be restored.
"""

from collections.abc import Sequence
from math import prod

import cython
from cython.cimports.libc.string import memcpy
from cython.cimports.xcspsolve.engine.bits import bit, ctz, i64, p_i64, p_u64, u64
from cython.cimports.xcspsolve.engine.domain import ON_ANY
from cython.cimports.xcspsolve.engine.explanation import Explanation
from cython.cimports.xcspsolve.engine.propagator import CHEAP, Propagator
from cython.cimports.xcspsolve.engine.propagators.widening import explain_by_widening
from cython.cimports.xcspsolve.engine.relation import Bitmap
from cython.cimports.xcspsolve.engine.store import Store

# A row starts at any bit of a byte, and must fit in the word read from that byte.
LARGEST_DOMAIN = 56
LARGEST_ARITY = 16
MOST_CELLS = 1 << 24
# In a sparser table, a pass over the tuples finds supports sooner.
CELLS_PER_TUPLE = 32
# The same, for a table on four or more variables whose tuples Compact-Table keeps in one word.
CELLS_PER_TUPLE_OF_FEW = 8


def may_probe(sizes: list[int]) -> bool:
    """Whether a table on domains of these sizes is small enough for this propagator."""
    return len(sizes) <= LARGEST_ARITY and max(sizes) <= LARGEST_DOMAIN and prod(sizes) <= MOST_CELLS


def is_dense(arity: int, cells: int, allowed: int) -> bool:
    return cells <= allowed * (CELLS_PER_TUPLE_OF_FEW if arity > 3 and allowed <= 64 else CELLS_PER_TUPLE)


@cython.cfunc
@cython.inline
def row_at(bits: p_u64, at: i64) -> u64:
    word: u64 = 0
    memcpy(cython.address(word), cython.cast(cython.p_char, bits) + (at >> 3), 8)
    return word >> (at & 7)


@cython.final
@cython.cclass
class DenseTable(Propagator):
    """Probes the bitmap for supports, a row of the last variable at a time. Keeps no state, so nothing is trailed."""

    bitmap: Bitmap
    bits: p_u64
    strides: p_i64
    checks: i64

    def __init__(self, store: Store, scope: Sequence[int], bitmap: Bitmap) -> None:
        self.attach(store, list(scope), ON_ANY, CHEAP)
        self.idempotent = True
        self.bitmap = bitmap
        self.bits = bitmap.bits
        self.strides = bitmap.strides

    @cython.cfunc
    def propagate(self) -> cython.void:
        doubtful = cython.declare(u64[16])
        for i in range(self.arity):
            doubtful[i] = self.vars[i].word
        self.checks = 0
        if self.arity == 3:
            self.sweep(doubtful)
        else:
            self.seek_all(doubtful)
        self.store.checks += self.checks
        self.store.budget.credit -= self.checks >> 3
        unfixed: cython.int = 0
        for i in range(self.arity):
            if doubtful[i]:
                self.store.set_word(self.vars[i], self.vars[i].word ^ doubtful[i])
            unfixed += self.vars[i].size > 1
        if unfixed <= 1:
            self.entail()

    @cython.cfunc
    @cython.inline
    def sweep(self, doubtful: p_u64) -> cython.void:
        """The ternary case. Once the later variables are supported, each value of the first needs one hit."""
        xs, all_y, all_z = doubtful[0], doubtful[1], doubtful[2]
        left_x, left_y, left_z = xs, all_y, all_z
        bits, wide, narrow = self.bits, self.strides[0], self.strides[1]
        checks: i64 = 0
        while xs:
            base: i64 = ctz(xs) * wide
            ys = all_y
            reached: u64 = 0
            if left_y | left_z:
                while ys:
                    hit: u64 = row_at(bits, base + ctz(ys) * narrow) & all_z
                    left_y &= ~(ys & -ys if hit else 0)
                    reached |= hit
                    ys &= ys - 1
                    checks += 1
                left_z &= ~reached
            else:
                while ys and not reached:
                    reached = row_at(bits, base + ctz(ys) * narrow) & all_z
                    ys &= ys - 1
                    checks += 1
            left_x &= ~(xs & -xs if reached else 0)
            xs &= xs - 1
        doubtful[0], doubtful[1], doubtful[2] = left_x, left_y, left_z
        self.checks = checks

    @cython.cfunc
    def seek_all(self, doubtful: p_u64) -> cython.void:
        """A support clears all its values. Each search tries doubtful values first, so that few are needed."""
        live = cython.declare(u64[16])
        free = cython.declare(cython.int[16])
        last: cython.int = self.arity - 1
        count: cython.int = 0
        base: i64 = 0
        for i in range(self.arity):
            live[i] = doubtful[i]
            if i != last and self.vars[i].size == 1:
                base += self.vars[i].first * self.strides[i]
            elif i != last:
                free[count] = i
                count += 1
        if not count:
            doubtful[last] &= ~row_at(self.bits, base)
            self.checks = 1
        for k in range(count):
            i = free[k]
            values: u64 = doubtful[i]
            while values:
                kept = live[i]
                live[i] = values & -values
                found = self.seek(free, count, base, live, live[last], doubtful)
                live[i] = kept if found else kept ^ live[i]
                values &= values - 1
            if not live[i]:
                return
        while count and doubtful[last] and self.seek(free, count, base, live, doubtful[last], doubtful):
            pass
        for i in range(last):
            if self.vars[i].size == 1:
                doubtful[i] = 0

    @cython.cfunc
    def seek(self, free: cython.p_int, count: cython.int, base: i64, live: p_u64, wanted: u64, doubtful: p_u64) -> u64:
        """Depth first over the `free` positions, to a row that meets `wanted`."""
        i = free[0]
        stride = self.strides[i]
        first: u64 = live[i] & doubtful[i]
        second: u64 = live[i] ^ first
        while first | second:
            a = ctz(first if first else second)
            if count > 1:
                found = self.seek(free + 1, count - 1, base + a * stride, live, wanted, doubtful)
            else:
                row = row_at(self.bits, base + a * stride)
                found = row & wanted
                self.checks += 1
                if found:
                    doubtful[self.arity - 1] &= ~row
            if found:
                doubtful[i] &= ~bit(a)
                return found
            first &= ~bit(a)
            second &= ~bit(a)
        return 0

    @cython.cfunc
    def explain(self, e: Explanation) -> cython.bint:
        return explain_by_widening(e, self, self.bitmap, 1)
