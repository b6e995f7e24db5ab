"""Branching on the relaxation's fractional columns, by their pseudo-costs.

Past decisions on a column predict how much the next will raise the bound (Bénichou et al., 1971). This only orders the
search, so its floats can make no answer wrong.
"""

import cython
from cython.cimports.libc.math import floor, llround
from cython.cimports.xcspsolve.engine.bits import i64
from cython.cimports.xcspsolve.engine.literal import EQ, GT, LE, p_Literal
from cython.cimports.xcspsolve.papers.search.advisor import Advisor
from cython.cimports.xcspsolve.relaxation.columns import FREE, VALUE, high_of, low_of, p_Column
from cython.cimports.xcspsolve.relaxation.relaxation import Relaxation

FRACTION = cython.declare(cython.double, 1e-4)


@cython.final
@cython.cclass
class PseudoCosts(Advisor):
    """A column's pseudo-cost, up or down, is how much such a decision has raised the bound for each unit of its move.

    At an integer point, it decides on that point's values.
    """

    relaxation: Relaxation
    gains: cython.p_double  # by column and direction; the last two are over all columns
    tries: cython.p_double
    pending: cython.int
    level: cython.int
    before: cython.double
    distance: cython.double
    # The columns that were open at the integer point of a call, and how many of them are still to be looked at.
    open_columns: cython.p_int
    left: cython.int
    integer_call: i64

    def __init__(self, relaxation: Relaxation) -> None:
        self.relaxation = relaxation
        self.gains = relaxation.store.arena.doubles(2 * relaxation.count + 2)
        self.tries = relaxation.store.arena.doubles(2 * relaxation.count + 2)
        self.open_columns = relaxation.store.arena.ints(relaxation.count)
        self.pending, self.left, self.integer_call = -1, 0, -1

    @cython.cfunc
    def estimate(self, side: cython.int) -> cython.double:
        overall: cython.int = 2 * self.relaxation.count + (side & 1)
        mean: cython.double = (self.gains[overall] + 1e-6) / (self.tries[overall] + 1)
        return (self.gains[side] + 0.5 * mean) / (self.tries[side] + 0.5)

    @cython.cfunc
    def learn(self) -> cython.void:
        """A decision that failed counts as twice what was expected of it."""
        relaxation, side = self.relaxation, self.pending
        gain: cython.double = max(relaxation.cost - self.before, 0) / self.distance
        if relaxation.store.level != self.level + 1:
            gain = min(2 * self.estimate(side), max(relaxation.cutoff() - self.before, 0) / self.distance, 1e30)
        for at in (side, 2 * relaxation.count + (side & 1)):
            self.gains[at] += gain
            self.tries[at] += 1
        self.pending = -1

    @cython.cfunc
    def propose(self, decision: p_Literal) -> cython.bint:
        relaxation = self.relaxation
        if relaxation.entailed:
            return False
        if self.pending >= 0:
            self.learn()
        if relaxation.solved == relaxation.calls == self.integer_call and self.settle_next(decision):
            return True
        best: cython.int = -1
        best_score: cython.double = 0
        relaxation.store.budget.credit -= relaxation.count >> 1
        for j in range(relaxation.count):
            column = relaxation.columns + j
            part: cython.double = column.primal - floor(column.primal)
            if FRACTION < part < 1 - FRACTION and self.is_open(column):
                score = max(part * self.estimate(2 * j), 1e-9) * max((1 - part) * self.estimate(2 * j + 1), 1e-9)
                # A wide variable is mostly a total of narrow ones, which decide it.
                score *= 1 if high_of(column) - low_of(column) == 1 else 1e-6
                if score > best_score:
                    best, best_score = j, score
        if best < 0:
            self.list_open_columns()
            return self.settle_next(decision)
        column = relaxation.columns + best
        below: i64 = min(max(llround(floor(column.primal)), low_of(column)), high_of(column) - 1)
        up: cython.bint = column.primal - below > (0.5 if column.op == VALUE else 0.3)
        self.split(column, below, up, decision)
        self.pending, self.level, self.before = 2 * best + up, relaxation.store.level, relaxation.cost
        self.distance = max(below + 1 - column.primal if up else column.primal - below, FRACTION)
        return True

    @cython.cfunc
    def is_open(self, column: p_Column) -> cython.bint:
        """Whether a decision on it is possible, and the point is within its bounds."""
        low, high = low_of(column), high_of(column)
        if low == high or column.op == FREE or column.x == self.relaxation.objective:
            return False
        return low - FRACTION <= column.primal <= high + FRACTION and (column.op != EQ or column.x.words)

    @cython.cfunc
    def list_open_columns(self) -> cython.void:
        """Those above their lower bounds come last, and so are decided first."""
        relaxation = self.relaxation
        self.left, self.integer_call = 0, relaxation.calls
        for raised in range(2):
            for j in range(relaxation.count - 1, -1, -1):
                column = relaxation.columns + j
                if self.is_open(column) and (column.primal >= low_of(column) + 0.5) == raised:
                    self.open_columns[self.left] = j
                    self.left += 1
        relaxation.store.budget.credit -= relaxation.count

    @cython.cfunc
    def settle_next(self, decision: p_Literal) -> cython.bint:
        while self.left and not self.is_open(self.relaxation.columns + self.open_columns[self.left - 1]):
            self.left -= 1
        if not self.left:
            return False
        column = self.relaxation.columns + self.open_columns[self.left - 1]
        value: i64 = min(max(llround(column.primal), low_of(column)), high_of(column))
        up: cython.bint = value > low_of(column)
        self.split(column, value - up, up, decision)
        return True

    @cython.cfunc
    def split(self, column: p_Column, below: i64, up: cython.bint, decision: p_Literal) -> cython.void:
        decision.x = column.x
        if column.op == VALUE:
            decision.op, decision.value = GT if up else LE, below
        else:
            decision.op, decision.value = column.op ^ (not up), column.value
