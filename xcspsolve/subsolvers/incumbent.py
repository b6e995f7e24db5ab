"""The best cost so far, and what it asks of the variable that holds the objective."""

from collections.abc import Callable
from typing import Any

import cython
from cython.cimports.xcspsolve.engine.bits import HUGE, i64
from cython.cimports.xcspsolve.engine.literal import GT, LE, Literal, p_Literal
from cython.cimports.xcspsolve.engine.store import Store
from cython.cimports.xcspsolve.runtime.interruption import interrupt

# A solution that took fewer failures than this came easily.
EASY_FAILURES = cython.declare(cython.int, 100)


@cython.final
@cython.cclass
class Incumbent:
    """Works on costs, which are the variable's values times `sign`, so that less is always better.

    If `ambitious`, a streak of easy solutions makes the next decision ask for twice the last gain. Without
    that, a wide objective could improve by one at a time.
    """

    def __init__(self, store: Store, goal: Any, ambitious: bool) -> None:
        self.store = store
        self.x = store.find(goal.variable)
        self.sign = goal.sign
        self.unit, self.offset = goal.unit, goal.offset
        # Called with each better proven cost.
        self.on_bound: Callable[[int], None] | None = None
        self.ambitious = ambitious
        self.best = HUGE
        self.proven = -HUGE if store.budget.stopped else self.least()
        self.step = self.streak = 0
        self.probe_due = False

    def value(self) -> int | None:
        return None if self.best == HUGE else self.stated(self.best)

    def bound(self) -> int:
        """No solution is better than this."""
        return self.stated(min(self.proven, self.best))

    def cost_of(self, assignment: Any) -> int:
        return self.sign * assignment[self.x.id]

    def stated(self, cost: int) -> int:
        """The objective, as the file has it."""
        return self.unit * self.sign * cost + self.offset

    def most(self) -> int:
        """The greatest cost that is still wanted."""
        return min(self.best - 1, self.x.max if self.sign > 0 else -self.x.min)

    def wanted(self) -> tuple[int, int, int]:
        """The literal that says so."""
        return (self.x.id, LE, self.best - 1) if self.sign > 0 else (self.x.id, GT, -self.best)

    def aim_below(self, cost: i64) -> None:
        """Forgets the best solution, and takes this for its cost."""
        self.best, self.streak, self.probe_due = cost, 0, False

    def exclude_below(self, cost: int) -> None:
        """At the root."""
        literal = cython.declare(Literal)
        self.demand(max(min(cost, self.most() + 1), self.least()) - 1, cython.address(literal))
        self.store.make(cython.address(literal), False)

    @cython.ccall
    def improve(self, value: i64, failures: i64) -> cython.void:
        """A solution has been found, this many failures after the one before."""
        cost: i64 = self.sign * value
        self.streak = self.streak + 1 if failures < EASY_FAILURES and self.best != HUGE else 0
        self.step = 2 * min(self.best - cost, HUGE >> 2) if self.streak else 0
        self.best = cost
        self.probe_due = self.ambitious and self.streak >= 3

    def tighten(self, cost: i64) -> None:
        """Someone else has found a solution of this cost."""
        if cost < self.best:
            self.improve(self.sign * cost, EASY_FAILURES)

    @cython.cfunc
    def least(self) -> i64:
        return self.x.min if self.sign > 0 else -self.x.max

    @cython.cfunc
    def demand(self, cost: i64, literal: p_Literal) -> cython.void:
        literal.x = self.x
        literal.op = LE if self.sign > 0 else GT
        literal.value = cost if self.sign > 0 else -cost - 1

    @cython.cfunc
    def cut(self) -> cython.void:
        """Backtracking takes the bound away, so it is imposed again after each."""
        literal = cython.declare(Literal)
        if self.best != HUGE:
            self.demand(self.best - 1, cython.address(literal))
            self.store.make(cython.address(literal), True)

    @cython.ccall
    def note_root(self) -> cython.void:
        if not self.store.budget.stopped:
            self.prove(self.least())

    @cython.ccall
    def prove(self, cost: i64) -> cython.void:
        """No solution that is better than the best costs less than this."""
        if min(cost, self.best) > self.proven:
            self.proven = min(cost, self.best)
            try:
                if self.on_bound is not None:
                    self.on_bound(self.proven)
            except BaseException as error:
                interrupt(self.store.budget, error)

    @cython.cfunc
    def halve(self, decision: p_Literal) -> cython.bint:
        """Writes the decision that keeps the better half of the costs, if there is a solution to beat."""
        self.demand(self.least() + ((self.x.max - self.x.min) >> 1), decision)
        return self.best != HUGE and self.x.size > 1

    @cython.cfunc
    def probe(self, decision: p_Literal) -> cython.bint:
        """Writes the ambitious decision, if one is due and would narrow the variable."""
        if not self.probe_due:
            return False
        self.probe_due = False
        most: i64 = self.x.max if self.sign > 0 else -self.x.min
        target: i64 = max(self.best - self.step, self.least() + ((most - self.least()) >> 1))
        if target >= most:
            return False
        self.demand(target, decision)
        return True
