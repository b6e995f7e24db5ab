"""Which decision to take on a variable."""

from collections.abc import Iterable

import cython
from cython.cimports.xcspsolve.network.bits import i64, p_i64
from cython.cimports.xcspsolve.network.domain import contains, p_Dom
from cython.cimports.xcspsolve.network.literal import EQ, GT, LE, p_Literal
from cython.cimports.xcspsolve.network.store import Store


@cython.final
@cython.cclass
class ValueOrder:
    """The smallest value, or the greatest for a `rising` variable. If `guided`, the best solution's comes first.

    An interval is halved instead, so that no search takes a step per value.
    """

    def __init__(self, store: Store, rising: Iterable[int] = (), guided: bool = False) -> None:
        self.rising = store.arena.ints(store.n)
        for x in rising:
            self.rising[store.find(x).id] = True
        self.guided = guided
        self.forgetful = self.reversed = False
        self.guide = cython.NULL

    @cython.cfunc
    def follow(self, solution: p_i64) -> cython.void:
        if self.guided:
            self.guide = solution

    @cython.cfunc
    def choose(self, x: p_Dom, decision: p_Literal) -> cython.void:
        wanted: i64 = x.max if self.rising[x.id] != (self.reversed and x.words > 0) else x.min
        known: cython.bint = self.guide and not self.forgetful and contains(x, self.guide[x.id])
        if known:
            wanted = self.guide[x.id]
        decision.x = x
        decision.op = EQ
        decision.value = wanted
        if x.words or x.size <= 2:
            return
        if known and wanted != x.min and wanted != x.max:
            decision.op = LE
            return
        decision.op = LE if wanted == x.min else GT
        decision.value = x.min + ((x.size - 1) >> 1)
