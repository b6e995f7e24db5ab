"""Maximum and minimum.

The maximum lies between the greatest lower bound and the greatest upper bound, and no variable exceeds it. If only one
variable can still reach its lower bound, that one must. A minimum is the same with every value negated.
"""

from collections.abc import Sequence

import cython
from cython.cimports.xcspsolve.engine.arena import p_Stack
from cython.cimports.xcspsolve.engine.bits import HUGE, i64
from cython.cimports.xcspsolve.engine.domain import ON_BOUNDS, p_Dom
from cython.cimports.xcspsolve.engine.explanation import Explanation
from cython.cimports.xcspsolve.engine.propagator import Propagator
from cython.cimports.xcspsolve.engine.signs import cite_least, least
from cython.cimports.xcspsolve.engine.store import Store, set_int, set_long

from xcspsolve.engine.propagator import at_most


@cython.cclass
class Extremum(Propagator):
    """z = max(xs), or min(xs) by symmetry. Bounds consistent."""

    greatest: cython.bint

    def __init__(self, store: Store, xs: Sequence[int], z: int, greatest: bool) -> None:
        Propagator.__init__(self, store, [*dict.fromkeys(xs), z], ON_BOUNDS)
        self.greatest = greatest

    @cython.final
    @cython.cfunc
    @cython.inline
    def low(self, x: p_Dom) -> i64:
        return x.min if self.greatest else -x.max

    @cython.final
    @cython.cfunc
    @cython.inline
    def high(self, x: p_Dom) -> i64:
        return x.max if self.greatest else -x.min

    @cython.final
    @cython.cfunc
    @cython.inline
    def narrow(self, x: p_Dom, low: i64, high: i64) -> cython.void:
        self.store.set_bounds(x, low if self.greatest else -high, high if self.greatest else -low)

    @cython.cfunc
    def propagate(self) -> cython.void:
        z = self.vars[self.arity - 1]
        low: i64 = -HUGE
        high: i64 = -HUGE
        candidates: cython.int = 0
        candidate = z
        for i in range(self.arity - 1):
            x = self.vars[i]
            if self.high(x) > self.high(z):
                self.narrow(x, -HUGE, self.high(z))
            low = max(low, self.low(x))
            high = max(high, self.high(x))
            if self.high(x) >= self.low(z):
                candidates += 1
                candidate = x
        self.narrow(z, low, high)
        if candidates == 1:
            self.narrow(candidate, self.low(z), HUGE)

    @cython.cfunc
    def explain(self, e: Explanation) -> cython.bint:
        """Some x is beyond z, or none reaches it."""
        z, sign = self.vars[self.arity - 1], 1 if self.greatest else -1
        low, high = least(e, z, sign), -least(e, z, -sign)
        reach: i64 = -HUGE
        for i in range(self.arity - 1):
            x = self.vars[i]
            if least(e, x, sign) > high:
                high = least(e, x, sign) - 1 if x == e.assumed else high
                cite_least(e, x, sign, high + 1)
                cite_least(e, z, -sign, -high)
                return True
            reach = max(reach, -least(e, x, -sign))
        if reach >= low:
            return False
        low = low if z == e.assumed else reach + 1
        cite_least(e, z, sign, low)
        for i in range(self.arity - 1):
            cite_least(e, self.vars[i], -sign, 1 - low)
        return True

    def linear_cases(self) -> list:
        *xs, z = self.scope()
        pairs = [(x, z) if self.greatest else (z, x) for x in xs]
        ordered = [at_most(*pair) for pair in pairs]
        reach = self.low(self.vars[self.arity - 1])
        return [[*ordered, at_most(*pairs[i][::-1])] for i in range(len(xs)) if self.high(self.vars[i]) >= reach]

    @cython.cfunc
    def list_differences(self, found: p_Stack) -> cython.void:
        z = self.vars[self.arity - 1]
        for i in range(self.arity - 1):
            self.add_difference(found, self.vars[i] if self.greatest else z, 0, z if self.greatest else self.vars[i])

    @cython.cfunc
    def cite_difference(self, e: Explanation, x: p_Dom, y: p_Dom) -> cython.void:
        """It always is."""


@cython.final
@cython.cclass
class LongExtremum(Extremum):
    """The same filtering for many variables. It watches one that reaches z's upper bound, and two that reach its lower.

    A watch moves on round the list when its variable falls short. Backtracking need not restore the last two.
    """

    count: cython.int
    first: cython.int
    second: cython.int
    # These are restored: the first watch, the greatest lower bound of the xs, the upper bound that they were all given,
    # and the only one that can reach z's lower bound, or -1.
    top: cython.int
    floor: i64
    ceiling: i64
    sole: cython.int

    def __init__(self, store: Store, xs: Sequence[int], z: int, greatest: bool) -> None:
        Extremum.__init__(self, store, xs, z, greatest)
        self.advised, self.count = True, self.arity - 1
        self.floor, self.ceiling, self.sole = -HUGE, HUGE, -1

    @cython.cfunc
    def advise(self, i: cython.int) -> cython.bint:
        if i < self.count and self.low(self.vars[i]) > max(self.floor, self.low(self.vars[self.count])):
            set_long(self.store, cython.address(self.floor), self.low(self.vars[i]))
            return True
        return i == self.count or i == self.top or i == self.first or i == self.second or i == self.sole

    @cython.cfunc
    def reaching(self, bound: i64, start: cython.int, other: cython.int) -> cython.int:
        """From `start` on round the list, a variable but `other` that reaches the bound. -1 if there is none."""
        i = start
        for step in range(self.count):
            if i != other and self.high(self.vars[i]) >= bound:
                self.store.budget.credit -= step >> 2
                return i
            i = i + 1 if i + 1 < self.count else 0
        self.store.budget.credit -= self.count >> 2
        return -1

    @cython.cfunc
    def propagate(self) -> cython.void:
        z = self.vars[self.count]
        self.narrow(z, self.floor, HUGE)
        if self.high(z) < self.ceiling:
            set_long(self.store, cython.address(self.ceiling), self.high(z))
            self.store.budget.credit -= self.count >> 1
            for i in range(self.count):
                self.narrow(self.vars[i], -HUGE, self.ceiling)
        found = self.reaching(self.high(z), self.top, -1)
        if found < 0:
            found = 0
            for i in range(self.count):
                if self.high(self.vars[i]) > self.high(self.vars[found]):
                    found = i
            self.narrow(z, -HUGE, self.high(self.vars[found]))
        set_int(self.store, cython.address(self.top), found)
        if self.sole < 0 and (found := self.reaching(self.low(z), self.first, -1)) >= 0:
            self.first, self.second = found, self.first if found == self.second else self.second
            if (found := self.reaching(self.low(z), self.second, self.first)) >= 0:
                self.second = found
            else:
                set_int(self.store, cython.address(self.sole), self.first)
        if self.sole >= 0:
            self.narrow(self.vars[self.sole], self.low(z), HUGE)
