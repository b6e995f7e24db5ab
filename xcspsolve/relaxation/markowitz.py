"""Gaussian elimination of a sparse matrix into triangular factors, L times U.

Each step takes for its pivot an entry whose row and column are short, since it can then turn few zeros into entries
(Markowitz, 1957). For accuracy, a pivot must not be far below the largest entry of its column. Only a few of the
shortest lines are searched (Suhl and Suhl, 1990). Most columns of a basis are unit vectors, and those go first.
"""

import cython
from cython.cimports.libc.math import fabs
from cython.cimports.libc.string import memcpy, memset
from cython.cimports.xcspsolve.engine.arena import Arena, extend
from cython.cimports.xcspsolve.engine.bits import HUGE, i64
from cython.cimports.xcspsolve.relaxation.markowitz import Line, p_Line
from cython.cimports.xcspsolve.relaxation.sparse import Entry, Matrix, append, p_Entry, resized, start_of
from cython.cimports.xcspsolve.runtime.budget import spend

# A pivot is at least this share of its column's largest entry, and at least this large.
THRESHOLD = cython.declare(cython.double, 0.1)
LEAST_PIVOT = cython.declare(cython.double, 1e-10)
CANCELLED = cython.declare(cython.double, 1e-14)
SEARCHED_LINES = cython.declare(cython.int, 4)


