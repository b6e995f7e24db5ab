"""Merges the tuples of a table that differ in one column only, into a tuple with a set of values there.

Doing so for each column in turn can shrink a table that was generated from a rule by orders of magnitude. A compressed
tuple stands for the Cartesian product of its sets (Katsirelos and Walsh, 2007), and the table allows the same
assignments after each merger. A set is one word, so no variable may have more than 64 values.
"""

import cython
from cython.cimports.xcspsolve.engine.bits import ONES, bit, i64, p_u64, u64
from cython.cimports.xcspsolve.engine.relation import STAR, Rows

# A table with more cells would take too much memory.
MOST_CELLS = 1 << 22
# The tuples must become this many times fewer, since a column of sets is dearer to update.
LEAST_GAIN = 4


@cython.cfunc
def hash_without(row: p_u64, arity: cython.int, column: cython.int) -> u64:
    mixed: u64 = 0
    for i in range(arity):
        if i != column:
            mixed = (mixed ^ row[i] ^ (mixed >> 29)) * cython.cast(u64, 0x2545F4914F6CDD1D)
    return mixed ^ (mixed >> 32)


@cython.cfunc
def agree_without(a: p_u64, b: p_u64, arity: cython.int, column: cython.int) -> cython.bint:
    different: u64 = 0
    for i in range(arity):
        different |= a[i] ^ b[i] if i != column else 0
    return not different


@cython.cfunc
@cython.exceptval(-1)
def merge(sets: p_u64, count: i64, arity: cython.int, column: cython.int) -> i64:
    """In place. Returns how many tuples are left."""
    size: i64 = 4
    while size < 2 * count:
        size *= 2
    memory = bytearray(4 * size)
    # Open addressing. A slot has the number of a tuple that is kept, plus 1.
    slots = cython.cast(cython.p_int, cython.cast(cython.p_char, memory))
    kept: i64 = 0
    for t in range(count):
        row = sets + t * arity
        at: i64 = hash_without(row, arity, column) & (size - 1)
        while slots[at] and not agree_without(sets + (slots[at] - 1) * arity, row, arity, column):
            at = (at + 1) & (size - 1)
        if slots[at]:
            sets[(slots[at] - 1) * arity + column] |= row[column]
        else:
            for i in range(arity):
                sets[kept * arity + i] = row[i]
            kept += 1
            slots[at] = kept
    return kept


def compressed(rows: Rows) -> bytearray | None:
    """Tuple after tuple, a word for each position with a bit for each value. None if that does not pay."""
    arity = rows.arity
    if rows.most * arity > MOST_CELLS or max([rows.doms[i].count for i in range(arity)]) > 64:
        return None
    memory = bytearray(8 * rows.most * arity)
    sets = cython.cast(p_u64, cython.cast(cython.p_char, memory))
    count: i64 = 0
    rows.position = 0
    while rows.advance():
        for i in range(arity):
            sets[count * arity + i] = ONES >> (64 - rows.doms[i].count) if rows.row[i] == STAR else bit(rows.row[i])
        count += 1
    stated = count
    for column in range(arity - 1, -1, -1):
        count = merge(sets, count, arity, column)
        # Three columns that have merged next to nothing are a fair sample.
        if column == arity - 3 and 10 * count > 9 * stated:
            return None
    return memory[: 8 * count * arity] if 0 < LEAST_GAIN * count <= stated else None
