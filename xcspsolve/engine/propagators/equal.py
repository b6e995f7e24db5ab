"""Equality of two variables, up to a constant.

Each keeps only the values that the other has, a word of values at a time where both started as ranges. A disequality
waits until one of them is fixed. With a head, the head is set when the domains no longer meet, or when both are fixed.
"""

from collections.abc import Sequence

import cython
from cython.cimports.xcspsolve.engine.arena import p_Stack
from cython.cimports.xcspsolve.engine.bits import i64, p_u64
from cython.cimports.xcspsolve.engine.domain import (
    ON_ANY,
    ON_BOUNDS,
    ON_FIX,
    contains,
    next_index,
    p_Dom,
    value_at,
    word_from,
)
from cython.cimports.xcspsolve.engine.explanation import Explanation
from cython.cimports.xcspsolve.engine.literal import EQ, is_false, is_true, p_Literal
from cython.cimports.xcspsolve.engine.propagator import AT_ONCE, Propagator
from cython.cimports.xcspsolve.engine.store import Store

from xcspsolve.engine.propagator import at_most


@cython.cfunc
def narrow_to(store: Store, x: p_Dom, y: p_Dom, k: i64, scratch: p_u64) -> cython.void:
    """Keeps in x the values of y + k."""
    store.set_bounds(x, y.min + k, y.max + k)
    if not x.words or y.size == y.max - y.min + 1:
        return
    if not x.values and not y.values:
        for w in range(x.first >> 6, (x.last >> 6) + 1):
            scratch[w] = word_from(y, x.base + 64 * w - k - y.base)
        store.keep(x, scratch)
        return
    a: cython.int = x.first
    while a >= 0:
        if not contains(y, value_at(x, a) - k):
            store.remove_index(x, a)
        a = next_index(x, a)


@cython.cfunc
def intersects(x: p_Dom, y: p_Dom, k: i64) -> cython.bint:
    """Whether x and y + k can be equal."""
    if x.max < y.min + k or x.min > y.max + k:
        return False
    if not x.words and not y.words:
        return True
    if not x.words or (y.words and y.size < x.size):
        x, y, k = y, x, -k
    if y.words and not x.values and not y.values:
        for w in range(x.first >> 6, (x.last >> 6) + 1):
            if x.bits[w] & word_from(y, x.base + 64 * w - k - y.base):
                return True
        return False
    a: cython.int = x.first
    while a >= 0 and not contains(y, value_at(x, a) - k):
        a = next_index(x, a)
    return a >= 0


@cython.final
@cython.cclass
class Equal(Propagator):
    """head ⇔ x = y + k, where the head is a literal, True or False. Domain consistent."""

    k: i64
    head: p_Literal
    truth: cython.bint
    scratch: p_u64

    def __init__(self, store: Store, x: int, y: int, k: int, head: Sequence[int] | bool = True) -> None:
        self.attach(store, [x, y] if isinstance(head, bool) else [x, y, head[0]], ON_ANY, AT_ONCE)
        self.k = k
        if isinstance(head, bool):
            self.truth = head
            self.idempotent = head and self.vars[0].words and self.vars[1].words
            if not head:
                self.events = ON_FIX if self.vars[0].words and self.vars[1].words else ON_BOUNDS
        else:
            self.head = self.new_literals([head])
        if head is not False:
            self.scratch = store.arena.words(max(self.vars[0].words, self.vars[1].words))

    @cython.cfunc
    def propagate(self) -> cython.void:
        x, y = self.vars[0], self.vars[1]
        if is_true(self.head) if self.head else self.truth:
            narrow_to(self.store, x, y, self.k, self.scratch)
            if x.size != y.size or not x.words or not y.words:
                narrow_to(self.store, y, x, -self.k, self.scratch)
        elif not self.head or is_false(self.head):
            if y.size == 1:
                self.store.remove(x, y.min + self.k)
            elif x.size == 1:
                self.store.remove(y, x.min - self.k)
        elif not intersects(x, y, self.k):
            self.conclude(self.head, False)
        elif x.size == 1 and y.size == 1:
            self.conclude(self.head, True)

    @cython.cfunc
    def explain(self, e: Explanation) -> cython.bint:
        x, y = self.vars[0], self.vars[1]
        equal: cython.bint = e.holds(self.head, True) if self.head else self.truth
        if self.head and not e.cite(self.head, equal):
            return False
        if equal:
            return e.differ(x, y, self.k)
        v = e.low(x)
        if not e.equals(x, v) or not e.equals(y, v - self.k):
            return False
        e.because(x, EQ, v)
        e.because(y, EQ, v - self.k)
        return True

    def guarded_relations(self) -> list[tuple[bool, int, int, int, int, int]]:
        x, y = self.vars[0], self.vars[1]
        if not self.head or x.words != 1 or y.words != 1 or x.values or y.values or x == y:
            return []
        is_near: cython.bint = -64 < x.base - self.k - y.base < 64
        return [(True, 0, -self.k, self.head.op, self.head.value, 0)] if is_near else []

    def linear_cases(self) -> list:
        x, y = self.vars[0].id, self.vars[1].id
        if is_true(self.head) if self.head else self.truth:
            return [[at_most(y, x, self.k), at_most(x, y, -self.k)]]
        return (
            [[at_most(y, x, self.k + 1)], [at_most(x, y, 1 - self.k)]] if not self.head or is_false(self.head) else [[]]
        )

    @cython.cfunc
    def list_differences(self, found: p_Stack) -> cython.void:
        if is_true(self.head) if self.head else self.truth:
            self.add_difference(found, self.vars[1], self.k, self.vars[0])
            self.add_difference(found, self.vars[0], -self.k, self.vars[1])

    @cython.cfunc
    def cite_difference(self, e: Explanation, x: p_Dom, y: p_Dom) -> cython.void:
        if self.head:
            e.cite(self.head, True)
