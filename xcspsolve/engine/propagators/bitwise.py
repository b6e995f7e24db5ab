"""Arc consistency on binary constraints, a word of values at a time. One check is one word tested.

The supports of a value are a bitset over the other variable's values, so one `and` with a word of that domain tests up
to 64 pairs (Lecoutre and Vion, 2008).
"""

from collections.abc import Sequence

import cython
from cython.cimports.libc.stdlib import qsort
from cython.cimports.xcspsolve.engine.bits import bit, ctz, i64, p_u64, popcount, u64
from cython.cimports.xcspsolve.engine.domain import ceil_index, next_index, p_Dom
from cython.cimports.xcspsolve.engine.explanation import Explanation
from cython.cimports.xcspsolve.engine.literal import EQ
from cython.cimports.xcspsolve.engine.network import Network, p_Binary
from cython.cimports.xcspsolve.engine.propagator import Propagator
from cython.cimports.xcspsolve.engine.propagators.bitwise import Arc, p_Arc
from cython.cimports.xcspsolve.engine.relation import Bitmap
from cython.cimports.xcspsolve.engine.store import Store


@cython.cfunc
@cython.exceptval(check=True)
def fill_arc(store: Store, arc: p_Arc, x: p_Dom, y: p_Dom, forward: Bitmap, backward: Bitmap) -> cython.void:
    arc.y = y
    arc.rows = forward.bits
    arc.columns = backward.bits
    if x.words > 1:
        arc.residues = store.arena.ints(y.count)


@cython.cfunc
def revise_wide(store: Store, x: p_Dom, arc: p_Arc, rest: p_u64) -> cython.void:
    """Clears from y the rows of x's values while that pays, then seeks the rest by residues over words."""
    y = arc.y
    low: cython.int = y.first >> 6
    high: cython.int = y.last >> 6
    words: i64 = y.words
    row = arc.rows + x.first * words
    # Between them, the bounds support nearly everything under an order or a distance.
    last_row = arc.rows + x.last * words
    doubtful: i64 = 0
    for w in range(low, high + 1):
        rest[w] = y.bits[w] & ~(row[w] | last_row[w])
        doubtful += popcount(rest[w])
    checks: i64 = (high - low + 1) * min(x.size, 2)
    unread: i64 = x.size - 2
    a: cython.int = x.first
    gain: i64 = y.size
    while doubtful and unread > 0 and (unread * (high - low + 1) <= 4 * doubtful or 2 * gain > high - low + 1):
        a = next_index(x, a)
        row = arc.rows + a * words
        gain = doubtful
        doubtful = 0
        for w in range(low, high + 1):
            rest[w] &= ~row[w]
            doubtful += popcount(rest[w])
        gain -= doubtful
        checks += high - low + 1
        unread -= 1
    if doubtful and unread > 0:
        for w in range(low, high + 1):
            word: u64 = rest[w]
            while word:
                b: cython.int = (w << 6) + ctz(word)
                word &= word - 1
                column = arc.columns + cython.cast(i64, b) * x.words
                v: cython.int = arc.residues[b] if arc.residues else 0
                checks += 1
                if not column[v] & x.bits[v]:
                    if not arc.residues:
                        continue
                    v = x.first >> 6
                    while v <= x.last >> 6 and not column[v] & x.bits[v]:
                        v += 1
                    checks += min(v, x.last >> 6) - (x.first >> 6) + 1
                    if v > x.last >> 6:
                        continue
                    arc.residues[b] = v
                rest[w] ^= bit(b)
                doubtful -= 1
    store.checks += checks
    store.budget.credit -= checks >> 3
    if doubtful:
        for w in range(low, high + 1):
            rest[w] = ~rest[w]
        store.keep(y, rest)


@cython.cfunc
def explain_arc(e: Explanation, x: p_Dom, arc: p_Arc) -> cython.bint:
    """The value that y is left with has lost its supports."""
    value = e.low(arc.y)
    e.because(arc.y, EQ, value)
    e.lacks(x, arc.columns + cython.cast(i64, ceil_index(arc.y, value)) * x.words, 0)
    return True


@cython.cfunc
@cython.nogil
def tighter_first(a: cython.p_const_void, b: cython.p_const_void) -> cython.int:
    first, second = cython.cast(p_Arc, a), cython.cast(p_Arc, b)
    return second.conflicts - first.conflicts or first.constraint - second.constraint or first.y.id - second.y.id


