"""Domain consistency on x + y = z where each domain fits in a word. One check is one word tested.

Shifting the word of y by a value of x gives all the sums that this value takes part in. Those that z still has support
it, and shifted back they are the values of y that it supports. So one pass over x filters all three variables, and
nothing is kept between calls. The relation is recognised in its bitmap, by the indexes of the values, so it does not
matter how the file wrote it.
"""

from collections.abc import Sequence
from typing import NamedTuple

import cython
from cython.cimports.xcspsolve.engine.bits import ONES, ctz, i64, p_u64, popcount, test_bit, u64
from cython.cimports.xcspsolve.engine.domain import ON_ANY
from cython.cimports.xcspsolve.engine.explanation import Explanation
from cython.cimports.xcspsolve.engine.propagator import CHEAP, Propagator
from cython.cimports.xcspsolve.engine.relation import Bitmap
from cython.cimports.xcspsolve.engine.store import Store


class Sum(NamedTuple):
    """A ternary relation in which the index at the position `total` is the other two indexes plus the `offset`."""

    total: int
    offset: int


@cython.cfunc
def is_sum_at(bitmap: Bitmap, total: cython.int, offset: cython.p_int) -> cython.bint:
    """Whether it allows just the tuples whose index at `total` is the other two plus one offset, which is then set."""
    i, j = (total + 1) % 3, (total + 2) % 3
    # The first pass takes the offset from an allowed tuple, and the second tests every tuple against it.
    for testing in range(2):
        for a in range(bitmap.doms[i].count):
            for b in range(bitmap.doms[j].count):
                row: i64 = a * bitmap.strides[i] + b * bitmap.strides[j]
                for c in range(bitmap.doms[total].count):
                    allowed: cython.bint = test_bit(bitmap.bits, row + c * bitmap.strides[total]) != 0
                    if testing and allowed != (c == a + b + offset[0]):
                        return False
                    if allowed:
                        offset[0] = c - a - b
    return True


def as_sum(bitmap: Bitmap) -> Sum | None:
    offset: cython.int = 0
    for total in range(3):
        if is_sum_at(bitmap, total, cython.address(offset)):
            return Sum(total, offset)
    return None


@cython.cfunc
@cython.inline
def shifted(word: u64, by: cython.int) -> u64:
    return 0 if by <= -64 or by >= 64 else word << by if by >= 0 else word >> -by


@cython.cfunc
@cython.inline
def keep_supported(words: p_u64, offset: cython.int) -> cython.int:
    """Narrows the words of the two terms and the total to their supported values. Returns the checks made."""
    fewer: cython.int = popcount(words[1]) < popcount(words[0])
    left, other, total = words[fewer], words[1 - fewer], words[2]
    checks: cython.int = popcount(left)
    own: u64 = 0
    others: u64 = 0
    totals: u64 = 0
    while left:
        by: cython.int = ctz(left) + offset
        sums = shifted(other, by) & total
        own |= left & -left if sums else 0
        others |= shifted(sums, -by)
        totals |= sums
        left &= left - 1
    words[fewer], words[1 - fewer], words[2] = own, others, totals
    return checks


@cython.final
@cython.cclass
class TernarySum(Propagator):
    """The total is the last of its variables."""

    offset: cython.int

    def __init__(self, store: Store, scope: Sequence[int], relation: Sum) -> None:
        self.attach(store, [scope[(relation.total + k) % 3] for k in (1, 2, 3)], ON_ANY, CHEAP)
        self.idempotent, self.offset = True, relation.offset

    @cython.cfunc
    def propagate(self) -> cython.void:
        kept = cython.declare(u64[3])
        for i in range(3):
            kept[i] = self.vars[i].word
        checks = keep_supported(kept, self.offset)
        self.store.checks += checks
        self.store.budget.credit -= checks >> 3
        for i in range(3):
            if kept[i] != self.vars[i].word and not self.store.failed:
                self.store.set_word(self.vars[i], kept[i])
        if popcount(kept[0]) + popcount(kept[1]) == 2:
            self.entail()

    @cython.cfunc
    def explain(self, e: Explanation) -> cython.bint:
        """Each variable in turn takes back the values that would have no support, and the rest are cited."""
        view = cython.declare(u64[3])
        trial = cython.declare(u64[3])
        for i in range(3):
            e.values(self.vars[i], view + i)
        for i in range(3):
            x = self.vars[i]
            if x != e.assumed:
                for k in range(3):
                    trial[k] = e.at_root(x)[0] if k == i else view[k]
                self.store.budget.credit -= 1 + (keep_supported(trial, self.offset) >> 2)
                view[i] |= e.at_root(x)[0] & ~trial[i]
            e.lacks(x, view + i, ONES)
        return True
