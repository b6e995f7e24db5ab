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
from cython.cimports.xcspsolve.engine.store import Store

from xcspsolve.engine.propagator import at_most


@cython.final
@cython.cclass
class Extremum(Propagator):
    """z = max(xs), or min(xs) by symmetry. Bounds consistent."""

    greatest: cython.bint

    def __init__(self, store: Store, xs: Sequence[int], z: int, greatest: bool) -> None:
        Propagator.__init__(self, store, [*dict.fromkeys(xs), z], ON_BOUNDS)
        self.greatest = greatest

    @cython.cfunc
    @cython.inline
    def low(self, x: p_Dom) -> i64:
        return x.min if self.greatest else -x.max

    @cython.cfunc
    @cython.inline
    def high(self, x: p_Dom) -> i64:
        return x.max if self.greatest else -x.min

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
