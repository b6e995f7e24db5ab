"""The linear relaxation as a propagator. It enforces, in integers, the sum of rows that the simplex suggests.

Any sum of rows with multipliers of the right signs is a valid inequality, however the multipliers were found. So the
simplex may be as inexact as it likes: its duals are rounded to integers, and the sum is taken exactly. A poor answer
only weakens the inference. This is the safe bounding of Neumaier and Shcherbina (2004), with integers in place of
directed rounding.
"""

from typing import Any

import cython
from cython.cimports.libc.math import INFINITY
from cython.cimports.libc.stdlib import qsort
from cython.cimports.xcspsolve.engine.arena import push, reserve
from cython.cimports.xcspsolve.engine.bits import i64
from cython.cimports.xcspsolve.engine.domain import ON_ANY
from cython.cimports.xcspsolve.engine.explanation import Explanation
from cython.cimports.xcspsolve.engine.literal import GT, Literal
from cython.cimports.xcspsolve.engine.propagator import COSTLY, Propagator
from cython.cimports.xcspsolve.engine.store import Store, set_long
from cython.cimports.xcspsolve.relaxation.columns import FREE, VALUE, Column, Term, high_of, low_of, p_Column, p_Term
from cython.cimports.xcspsolve.relaxation.rows import Rows, p_Header
from cython.cimports.xcspsolve.relaxation.sparse import floats_of
from cython.cimports.xcspsolve.runtime.budget import spend
from cython.cimports.xcspsolve.runtime.interruption import interrupt

from xcspsolve.relaxation.families import Families
from xcspsolve.relaxation.simplex import FAILED, INFEASIBLE, OPTIMAL, Simplex

# In one propagation, violated rows are brought in this many times at most.
ROUNDS = 3
TOLERANCE = cython.declare(cython.double, 1e-6)


@cython.cfunc
@cython.nogil
def smaller_first(a: cython.p_const_void, b: cython.p_const_void) -> cython.int:
    first, second = cython.cast(p_Term, a), cython.cast(p_Term, b)
    return (first.a > second.a) - (first.a < second.a) or (first.column > second.column) * 2 - 1


