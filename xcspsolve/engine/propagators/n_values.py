"""The number of different values, on domains of any width.

Variables whose intervals are disjoint take different values, so a set of such intervals, picked greedily by their ends,
bounds the number from below. Only bounds are read, so the cost does not depend on the width of the domains.
"""

from collections.abc import Sequence

import cython
from cython.cimports.libc.stdlib import qsort
from cython.cimports.xcspsolve.engine.bits import HUGE, i64, p_i64
from cython.cimports.xcspsolve.engine.domain import ON_BOUNDS, p_Dom, pp_Dom
from cython.cimports.xcspsolve.engine.explanation import Explanation
from cython.cimports.xcspsolve.engine.propagator import MODERATE, Propagator
from cython.cimports.xcspsolve.engine.store import Store

from xcspsolve.model.domain import Domain


@cython.cfunc
@cython.nogil
def by_max(a: cython.p_const_void, b: cython.p_const_void) -> cython.int:
    first, second = cython.cast(pp_Dom, a)[0].max, cython.cast(pp_Dom, b)[0].max
    return (first > second) - (first < second)


@cython.cfunc
def first_from(values: p_i64, count: cython.int, v: i64) -> cython.int:
    """The position of the first of the sorted values that is at least v."""
    low: cython.int = 0
    while low < count:
        middle: cython.int = (low + count) >> 1
        if values[middle] < v:
            low = middle + 1
        else:
            count = middle
    return low


@cython.final
@cython.cclass
class NValuesOnBounds(Propagator):
    """`total` is at least a greedy set of disjoint intervals, and at most the values taken and the unfixed variables.

    When no new value is allowed, each bound moves to one that is taken or excepted. When each unfixed variable must
    bring one, each bound moves off those.
    """

    order: pp_Dom
    taken: p_i64
    lows: p_i64  # of the excepted ranges
    highs: p_i64
    ranges: cython.int

    def __init__(self, store: Store, xs: Sequence[int], excepted: Domain, total: int) -> None:
        Propagator.__init__(self, store, [*xs, total], ON_BOUNDS, MODERATE)
        self.order = cython.cast(pp_Dom, store.arena.allocate(len(xs), cython.sizeof(p_Dom)))
        for i in range(self.arity - 1):
            self.order[i] = self.vars[i]
        self.taken = store.arena.longs(len(xs))
        self.ranges = len(excepted.ranges)
        self.lows = store.arena.long_array([low for low, _ in excepted.ranges])
        self.highs = store.arena.long_array([high for _, high in excepted.ranges])

    @cython.cfunc
    def sort(self) -> cython.void:
        """By insertion while the order of the last call nearly holds."""
        order, n = self.order, self.arity - 1
        moves: i64 = 8 * n
        for i in range(1, n):
            x, j = order[i], i
            while j and order[j - 1].max > x.max:
                order[j] = order[j - 1]
                j -= 1
            order[j] = x
            moves -= i - j
            if moves < 0:
                qsort(order, n, cython.sizeof(p_Dom), by_max)
                return

    @cython.cfunc
    def excepted_from(self, v: i64) -> i64:
        k = first_from(self.highs, self.ranges, v)
        return max(self.lows[k], v) if k < self.ranges else HUGE

    @cython.cfunc
    def propagate(self) -> cython.void:
        store, taken, total = self.store, self.taken, self.vars[self.arity - 1]
        self.sort()
        count: cython.int = 0
        least: cython.int = 0
        unfixed: cython.int = 0
        reached: i64 = -HUGE
        for i in range(self.arity - 1):
            x = self.order[i]
            unfixed += x.size > 1
            if self.excepted_from(x.min) <= x.max:
                continue
            if x.min > reached:
                least += 1
                reached = x.max
            if x.size == 1 and (not count or taken[count - 1] != x.min):
                taken[count] = x.min
                count += 1
        store.set_bounds(total, max(least, count), count + unfixed)
        closed: cython.bint = total.max == count
        full: cython.bint = total.min == count + unfixed
        if closed or full:
            for i in range(self.arity - 1):
                x = self.order[i]
                if x.size == 1:
                    continue
                above, below = first_from(taken, count, x.min), first_from(taken, count, x.max + 1) - 1
                low: i64 = taken[above] if above < count else HUGE
                high: i64 = taken[below] if below >= 0 else -HUGE
                if closed:
                    k = first_from(self.lows, self.ranges, x.max + 1) - 1
                    high = max(high, min(self.highs[k], x.max)) if k >= 0 else high
                    store.set_bounds(x, min(low, self.excepted_from(x.min)), high)
                else:
                    store.set_bounds(x, x.min + (low == x.min), x.max - (high == x.max))

    @cython.cfunc
    def explain(self, e: Explanation) -> cython.bint:
        """Too many intervals are disjoint, if those that the last call met in order show it."""
        total = self.vars[self.arity - 1]
        first: i64 = e.causes.size
        count: cython.int = 0
        reached: i64 = -HUGE
        for i in range(self.arity - 1):
            x = self.order[i]
            low, high = e.low(x), e.high(x)
            if low > reached and self.excepted_from(low) > high and count <= e.high(total):
                e.at_least(x, low if self.ranges else reached + 1)
                e.at_most(x, high)
                count, reached = count + 1, high
        if count > e.high(total):
            e.at_most(total, count - 1)
            return True
        e.causes.size = first
        return e.by_bounds(self.vars, self.arity)
