"""The sparse vectors and matrices of the simplex."""

from __future__ import annotations

import cython
from cython.cimports.libc.math import fabs
from cython.cimports.libc.string import memset
from cython.cimports.xcspsolve.engine.arena import Arena, extend
from cython.cimports.xcspsolve.engine.bits import ctz, i64, p_i64, p_u64, u64, words_for
from cython.cimports.xcspsolve.relaxation.sparse import Entry, p_Entry, resized, start_of

# A smaller value is taken for a rounding error.
TINY = cython.declare(cython.double, 1e-13)


@cython.final
@cython.cclass
class Vector:
    """All its `values`, and which may not be 0: by `marks` while it is added to, and afterwards by `indexes`."""

    def __init__(self, arena: Arena) -> None:
        self.arena, self.cells = arena, arena.stack(8)
        self.resize(0)

    @cython.cfunc
    @cython.exceptval(-1)
    def resize(self, size: cython.int) -> cython.int:
        """It becomes zero."""
        self.words, self.count = words_for(size), 0
        self.values = cython.cast(cython.p_double, resized(self.arena, self.cells, 97 * cython.cast(i64, self.words)))
        self.marks = cython.cast(p_u64, self.values + 64 * self.words)
        self.indexes = cython.cast(cython.p_int, self.marks + self.words)
        memset(self.values, 0, 8 * self.cells.size)
        return 0

    @cython.cfunc
    def collect(self) -> cython.void:
        """Turns its marks into indexes."""
        values, indexes = self.values, self.indexes
        count: cython.int = 0
        for w in range(self.words):
            word: u64 = self.marks[w]
            self.marks[w] = 0
            while word:
                i: cython.int = (w << 6) + ctz(word)
                word &= word - 1
                counts: cython.bint = fabs(values[i]) > TINY
                values[i] = values[i] if counts else 0
                indexes[count] = i
                count += counts
        self.count = count

    @cython.cfunc
    def clear(self) -> cython.void:
        """By its indexes."""
        for k in range(self.count):
            self.values[self.indexes[k]] = 0
        self.count = 0


@cython.final
@cython.cclass
class Matrix:
    """Its lines, which are rows or columns, lie one after another. Entries are appended to the last, which is open."""

    def __init__(self, arena: Arena) -> None:
        self.arena, self.starts, self.entries = arena, arena.stack(8), arena.stack(cython.sizeof(Entry))
        self.end_line()

    @cython.cfunc
    def clear(self) -> cython.void:
        self.starts.size, self.entries.size = 1, 0

    @cython.cfunc
    @cython.exceptval(-1)
    def end_line(self) -> cython.int:
        cython.cast(p_i64, extend(self.arena, self.starts, 1))[0] = self.entries.size
        return 0

    @cython.cfunc
    @cython.exceptval(-1)
    def transpose(self, other: Matrix, lines: cython.int) -> cython.int:
        """Becomes the other's transpose, which has so many lines."""
        starts = cython.cast(p_i64, resized(self.arena, self.starts, lines + 1))
        entries = cython.cast(p_Entry, resized(self.arena, self.entries, other.entries.size))
        memset(starts, 0, 8 * (lines + 1))
        entry = start_of(other, 0)
        for k in range(other.entries.size):
            starts[entry[k].index] += 1
        for i in range(lines):
            starts[i + 1] += starts[i]
        entry += other.entries.size
        for line in range(other.starts.size - 2, -1, -1):
            while entry != start_of(other, line):
                entry -= 1
                starts[entry.index] -= 1
                entries[starts[entry.index]] = Entry(entry.value, line)
        return 0
