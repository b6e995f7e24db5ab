"""Which decision to take on a variable."""

from collections.abc import Callable, Iterable
from typing import Any

import cython
from cython.cimports.xcspsolve.engine.bits import i64, p_i64
from cython.cimports.xcspsolve.engine.domain import contains, next_index, p_Dom, value_at
from cython.cimports.xcspsolve.engine.literal import EQ, GT, LE, p_Literal
from cython.cimports.xcspsolve.engine.store import Store
from cython.cimports.xcspsolve.papers.search.values import CALLED, MAX, MEDIAN, MIN
from cython.cimports.xcspsolve.runtime.interruption import interrupt

_NAMES = ("auto", "min", "max", "median", "random")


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
        self.guide, self.store = cython.NULL, store

    def name(self, order: str | Callable, seed: int) -> None:
        """Takes a value of --val, or a function of a variable's number, in place of all that."""
        self.named = CALLED if callable(order) else _NAMES.index(order)
        self.function: Any = order
        self.random = (seed + 1) * 0x9E3779B97F4A7C15 % (1 << 64) | 1

    @cython.cfunc
    def named_value(self, x: p_Dom) -> i64:
        if self.named == MIN or self.named == MAX:
            return x.min if self.named == MIN else x.max
        if self.named == CALLED:
            try:
                return x.min if x.size == 1 or self.store.budget.stopped else self.function(x.id)
            except BaseException as error:
                interrupt(self.store.budget, error)
                return x.min
        self.random ^= self.random << 13
        self.random ^= self.random >> 7
        self.random ^= self.random << 17
        rank: i64 = (x.size - 1) >> 1 if self.named == MEDIAN else cython.cast(i64, self.random >> 1) % x.size
        if not x.words:
            return x.min + rank
        a: cython.int = x.first
        for _ in range(rank):
            a = next_index(x, a)
        return value_at(x, a)

    @cython.cfunc
    def follow(self, solution: p_i64) -> cython.void:
        if self.guided:
            self.guide = solution

    @cython.cfunc
    def choose(self, x: p_Dom, decision: p_Literal) -> cython.void:
        wanted: i64 = x.max if self.rising[x.id] != (self.reversed and x.words > 0) else x.min
        known: cython.bint = self.guide and not self.forgetful and contains(x, self.guide[x.id])
        if self.named:
            known, wanted = True, self.named_value(x)
        elif known:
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
