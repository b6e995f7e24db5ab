"""A variable and a fixed set of values.

An enumerated variable loses the values outside the set once and for all. A variable that keeps only its bounds cannot,
so these propagators move a bound on whenever it lands outside the set.
"""

from collections.abc import Sequence

import cython
from cython.cimports.xcspsolve.engine.bits import HUGE, i64, p_i64
from cython.cimports.xcspsolve.engine.domain import (
    ON_ANY,
    ceil_index,
    contains,
    floor_index,
    index_of,
    next_index,
    next_value,
    p_Dom,
    value_at,
)
from cython.cimports.xcspsolve.engine.explanation import Explanation
from cython.cimports.xcspsolve.engine.literal import EQ, NE, is_false, is_true, p_Literal
from cython.cimports.xcspsolve.engine.propagator import Propagator
from cython.cimports.xcspsolve.engine.store import Store

from xcspsolve.model.domain import Domain


@cython.final
@cython.cclass
class Member(Propagator):
    """head ⇔ x is in a set; with no head, x is. Domain consistent, and keeps an interval's bounds in the set."""

    lows: p_i64
    highs: p_i64
    count: cython.int
    head: p_Literal

    def __init__(self, store: Store, x: int, values: Domain, head: Sequence[int] | None = None) -> None:
        Propagator.__init__(self, store, [x] if head is None else [x, head[0]], ON_ANY)
        self.count = len(values.ranges)
        self.lows = store.arena.long_array([low for low, _ in values.ranges])
        self.highs = store.arena.long_array([high for _, high in values.ranges])
        if head is not None:
            self.head = self.new_literals([head])

    @cython.cfunc
    def propagate(self) -> cython.void:
        x = self.vars[0]
        self.store.budget.credit -= self.count
        if not self.head or is_true(self.head):
            if not self.count:
                self.store.fail()
                return
            self.store.set_bounds(x, self.lows[0], self.highs[self.count - 1])
            for i in range(1, self.count):
                self.store.remove_range(x, self.highs[i - 1] + 1, self.lows[i] - 1)
        elif is_false(self.head):
            for i in range(self.count):
                self.store.remove_range(x, self.lows[i], self.highs[i])
        else:
            self.infer_head(x)
            return
        if x.words:
            self.entail()

    @cython.cfunc
    def infer_head(self, x: p_Dom) -> cython.void:
        inside: cython.bint = False
        outside: cython.bint = False
        v: i64 = x.min
        for i in range(self.count):
            if v > x.max:
                break
            if v < self.lows[i]:
                outside = True
                v = next_value(x, self.lows[i] - 1)
            if v <= self.highs[i] and v <= x.max:
                inside = True
                v = next_value(x, self.highs[i])
        if not inside or not (outside or v <= x.max):
            self.conclude(self.head, inside)

    @cython.cfunc
    def explain(self, e: Explanation) -> cython.bint:
        """Every value is on the wrong side: cites the two ranges beyond the bounds, and the holes in between."""
        x = self.vars[0]
        inside: cython.bint = not self.head or e.holds(self.head, True)
        if self.head and not e.cite(self.head, inside):
            return False
        low, high = e.low(x), e.high(x)
        self.store.budget.credit -= self.count
        below: i64 = -HUGE
        above: i64 = HUGE
        for i in range(self.count + (not inside)):
            start: i64 = self.lows[i] if inside else self.highs[i - 1] + 1 if i else -HUGE
            end: i64 = self.highs[i] if inside else self.lows[i] - 1 if i < self.count else HUGE
            if end < low:
                below = end
            elif start > high:
                above = min(above, start)
            elif x.words:
                below, above = low - 1 if start < low else below, high + 1 if end > high else above
                for a in range(ceil_index(x, max(start, low)), floor_index(x, min(end, high)) + 1):
                    if e.has(x, value_at(x, a)):
                        return False
                    e.because(x, NE, value_at(x, a))
            else:
                return False
        e.at_least(x, below + 1)
        e.at_most(x, above - 1)
        return True


@cython.final
@cython.cclass
class Proxy(Propagator):
    """The enumerated p equals the interval x when x is one of p's initial values, and is `other` when it is not."""

    other: i64

    def __init__(self, store: Store, x: int, p: int, other: int) -> None:
        """`other` is p's largest value."""
        Propagator.__init__(self, store, [x, p], ON_ANY)
        self.other = other

    @cython.cfunc
    def propagate(self) -> cython.void:
        x, p = self.vars[0], self.vars[1]
        store = self.store
        store.budget.credit -= p.count
        if p.max != self.other:
            store.set_bounds(p, x.min, x.max)
            store.set_bounds(x, p.min, p.max)
            return
        listed: i64 = 0
        for a in range(p.count - 1):
            v = value_at(p, a)
            if not contains(x, v):
                store.remove_index(p, a)
            elif next_index(p, a - 1) != a:
                store.remove(x, v)
            listed += contains(x, v)
        if listed == x.size:
            store.remove(p, self.other)

    @cython.cfunc
    def explain(self, e: Explanation) -> cython.bint:
        x, p = self.vars[0], self.vars[1]
        v = e.low(x)
        if e.equals(x, v) and not e.has(p, v if index_of(p, v) >= 0 else self.other):
            e.because(x, EQ, v)
            e.because(p, NE, v if index_of(p, v) >= 0 else self.other)
            return True
        if e.high(p) == self.other:
            return False
        e.because(p, NE, self.other)
        return e.differ(x, p, 0)