@cython.final
@cython.cclass
class Markowitz:
    """Afterwards line k of `lower` is a column of L, by rows, and line k of `upper` a row of U, by columns.

    Neither has the diagonal, which is 1 in L and `pivots` in U. If the matrix is singular or not square, some rows or
    columns are left with no step.
    """

    def __init__(self, arena: Arena) -> None:
        self.arena = arena
        self.line_cells, self.first_cells = arena.stack(cython.sizeof(Line)), arena.stack(4)
        self.pool, self.pivots = arena.stack(cython.sizeof(Entry)), arena.stack(8)
        self.lower, self.upper, self.set_aside = Matrix(arena), Matrix(arena), Matrix(arena)
        self.height = self.width = self.steps = self.unit_steps = self.pivot_row = self.pivot_column = self.updates = 0
        self.operations: i64 = 0

    @cython.cfunc
    @cython.exceptval(-1)
    def factorise(self, matrix: Matrix, height: cython.int, chosen: cython.p_int, width: cython.int) -> cython.int:
        """Of the chosen columns of a matrix. The numbers past its own stand for the unit vectors."""
        self.height, self.width, self.steps, self.updates = height, width, 0, 0
        self.rows = cython.cast(p_Line, resized(self.arena, self.line_cells, height + width))
        self.columns = self.rows + height
        self.firsts = cython.cast(cython.p_int, resized(self.arena, self.first_cells, 2 * max(height, width) + 2))
        memset(self.firsts, -1, 4 * self.first_cells.size)
        self.pool.size = self.pivots.size = 0
        self.operations = 20 * height
        self.load(matrix, chosen)
        while self.steps < min(height, width) and self.find_pivot():
            self.eliminate()
            if not self.steps & 63 and spend(self.arena.budget, 64):
                break
        return 0

    @cython.cfunc
    @cython.exceptval(-1)
    def load(self, matrix: Matrix, chosen: cython.p_int) -> cython.int:
        """Takes the steps of the unit vectors, whose rows go straight to U."""
        rows, columns = self.rows, self.columns
        own: cython.int = matrix.starts.size - 1
        self.lower.clear()
        self.set_aside.clear()
        for i in range(self.height + self.width):
            rows[i] = Line(0, 0, 0, -1, -1, -1, 0, 0 if i < self.height else -1)
        for j in range(self.width):
            if chosen[j] >= own:
                columns[j].step = rows[chosen[j] - own].step = self.steps
                self.steps += 1
                cython.cast(cython.p_double, extend(self.arena, self.pivots, 1))[0] = 1
                self.lower.end_line()
        self.unit_steps = self.steps
        for j in range(self.width):
            if chosen[j] < own:
                entry, end = start_of(matrix, chosen[j]), start_of(matrix, chosen[j] + 1)
                columns[j].start = self.pool.size
                self.operations += 10 * (end - entry)
                while entry != end:
                    if rows[entry.index].step >= 0:
                        append(self.set_aside, rows[entry.index].step, entry.value)
                    else:
                        cython.cast(p_Entry, extend(self.arena, self.pool, 1))[0] = entry[0]
                        rows[entry.index].capacity += 1
                    entry += 1
                columns[j].size = columns[j].capacity = self.pool.size - columns[j].start
            self.set_aside.end_line()
        self.upper.transpose(self.set_aside, self.steps)
        for i in range(self.height):
            rows[i].start = self.pool.size
            extend(self.arena, self.pool, rows[i].capacity)
        for j in range(self.width):
            for k in range(columns[j].size):
                self.grow(rows + entries_of(self, columns + j)[k].index, j, 0)
        for i in range(self.height + self.width):
            if rows[i].step < 0:
                self.link(rows + i)
        return 0

    @cython.cfunc
    @cython.inline
    def link(self, line: p_Line) -> cython.void:
        first = first_like(self, line)
        line.before, line.after = -1, first[0]
        first[0] = line - self.rows
        if line.after >= 0:
            self.rows[line.after].before = first[0]

    @cython.cfunc
    @cython.inline
    def unlink(self, line: p_Line) -> cython.void:
        if line.before >= 0:
            self.rows[line.before].after = line.after
        else:
            first_like(self, line)[0] = line.after
        if line.after >= 0:
            self.rows[line.after].before = line.before

    @cython.cfunc
    @cython.inline
    @cython.exceptval(-1)
    def grow(self, line: p_Line, index: cython.int, value: cython.double) -> cython.int:
        """A full line moves to the end of the pool, and the pool itself may move."""
        if line.size == line.capacity:
            line.capacity = 2 * line.size + 4
            room = extend(self.arena, self.pool, line.capacity)
            memcpy(room, entries_of(self, line), line.size * cython.sizeof(Entry))
            line.start = self.pool.size - line.capacity
        entries_of(self, line)[line.size] = Entry(value, index)
        line.size += 1
        return 0

    @cython.cfunc
    @cython.inline
    def largest(self, column: p_Line) -> cython.double:
        if column.number < 0:
            for k in range(column.size):
                column.number = max(column.number, fabs(entries_of(self, column)[k].value))
        return column.number

    @cython.cfunc
    def find_pivot(self) -> cython.bint:
        least_fill: i64 = HUGE
        searched: cython.int = 0
        # By size, the columns before the rows.
        for kind in range(2, self.first_cells.size):
            at = self.firsts[kind ^ 1]
            while at >= 0:
                line = self.rows + at
                for k in range(line.size):
                    entry = entries_of(self, line) + k
                    i: cython.int = at if at < self.height else entry.index
                    j: cython.int = entry.index if at < self.height else at - self.height
                    fill: i64 = cython.cast(i64, self.rows[i].size - 1) * (self.columns[j].size - 1)
                    if fill < least_fill:
                        size = fabs(find(self, self.columns + j, i).value if at < self.height else entry.value)
                        # With no fill, no other entry changes, so no error can grow.
                        if size > LEAST_PIVOT and (not fill or size >= THRESHOLD * self.largest(self.columns + j)):
                            least_fill, self.pivot_row, self.pivot_column = fill, i, j
                self.operations += 10 + 3 * line.size
                searched += least_fill < HUGE
                if searched >= SEARCHED_LINES or least_fill <= cython.cast(i64, line.size - 1) * (line.size - 1):
                    return True
                at = line.after
        return least_fill < HUGE

    @cython.cfunc
    @cython.exceptval(-1)
    def eliminate(self) -> cython.int:
        row, column = self.rows + self.pivot_row, self.columns + self.pivot_column
        self.unlink(row)
        self.unlink(column)
        row.step = column.step = self.steps
        take(self, row, self.pivot_column)
        pivot = take(self, column, self.pivot_row)
        cython.cast(cython.p_double, extend(self.arena, self.pivots, 1))[0] = pivot
        for k in range(column.size):
            entry = entries_of(self, column) + k
            other = self.rows + entry.index
            self.unlink(other)
            take(self, other, self.pivot_column)
            other.number = entry.value / pivot
            append(self.lower, entry.index, other.number)
        self.lower.end_line()
        for k in range(row.size):
            j = entries_of(self, row)[k].index
            self.unlink(self.columns + j)
            value = take(self, self.columns + j, self.pivot_row)
            append(self.upper, j, value)
            if column.size:
                self.update(j, value)
            self.columns[j].number = -1
            self.link(self.columns + j)
        self.upper.end_line()
        for k in range(column.size):
            other = self.rows + entries_of(self, column)[k].index
            other.number = 0
            self.link(other)
        self.steps += 1
        self.operations += 40 + 15 * (row.size + column.size)
        return 0

    @cython.cfunc
    @cython.exceptval(-1)
    def update(self, j: cython.int, factor: cython.double) -> cython.int:
        """Takes this multiple of the step's column of L from a column."""
        column = self.columns + j
        entries = entries_of(self, column)
        self.updates += 1
        for k in range(column.size - 1, -1, -1):
            row = self.rows + entries[k].index
            row.seen = self.updates
            entries[k].value -= factor * row.number
            if fabs(entries[k].value) < CANCELLED and row.number:
                take(self, row, j)
                column.size -= 1
                entries[k] = entries[column.size]
        entry, end = start_of(self.lower, self.steps), start_of(self.lower, self.steps + 1)
        self.operations += 3 * (column.size + (end - entry))
        while entry != end:
            if self.rows[entry.index].seen != self.updates:
                self.grow(column, entry.index, -factor * entry.value)
                self.grow(self.rows + entry.index, j, 0)
            entry += 1
        return 0


@cython.cfunc
@cython.inline
def entries_of(self: Markowitz, line: p_Line) -> p_Entry:
    return cython.cast(p_Entry, self.pool.items) + line.start


@cython.cfunc
@cython.inline
def first_like(self: Markowitz, line: p_Line) -> cython.p_int:
    is_column: cython.int = line >= self.columns
    return self.firsts + 2 * line.size + is_column


@cython.cfunc
@cython.inline
def find(self: Markowitz, line: p_Line, index: cython.int) -> p_Entry:
    entry = entries_of(self, line)
    while entry.index != index:
        entry += 1
    self.operations += 2 + (line.size >> 1)
    return entry


@cython.cfunc
@cython.inline
def take(self: Markowitz, line: p_Line, index: cython.int) -> cython.double:
    entry = find(self, line, index)
    value = entry.value
    line.size -= 1
    entry[0] = entries_of(self, line)[line.size]
    return value
