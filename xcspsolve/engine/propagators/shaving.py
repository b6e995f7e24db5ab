"""A condition that 64 bits cannot evaluate.

Interval arithmetic in Python's integers says whether the condition may hold within given bounds. Bisection finds how
much of each end of each domain it rules out. The test is exact once every variable is fixed, so no solution is lost and
no other assignment passes.
"""

from collections.abc import Callable, Sequence

import cython
from cython.cimports.xcspsolve.engine.domain import ON_BOUNDS
from cython.cimports.xcspsolve.engine.explanation import Explanation
from cython.cimports.xcspsolve.engine.propagator import COSTLY, Propagator
from cython.cimports.xcspsolve.engine.store import Store
from cython.cimports.xcspsolve.runtime.interruption import interrupt

from xcspsolve.errors import Stopped


@cython.final
@cython.cclass
class Shaving(Propagator):
    """Cuts from each end of each domain the values for which `may_hold`, given the bounds of the scope, says no."""

    may_hold: Callable[[list[tuple[int, int]]], bool]

    def __init__(self, store: Store, scope: Sequence[int], may_hold: Callable[[list[tuple[int, int]]], bool]) -> None:
        Propagator.__init__(self, store, scope, ON_BOUNDS, COSTLY)
        self.may_hold = may_hold

    @cython.cfunc
    def propagate(self) -> cython.void:
        try:
            self.shave()
        except Stopped:
            pass
        except BaseException as error:
            interrupt(self.store.budget, error)

    def shave(self) -> None:
        box = [(self.vars[i].min, self.vars[i].max) for i in range(self.arity)]
        if not self.may_hold(box):
            self.store.fail()
            return
        for i in range(self.arity):
            self.store.budget.check()
            low, high = box[i]
            low += self.refuted(box, i, low, high, 1)
            high -= self.refuted(box, i, high, low, -1)
            box[i] = low, high
            self.store.set_bounds(self.vars[i], low, high)

    def refuted(self, box: list, i: cython.int, near: object, far: object, step: object) -> object:
        """How many values of vars[i] can go, from the bound `near` on. The step doubles, then halves."""
        count, size, width, growing = 0, abs(far - near), 1, True  # type: ignore[operator]
        while width and count < size:
            width = min(width, size - count)
            box[i] = tuple(sorted([near + step * count, near + step * (count + width - 1)]))  # type: ignore[operator]
            growing &= (gone := not self.may_hold(box))
            count += width * gone
            width = 2 * width if growing else width // 2
        return count

    @cython.cfunc
    def explain(self, e: Explanation) -> cython.bint:
        return e.by_bounds(self.vars, self.arity)
