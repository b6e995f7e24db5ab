"""The basis matrix B of the simplex, in factors from which B x = a and y B = c are solved.

B is first factorised into triangular L and U, whose rows and columns are numbered by the steps of the elimination. When
a column of B is replaced, its step is retired and a new last step takes its place (Forrest and Tomlin, 1972). That adds
a column to U, the spike, and a row operation between L and U, the eta. Entries of a retired step stay where they are,
and count for nothing because the inverse of its pivot is 0. A solve visits only the steps that a bitset marks, so a
sparse one is quick however large B is.
"""

import cython
from cython.cimports.libc.math import fabs
from cython.cimports.xcspsolve.engine.arena import Arena
from cython.cimports.xcspsolve.engine.bits import bit, clz, ctz, i64, popcount, u64, words_for
from cython.cimports.xcspsolve.relaxation.markowitz import Markowitz
from cython.cimports.xcspsolve.relaxation.sparse import (
    Matrix,
    Vector,
    add_line,
    add_to,
    append,
    resized,
    start_of,
    times_line,
)

MOST_UPDATES = cython.declare(cython.int, 256)
TINY = cython.declare(cython.double, 1e-13)


@cython.final
@cython.cclass
class Basis:
    """A column of B is known by its position. A solve takes a vector with marks, and leaves it with indexes."""

    def __init__(self, arena: Arena) -> None:
        self.arena, self.elimination, self.steps, self.cells = arena, Markowitz(arena), Vector(arena), arena.stack(24)
        self.retired = arena.ints(MOST_UPDATES)
        self.lower_columns, self.upper_rows = self.elimination.lower, self.elimination.upper
        self.lower_rows, self.upper_columns = Matrix(arena), Matrix(arena)
        self.etas, self.spike, self.eta = Matrix(arena), Matrix(arena), Matrix(arena)
        self.size = self.first_update = self.updates = 0
        self.operations = self.slowed_by = self.factorising = 0

    @cython.cfunc
    @cython.exceptval(-1)
    def factorise(self, matrix: Matrix, size: cython.int, chosen: cython.p_int, count: cython.int) -> cython.int:
        """As `Markowitz` does. 0 if these columns are no basis."""
        elimination = self.elimination
        elimination.factorise(matrix, size, chosen, count)
        self.factorising = elimination.operations + 8 * (self.lower_columns.entries.size + self.upper_rows.entries.size)
        self.operations += self.factorising
        if not elimination.steps == size == count:
            return 0
        self.size, self.first_update, self.updates = size, 64 * words_for(size), 0
        self.slowed_by = 0
        room: i64 = self.first_update + MOST_UPDATES
        self.steps.resize(room)
        self.inverses = cython.cast(cython.p_double, resized(self.arena, self.cells, room))
        self.step_of_row = cython.cast(cython.p_int, self.inverses + room)
        self.row_of_step, self.step_of_position = self.step_of_row + room, self.step_of_row + 2 * room
        self.position_of_step = self.step_of_row + 3 * room
        for i in range(size):
            self.step_of_row[i], self.step_of_position[i] = elimination.rows[i].step, elimination.columns[i].step
            self.row_of_step[self.step_of_row[i]] = self.position_of_step[self.step_of_position[i]] = i
            self.inverses[i] = 1 / cython.cast(cython.p_double, elimination.pivots.items)[i]
        entries = start_of(self.lower_columns, 0)
        for k in range(self.lower_columns.entries.size):
            entries[k].index = self.step_of_row[entries[k].index]
        entries = start_of(self.upper_rows, 0)
        for k in range(self.upper_rows.entries.size):
            entries[k].index = self.step_of_position[entries[k].index]
        self.lower_rows.transpose(self.lower_columns, size)
        self.upper_columns.transpose(self.upper_rows, self.first_update)
        self.etas.clear()
        return 1

    @cython.cfunc
    def is_due(self) -> cython.bint:
        """Whether to factorise afresh: once the updates have slowed the solves by as much as that takes."""
        return self.updates == MOST_UPDATES or self.slowed_by > 2 * self.factorising

    @cython.cfunc
    @cython.inline
    def sweep(
        self, matrix: Matrix, inverses: cython.p_double, first: cython.int, end: cython.int, rising: cython.bint
    ) -> cython.void:
        """Solves a triangular system on these words of steps. With no `inverses`, its diagonal is 1."""
        steps = self.steps
        values, marks = steps.values, steps.marks
        operations: i64 = end - first
        for turn in range(first, end):
            w: cython.int = turn if rising else first + end - 1 - turn
            done: u64 = 0
            word: u64 = marks[w]
            while word:
                k: cython.int = (w << 6) + (ctz(word) if rising else 63 - clz(word))
                done |= bit(k)
                x: cython.double = values[k] * inverses[k] if inverses else values[k]
                if fabs(x) > TINY:
                    values[k] = x
                    operations += 4 + add_line(steps, matrix, k, -x)
                else:
                    values[k] = 0
                    marks[w] ^= bit(k)
                word = marks[w] & ~done
        self.operations += operations

    @cython.cfunc
    def take(self, vector: Vector, step_of: cython.p_int) -> cython.void:
        steps, values, marks = self.steps, vector.values, vector.marks
        for w in range(vector.words):
            word: u64 = marks[w]
            marks[w] = 0
            self.operations += 1 + 2 * popcount(word)
            while word:
                i: cython.int = (w << 6) + ctz(word)
                word &= word - 1
                add_to(steps, step_of[i], values[i])
                values[i] = 0

    @cython.cfunc
    def give(self, vector: Vector, place_of: cython.p_int) -> cython.void:
        values, marks, given, indexes = self.steps.values, self.steps.marks, vector.values, vector.indexes
        count: cython.int = 0
        for w in range(self.steps.words):
            word: u64 = marks[w]
            marks[w] = 0
            while word:
                step: cython.int = (w << 6) + ctz(word)
                word &= word - 1
                if fabs(values[step]) > TINY:
                    indexes[count] = place_of[step]
                    given[place_of[step]] = values[step]
                    count += 1
                values[step] = 0
        vector.count = count
        self.operations += 3 * count + self.steps.words

    @cython.cfunc
    @cython.exceptval(-1)
    def keep(self, kept: Matrix) -> cython.int:
        """A solve's values at its half-way point, as entries."""
        kept.clear()
        for w in range(self.steps.words):
            word: u64 = self.steps.marks[w]
            while word:
                k: cython.int = (w << 6) + ctz(word)
                word &= word - 1
                if fabs(self.steps.values[k]) > TINY and self.inverses[k]:
                    append(kept, k, self.steps.values[k])
        return 0

    @cython.cfunc
    @cython.exceptval(-1)
    def solve(self, vector: Vector, enters: cython.bint) -> cython.int:
        """B x = a, from rows to positions. If a is the column that `enters`, its spike is kept."""
        steps, first, plain = self.steps, self.first_update, self.elimination.unit_steps >> 6
        self.take(vector, self.step_of_row)
        self.sweep(self.lower_columns, cython.NULL, plain, first >> 6, True)
        for u in range(self.updates):
            if x := times_line(steps.values, self.etas, u):
                add_to(steps, first + u, x)
        extra: i64 = self.etas.entries.size + 3 * self.updates
        self.operations += extra
        self.slowed_by += extra
        if enters:
            self.keep(self.spike)
        # A unit vector's step has nothing to do, unless it is retired.
        self.sweep(self.upper_columns, self.inverses, plain, words_for(first + self.updates), False)
        for u in range(self.updates):
            steps.values[self.retired[u]] = 0
        self.give(vector, self.position_of_step)
        return 0

    @cython.cfunc
    @cython.exceptval(-1)
    def solve_transposed(self, vector: Vector, leaves: cython.bint) -> cython.int:
        """y B = c, from positions to rows. If c is the unit vector of the position that `leaves`, its eta is kept."""
        steps, first, plain = self.steps, self.first_update, self.elimination.unit_steps >> 6
        self.take(vector, self.step_of_position)
        self.sweep(self.upper_rows, self.inverses, 0, first >> 6, True)
        for k in range(first, first + self.updates):
            x: cython.double = steps.values[k]
            steps.values[k] = 0
            if self.inverses[k] and (x := x - times_line(steps.values, self.upper_columns, k)):
                add_to(steps, k, x * self.inverses[k])
        extra: i64 = self.upper_columns.entries.size - self.upper_rows.entries.size + 3 * self.updates
        if leaves:
            self.keep(self.eta)
        for u in range(self.updates - 1, -1, -1):
            if x := steps.values[first + u]:
                steps.values[first + u] = 0
                extra += add_line(steps, self.etas, u, x)
        self.operations += extra
        self.slowed_by += extra
        self.sweep(self.lower_rows, cython.NULL, plain, first >> 6, False)
        self.give(vector, self.row_of_step)
        return 0

    @cython.cfunc
    @cython.exceptval(-1)
    def replace(self, position: cython.int, pivot: cython.double) -> cython.int:
        """After the two solves that keep a spike and an eta. `pivot` is the entering column's x at this position."""
        old, new = self.step_of_position[position], self.first_update + self.updates
        inverse = self.inverses[old]
        entries = start_of(self.eta, 0)
        for k in range(self.eta.entries.size):
            append(self.etas, entries[k].index, entries[k].value / inverse)
        self.etas.end_line()
        entries = start_of(self.spike, 0)
        for k in range(self.spike.entries.size):
            if entries[k].index != old:
                append(self.upper_columns, entries[k].index, entries[k].value)
        self.upper_columns.end_line()
        self.inverses[old], self.inverses[new] = 0, inverse / pivot
        self.step_of_position[position], self.position_of_step[new] = new, position
        self.retired[self.updates] = old
        self.updates += 1
        self.operations += 6 * (self.eta.entries.size + self.spike.entries.size)
        return 0
