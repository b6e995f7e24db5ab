"""Cursors that turn a file's table, or a bitmap, into tuples of indexes."""

from collections.abc import Sequence

import cython
from cython.cimports.cpython.bytes import PyBytes_AS_STRING
from cython.cimports.xcspsolve.engine.bits import ONES, ctz, i64, p_i64
from cython.cimports.xcspsolve.engine.domain import index_of
from cython.cimports.xcspsolve.engine.relation import STAR, Bitmap, Rows
from cython.cimports.xcspsolve.engine.store import Store

from xcspsolve.model.table import Table, star_of


@cython.final
@cython.cclass
class TableRows(Rows):
    """Skips tuples outside the initial domains, and those that give a repeated variable two values."""

    data: bytes
    cells: cython.p_char
    width: cython.int
    star: i64
    columns: cython.int
    positions: cython.p_int
    repeats: cython.bint

    def __init__(self, store: Store, scope: Sequence[int], table: Table, positions: Sequence[int]) -> None:
        """Column i of the table is the variable scope[positions[i]]."""
        Rows.__init__(self, store, scope, len(table), table.starred)
        self.data = table.data
        self.cells = PyBytes_AS_STRING(self.data)
        self.width = table.width
        self.star = star_of(table.width)
        self.columns = table.arity
        self.positions = store.arena.int_array(positions)
        self.repeats = self.columns != self.arity

    @cython.cfunc
    @cython.inline
    def cell(self, at: i64) -> i64:
        if self.width == 1:
            return cython.cast(cython.p_schar, self.cells)[at]
        if self.width == 2:
            return cython.cast(cython.p_short, self.cells)[at]
        return cython.cast(cython.p_int, self.cells)[at] if self.width == 4 else cython.cast(p_i64, self.cells)[at]

    @cython.cfunc
    def advance(self) -> cython.bint:
        row = self.row
        while self.position < self.most:
            at: i64 = self.position * self.columns
            self.position += 1
            for i in range(self.arity):
                row[i] = STAR
            for column in range(self.columns):
                value = self.cell(at + column)
                if value == self.star:
                    continue
                i = self.positions[column]
                a = index_of(self.doms[i], value)
                if a < 0 or (self.repeats and row[i] != STAR and row[i] != a):
                    break
                row[i] = a
            else:
                return True
        return False


@cython.final
@cython.cclass
class BitmapRows(Rows):
    bitmap: Bitmap

    def __init__(self, bitmap: Bitmap) -> None:
        Rows.__init__(self, bitmap.store, bitmap.scope(), bitmap.count(), False)
        self.bitmap = bitmap
        self.position: i64 = 0

    @cython.cfunc
    def advance(self) -> cython.bint:
        w: i64 = self.position >> 6
        if w >= self.bitmap.words:
            return False
        word = self.bitmap.bits[w] & (ONES << (self.position & 63))
        while not word:
            w += 1
            if w == self.bitmap.words:
                return False
            word = self.bitmap.bits[w]
        at: i64 = (w << 6) + ctz(word)
        self.position = at + 1
        for i in range(self.arity):
            self.row[i] = at // self.bitmap.strides[i]
            at %= self.bitmap.strides[i]
        return True
