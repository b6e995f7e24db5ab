"""An odd or an even number of 0/1 variables are 1.

Nothing follows while two of them are unfixed, and the last one is then decided by the others. As clauses, this would
take exponentially many, or a chain of auxiliary variables.
"""

from collections.abc import Sequence

import cython
from cython.cimports.xcspsolve.engine.domain import ON_FIX
from cython.cimports.xcspsolve.engine.explanation import Explanation
from cython.cimports.xcspsolve.engine.literal import EQ
from cython.cimports.xcspsolve.engine.propagator import AT_ONCE, Propagator
from cython.cimports.xcspsolve.engine.store import Store


@cython.final
@cython.cclass
class Parity(Propagator):
    """The sum of the distinct xs is `odd`, or even. Domain consistent."""

    odd: cython.int

    def __init__(self, store: Store, xs: Sequence[int], odd: int) -> None:
        self.attach(store, list(xs), ON_FIX, AT_ONCE)
        self.odd, self.idempotent = odd, True

    @cython.cfunc
    def propagate(self) -> cython.void:
        xs, owed = self.vars, self.odd
        unfixed: cython.int = 0
        for i in range(self.arity):
            if xs[i].size == 1:
                owed ^= xs[i].min
                continue
            # Keeping the unfixed variables in front makes the next visit short.
            xs[i], xs[unfixed] = xs[unfixed], xs[i]
            unfixed += 1
            if unfixed == 2:
                self.store.budget.credit += self.arity - i - 1
                return
        if unfixed:
            self.store.assign(xs[0], owed)
        elif owed:
            self.store.fail()

    @cython.cfunc
    def explain(self, e: Explanation) -> cython.bint:
        for i in range(self.arity):
            x = self.vars[i]
            if e.low(x) != e.high(x):
                return False
            e.because(x, EQ, e.low(x))
        return True
