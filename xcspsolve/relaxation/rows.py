"""The rows of a relaxation: those that the simplex has, those that wait until they are violated, and their sums."""

from typing import Any

import cython
from cython.cimports.libc.math import fabs, llround, sqrt
from cython.cimports.xcspsolve.engine.arena import Arena, push
from cython.cimports.xcspsolve.engine.bits import HUGE, i64
from cython.cimports.xcspsolve.relaxation.columns import Term, p_Column, p_Term
from cython.cimports.xcspsolve.relaxation.rows import Header, p_Header

# How far outside a row, over its length, a point must be to bring it in; and how many come in at once.
VIOLATION = cython.declare(cython.double, 1e-5)
BATCH = 300


@cython.final
@cython.cclass
class Rows:
    """`pool` has every row as (low, terms, high). `active` numbers those of the simplex, in its order."""

    def __init__(self, arena: Arena, columns: cython.size_t, program: Any, simplex: Any) -> None:
        self.arena, self.simplex = arena, simplex
        self.columns, self.count = cython.cast(p_Column, columns), len(program.columns)
        self.pool: list = []
        self.active: list = []
        self.multiples: Any = None
        self.headers, self.terms = arena.stack(cython.sizeof(Header)), arena.stack(cython.sizeof(Term))
        self.sums = arena.longs(self.count)
        self.definition = -1 if program.definition is None else program.definition
        self.bound = self.room = self.summed = 0
        for row in program.rows:
            self.add(row)
        # Unless another row has the objective's column, the simplex has no use for its definition.
        shared = [j for j in self.pool[self.definition][1] if j not in program.costs] if self.definition >= 0 else []
        needed = sum([not row[1].keys().isdisjoint(shared) for row in self.pool]) > 1
        self.activate([i for i, row in enumerate(self.pool) if row[0] == row[2] and (needed or i != self.definition)])

    def norm(self, row: tuple) -> Any:
        norm = max(abs(row[0]), abs(row[2]), 1)
        for j, a in row[1].items():
            column = self.columns + cython.cast(i64, j)
            norm += abs(a) * max(-column.root_low, column.root_high)
        return norm

    def add(self, row: tuple) -> None:
        low, terms, high = row
        header = cython.cast(p_Header, push(self.arena, self.headers))
        header.start, header.low, header.high, header.active, header.length = self.terms.size, low, high, False, 0
        for j, a in terms.items():
            term = cython.cast(p_Term, push(self.arena, self.terms))
            term.column, term.a = j, a
            header.length += cython.cast(cython.double, term.a) * term.a
        header.end, header.norm, header.length = self.terms.size, min(self.norm(row), HUGE), sqrt(header.length)
        self.pool.append(row)
        if self.arena.budget.stopped:
            self.arena.budget.check()

    def add_active(self, rows: list) -> None:
        for row in rows:
            self.add(row)
        self.activate(list(range(len(self.pool) - len(rows), len(self.pool))))

    def activate(self, numbers: list) -> None:
        for i in numbers:
            header = cython.cast(p_Header, self.headers.items) + cython.cast(i64, i)
            header.active, header.priced = True, self.summed
            self.arena.budget.credit -= 20 + 4 * (header.end - header.start)
        if numbers:
            self.simplex.add_rows([self.pool[i] for i in numbers])
            self.active += numbers

    def activate_violated(self) -> bool:
        """The most violated first. False if the columns' values satisfy every row."""
        violated = []
        for i in range(self.headers.size):
            header = cython.cast(p_Header, self.headers.items) + i
            if header.active:
                continue
            total: cython.double = 0
            for k in range(header.start, header.end):
                term = cython.cast(p_Term, self.terms.items) + k
                total += term.a * self.columns[term.column].primal
            violation: cython.double = max(header.low - total, total - header.high) / header.length
            if violation > VIOLATION and i != self.definition:
                violated.append((-violation, i))
        self.arena.budget.credit -= self.headers.size + (self.terms.size >> 3)
        self.activate([number for _, number in sorted(violated)[: max(BATCH, len(self.active) // 2)]])
        return bool(violated)

    def retire_idle(self, idle: i64) -> None:
        """Takes out the rows that were in none of so many sums, if they are slack: the basis then stays."""
        places: list[int] = []
        kept: list[int] = []
        for place, i in enumerate(self.active):
            header = cython.cast(p_Header, self.headers.items) + cython.cast(i64, i)
            total: cython.double = 0
            for k in range(header.start, header.end):
                term = cython.cast(p_Term, self.terms.items) + k
                total += term.a * self.columns[term.column].primal
            slack: cython.bint = min(total - header.low, header.high - total) > 1e-4
            header.active = not slack or self.summed - header.priced < idle
            (kept if header.active else places).append(i if header.active else place)
        if places:
            self.simplex.delete_rows(places)
            self.active = kept

    @cython.cfunc
    def add_multiple(self, row: cython.int, multiplier: i64) -> cython.void:
        """Adds a multiple of a row to `sums` ≥ `bound`, unless that could overflow."""
        header = cython.cast(p_Header, self.headers.items) + row
        if not multiplier or abs(multiplier) > self.room // header.norm:
            return
        self.room -= abs(multiplier) * header.norm
        self.bound += multiplier * (header.low if multiplier > 0 else header.high)
        header.priced = self.summed
        if self.multiples is not None:
            self.multiples.append((multiplier, row))
        for k in range(header.start, header.end):
            term = cython.cast(p_Term, self.terms.items) + k
            self.sums[term.column] += multiplier * term.a
        self.arena.budget.credit -= (header.end - header.start) >> 2

    @cython.cfunc
    @cython.exceptval(check=True)
    def add_up(self, prices: cython.p_double, unit: cython.double, with_objective: cython.bint) -> cython.bint:
        """Leaves in `sums` ≥ `bound` the rows times their prices, scaled and rounded to integers.

        Any multipliers give a true inequality, so a float can make it weaker but never wrong.
        """
        headers = cython.cast(p_Header, self.headers.items)
        with_objective = with_objective and self.definition >= 0
        size: cython.double = headers[self.definition].norm if with_objective else 0
        for place in range(len(self.active)):
            if prices[place]:
                size += fabs(prices[place]) * unit * headers[cython.cast(i64, self.active[place])].norm
        if not 1e-12 < size < 1e30:
            return False
        # A multiple of every small denominator makes most sums cancel exactly.
        scale: cython.double = 720720
        while scale * size < 1e17:
            scale *= 2
        while scale * size > 4e17:
            scale /= 2
        self.summed += 1
        self.multiples = None if self.multiples is None else []
        self.room, self.bound = HUGE >> 2, 0
        for j in range(self.count):
            self.sums[j] = 0
        if with_objective:
            self.add_multiple(self.definition, llround(scale))
        for place in range(len(self.active)):
            if prices[place]:
                self.add_multiple(self.active[place], llround(prices[place] * unit * scale))
        return True