@cython.final
@cython.cclass
class Relaxation(Propagator):
    """That one inequality gives the bound, fixes columns by their reduced costs, and shows infeasibility.

    It minimises `sign` times the `objective`. With no objective, it only looks for infeasibility.
    """

    def __init__(self, store: Store, program: Any, objective: int | None, sign: int) -> None:
        scope = list(dict.fromkeys([column.x for column in program.columns if column.op != FREE]))
        Propagator.__init__(self, store, scope, ON_ANY, COSTLY)
        self.count, self.advised = len(program.columns), True
        # The columns of each variable are a list. Entry i starts that of vars[i], and entry arity + j follows column j.
        self.next_column = store.arena.int_array([-1] * (self.arity + self.count))
        places = {x: i for i, x in enumerate(scope)}
        self.columns = cython.cast(p_Column, store.arena.allocate(self.count, cython.sizeof(Column)))
        self.objective = cython.NULL if objective is None else store.find(objective)
        self.sign = sign
        for j in range(self.count):
            column = self.columns + j
            x, column.op, column.value, column.root_low, column.root_high = program.columns[j]
            column.x = cython.NULL if x < 0 else store.find(x)
            if column.op != FREE:
                i: cython.int = places[x]
                self.next_column[self.arity + j], self.next_column[i] = self.next_column[i], j
            column.given_low, column.given_high, column.cost = (
                column.root_low,
                column.root_high,
                program.costs.get(j, 0),
            )
        lows, highs = [column.low for column in program.columns], [column.high for column in program.columns]
        self.simplex = Simplex(lows, highs, [program.costs.get(j, 0) for j in range(self.count)], store.budget)
        self.rows = Rows(store.arena, cython.cast(cython.size_t, self.columns), program, self.simplex)
        self.families = Families(program.families, program.columns, store.budget)
        self.implied, self.gains = store.arena.stack(cython.sizeof(Term)), store.arena.stack(cython.sizeof(Term))
        self.latest = self.solved = -1
        self.end = self.calls = self.enforced_size = 0
        self.cost = 0.0
        self.on_sum: Any = None

    def switch(self, on: bool) -> None:
        """At the root."""
        self.entailed = not on

    def wake_up(self) -> None:
        """Has the next propagation solve the program again."""
        set_long(self.store, cython.address(self.solved), -1)
        if self.arity:
            self.store.touch(self.vars[0])

    def is_solved(self) -> bool:
        return self.holds_optimum()

    def point(self) -> list[float]:
        return [self.columns[j].primal for j in range(self.count)]

    def values(self) -> dict[int, float]:
        """By variable, for those that have columns: its mean value at the last point."""
        means: dict[int, float] = {}
        for j in range(self.count):
            column = self.columns + j
            if column.op == VALUE:
                means[column.x.id] = column.primal
            elif column.op == GT and column.x.size == 2:
                means[column.x.id] = column.x.min + column.primal * (column.x.max - column.x.min)
        return means

    def bounds(self) -> list[tuple[int, int]]:
        return [(low_of(self.columns + j), high_of(self.columns + j)) for j in range(self.count)]

    @cython.cfunc
    def holds_optimum(self) -> cython.bint:
        if self.solved != self.calls:
            return False
        for j in range(self.count):
            if self.excludes_point(self.columns + j):
                return False
        return True

    @cython.cfunc
    @cython.inline
    def excludes_point(self, column: p_Column) -> cython.bint:
        is_outside: cython.bint = not low_of(column) - TOLERANCE <= column.primal <= high_of(column) + TOLERANCE
        return is_outside and column.x != self.objective

    @cython.cfunc
    def advise(self, i: cython.int) -> cython.bint:
        """While the point stays, only a narrower objective lets its inequality infer more. A little is ignored."""
        if self.solved != self.calls:
            return True
        if self.vars[i] == self.objective:
            return self.objective.size <= self.enforced_size - 1 - (self.enforced_size >> 3)
        j = self.next_column[i]
        while j >= 0 and not self.excludes_point(self.columns + j):
            j = self.next_column[self.arity + j]
        return j >= 0

    @cython.cfunc
    def propagate(self) -> cython.void:
        """The last inequality is tried first. If it changes a domain, cheaper propagators get their turn."""
        before = self.store.time
        self.store.budget.credit -= self.count >> 1
        self.enforce()
        if self.store.failed or self.store.time != before or self.holds_optimum():
            return
        try:
            self.solve()
        except MemoryError:
            self.store.budget.exhaust_memory()
        except BaseException as error:
            interrupt(self.store.budget, error)

    def solve(self) -> None:
        store, simplex, rows = self.store, self.simplex, self.rows
        self.give_bounds()
        for attempt in range(ROUNDS):
            self.calls += 1
            outcome = simplex.solve(self.cutoff())
            if spend(store.budget, 300 + 2 * self.count) or outcome == FAILED:
                return
            primal, prices = (None, simplex.ray()) if outcome == INFEASIBLE else simplex.solution()
            if primal is not None:
                self.take(floats_of(primal))
            if rows.add_up(floats_of(prices), simplex.unit, outcome != INFEASIBLE):
                self.keep_sum()
                self.enforce()
            if store.failed or outcome != OPTIMAL:
                return
            if rows.activate_violated():
                continue
            # The cuts of the root are left to its own rounds.
            seeks_cuts = store.level and attempt < ROUNDS - 1 and self.families.are_due()
            if not (seeks_cuts and self.families.add_cuts(rows, self.point())):
                set_long(store, cython.address(self.solved), self.calls)
                return

    def give_bounds(self) -> None:
        """Not the objective's: the program then stays feasible, and its prices say why a cost is too high."""
        changed, lows, highs = [], [], []
        for j in range(self.count):
            column = self.columns + j
            low, high = low_of(column), high_of(column)
            if (low != column.given_low or high != column.given_high) and column.x != self.objective:
                column.given_low, column.given_high = low, high
                changed.append(j)
                lows.append(low)
                highs.append(high)
        if changed:
            self.simplex.set_bounds(changed, lows, highs)

    @cython.cfunc
    def take(self, primal: cython.p_double) -> cython.void:
        self.cost = 0
        for j in range(self.count):
            self.columns[j].primal = primal[j]
            self.cost += self.columns[j].cost * self.columns[j].primal

    @cython.cfunc
    def cutoff(self) -> cython.double:
        """A `cost` from which the objective is out of its domain."""
        z = self.objective
        if not z or self.rows.definition < 0:
            return INFINITY
        most: cython.double = z.max if self.sign > 0 else -z.min
        most -= cython.cast(p_Header, self.rows.headers.items)[self.rows.definition].low
        return most + 0.5 + TOLERANCE * abs(most)

    def keep_sum(self) -> None:
        """Until the search backtracks, since an explanation may ask for it."""
        store, sums = self.store, self.rows.sums
        start: i64 = self.end if store.level else 0
        if self.on_sum is not None:
            self.on_sum(start)
        self.implied.size = start
        if not reserve(store.arena, self.implied, self.count + 1):
            return
        header = cython.cast(p_Term, self.implied.items) + start
        header.column, header.a = 0, self.rows.bound
        for j in range(self.count):
            if sums[j] and self.columns[j].op == FREE:
                header.a -= max(sums[j], 0)
            elif sums[j]:
                header.column += 1
                header[header.column].column, header[header.column].a = j, sums[j]
        self.implied.size += header.column + 1
        set_long(store, cython.address(self.latest), start)
        set_long(store, cython.address(self.end), self.implied.size)

    @cython.cfunc
    def enforce(self) -> cython.void:
        """Bounds consistency on Σ a·column ≥ bound."""
        if self.latest < 0:
            return
        store = self.store
        header = cython.cast(p_Term, self.implied.items) + self.latest
        slack: i64 = -header.a
        for k in range(1, header.column + 1):
            column, a = self.columns + header[k].column, header[k].a
            slack += a * (high_of(column) if a > 0 else low_of(column))
        store.note = self.latest
        if self.objective:
            set_long(store, cython.address(self.enforced_size), self.objective.size)
        if slack < 0:
            store.fail()
        for k in range(1, header.column + 1):
            column, a = self.columns + header[k].column, header[k].a
            low, high = low_of(column), high_of(column)
            if store.failed or abs(a) * (high - low) <= slack:
                continue
            if column.op != VALUE:
                store.impose(column.x, column.op ^ (a < 0), column.value)
            elif a > 0:
                store.set_min(column.x, high - slack // a)
            else:
                store.set_max(column.x, low + slack // -a)

    @cython.cfunc
    def explain(self, e: Explanation) -> cython.bint:
        """The slack spares the columns that have lost least, then weakens the bounds of the others."""
        header = cython.cast(p_Term, self.implied.items) + e.note
        literal = cython.declare(Literal)
        slack: i64 = header.a - 1
        self.gains.size = 0
        self.store.budget.credit -= 2 * header.column
        for k in range(1, header.column + 1):
            column, a = self.columns + header[k].column, header[k].a
            x = literal.x = column.x
            literal.op, literal.value = column.op, column.value
            if column.op == VALUE:
                bound: i64 = e.high(x) if a > 0 else e.low(x)
                free: i64 = e.root_high(x) if a > 0 else e.root_low(x)
            else:
                free = a > 0
                bound = free ^ e.holds(cython.address(literal), a < 0)
            slack -= a * bound
            if bound != free:
                gain = cython.cast(p_Term, push(self.store.arena, self.gains))
                gain.column, gain.a = k, a * (free - bound) if x != e.assumed else -1
        if slack < 0:
            return False
        gains = cython.cast(p_Term, self.gains.items)
        qsort(gains, self.gains.size, cython.sizeof(Term), smaller_first)
        for i in range(self.gains.size):
            column, a = self.columns + header[gains[i].column].column, header[gains[i].column].a
            if 0 <= gains[i].a <= slack:
                slack -= gains[i].a
            elif column.op != VALUE:
                e.because(column.x, column.op ^ (a > 0), column.value)
            else:
                steps: i64 = slack // abs(a) if gains[i].a > 0 else 0
                slack -= steps * abs(a)
                if a > 0:
                    e.at_most(column.x, e.high(column.x) + steps)
                else:
                    e.at_least(column.x, e.low(column.x) - steps)
        return True
