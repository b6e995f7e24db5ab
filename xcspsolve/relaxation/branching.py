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

    def __init__(self, relaxation: Relaxation) -> None:
        self.relaxation = relaxation
        self.gains = relaxation.store.arena.doubles(2 * relaxation.count + 2)
        self.tries = relaxation.store.arena.doubles(2 * relaxation.count + 2)
        self.pending = -1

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
        best: cython.int = -1
        best_score: cython.double = -2
        relaxation.store.budget.credit -= relaxation.count
        for j in range(relaxation.count):
            column = relaxation.columns + j
            low, high = low_of(column), high_of(column)
            if low == high or column.op == FREE or column.x == relaxation.objective:
                continue
            if not low - FRACTION <= column.primal <= high + FRACTION or (column.op == EQ and not column.x.words):
                continue
            part: cython.double = column.primal - floor(column.primal)
            score: cython.double = -1.0 if column.primal < low + 0.5 else -0.5
            if FRACTION < part < 1 - FRACTION:
                score = max(part * self.estimate(2 * j), 1e-9) * max((1 - part) * self.estimate(2 * j + 1), 1e-9)
                # A wide variable is mostly a total of narrow ones, which decide it.
                score *= 1 if high - low == 1 else 1e-6
            if score > best_score:
                best, best_score = j, score
        if best < 0:
            return False
        column = relaxation.columns + best
        if best_score < 0:
            self.settle(column, decision)
            return True
        below: i64 = min(max(llround(floor(column.primal)), low_of(column)), high_of(column) - 1)
        up: cython.bint = column.primal - below > (0.5 if column.op == VALUE else 0.3)
        self.split(column, below, up, decision)
        self.pending, self.level, self.before = 2 * best + up, relaxation.store.level, relaxation.cost
        self.distance = max(below + 1 - column.primal if up else column.primal - below, FRACTION)
        return True

    @cython.cfunc
    def settle(self, column: p_Column, decision: p_Literal) -> cython.void:
        value: i64 = min(max(llround(column.primal), low_of(column)), high_of(column))
        up: cython.bint = value > low_of(column)
        self.split(column, value - up, up, decision)

    @cython.cfunc
    def split(self, column: p_Column, below: i64, up: cython.bint, decision: p_Literal) -> cython.void:
        decision.x = column.x
        if column.op == VALUE:
            decision.op, decision.value = GT if up else LE, below
        else:
            decision.op, decision.value = column.op ^ (not up), column.value