@cython.final
@cython.cclass
class BinaryArcs(Propagator):
    """Every binary constraint of a network, as one flat array of arcs per variable."""

    def __init__(self, network: Network) -> None:
        store: Store = network.store
        Propagator.__init__(self, store, ())
        binaries = cython.cast(p_Binary, network.binaries.items)
        self.arcs = cython.cast(p_Arc, store.arena.allocate(2 * network.binaries.size, cython.sizeof(Arc)))
        self.start = store.arena.ints(store.n + 2)
        self.owners = store.arena.ints(2 * network.binaries.size)
        self.scratch = store.arena.words(max([store.vars[x].words for x in range(store.n)], default=0))
        for k in range(network.binaries.size):
            self.start[binaries[k].x + 2] += 1
            self.start[binaries[k].y + 2] += 1
        for x in range(store.n):
            self.start[x + 2] += self.start[x + 1]
        conflicts = {
            bitmap: (bitmap.transposed().most_conflicts(), bitmap.most_conflicts()) for bitmap in network.bitmaps
        }
        for k in range(network.binaries.size):
            forward: Bitmap = cython.cast(Bitmap, binaries[k].bitmap)
            backward: Bitmap = forward.transposed()
            x, y = binaries[k].x, binaries[k].y
            for side in range(2):
                arc = self.arcs + self.start[x + 1]
                self.owners[self.start[x + 1]] = x
                self.start[x + 1] += 1
                fill_arc(store, arc, store.vars[x], store.vars[y], forward, backward)
                arc.conflicts = conflicts[cython.cast(Bitmap, binaries[k].bitmap)][side]
                arc.constraint = binaries[k].constraint
                x, y = y, x
                forward, backward = backward, forward
        for x in range(store.n):
            qsort(self.arcs + self.start[x], self.start[x + 1] - self.start[x], cython.sizeof(Arc), tighter_first)

    @cython.cfunc
    def revise_neighbours(self, x: p_Dom) -> cython.void:
        arc = self.arcs + self.start[x.id]
        end = self.arcs + self.start[x.id + 1]
        size: i64 = x.size
        if arc == end or arc.conflicts < size:
            return
        store = self.store
        store.reason = cython.cast(cython.p_void, self)
        narrow: cython.bint = x.words == 1
        # The first rows are read without a branch; a smaller domain repeats one.
        a0: cython.int = x.first
        a3: cython.int = x.last
        later: u64 = x.word & ~bit(a0) & ~bit(a3)
        a1: cython.int = ctz(later | bit(a3))
        later &= later - 1
        a2: cython.int = ctz(later | bit(a3))
        later &= later - 1
        step: i64 = min(size, 4)
        checks: i64 = 0
        while arc != end and arc.conflicts >= size:
            y = arc.y
            if narrow and y.words == 1:
                rows = arc.rows
                rest: u64 = y.word & ~(rows[a0] | rows[a1] | rows[a2] | rows[a3])
                checks += step
                values: u64 = later
                while values and rest:
                    rest &= ~rows[ctz(values)]
                    values &= values - 1
                    checks += 1
                if rest:
                    store.cause, store.note = arc.constraint, arc - self.arcs
                    store.set_word(y, y.word ^ rest)
                    if store.failed:
                        break
            else:
                store.cause, store.note = arc.constraint, arc - self.arcs
                revise_wide(store, x, arc, self.scratch)
                if store.failed:
                    break
            arc += 1
        store.checks += checks
        store.budget.credit -= checks >> 3

    @cython.cfunc
    def explain(self, e: Explanation) -> cython.bint:
        return explain_arc(e, self.store.vars[self.owners[e.note]], self.arcs + e.note)


@cython.final
@cython.cclass
class BitReviser(Propagator):
    """The same revision on one constraint, for the arc queue."""

    arcs: p_Arc
    scratch: p_u64
    bitmap: Bitmap

    def __init__(self, store: Store, scope: Sequence[int], bitmap: Bitmap) -> None:
        Propagator.__init__(self, store, scope)
        self.idempotent = self.by_arcs = True
        self.bitmap = bitmap
        self.arcs = cython.cast(p_Arc, store.arena.allocate(2, cython.sizeof(Arc)))
        self.scratch = store.arena.words(max(self.vars[0].words, self.vars[1].words))
        fill_arc(store, self.arcs, self.vars[1], self.vars[0], bitmap.transposed(), bitmap)
        fill_arc(store, self.arcs + 1, self.vars[0], self.vars[1], bitmap, bitmap.transposed())

    @cython.cfunc
    def revise(self, i: cython.int) -> cython.void:
        revise_wide(self.store, self.vars[1 - i], self.arcs + i, self.scratch)

    @cython.cfunc
    def explain(self, e: Explanation) -> cython.bint:
        i: cython.int = e.subject == self.vars[1]
        return explain_arc(e, self.vars[1 - i], self.arcs + i)
