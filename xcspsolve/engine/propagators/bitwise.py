"""Arc consistency on binary constraints, a word of values at a time. One check is one word tested.

The supports of a value are a bitset over the other variable's values, so one `and` with a word of that domain tests up
to 64 pairs (Lecoutre and Vion, 2008).
"""

from collections.abc import Sequence

import cython
from cython.cimports.libc.stdlib import qsort
from cython.cimports.libc.string import memset
from cython.cimports.xcspsolve.engine.bits import bit, clz, ctz, i64, p_i64, p_u64, popcount, span_mask, test_bit, u64
from cython.cimports.xcspsolve.engine.domain import ceil_index, floor_index, next_index, p_Dom, value_at
from cython.cimports.xcspsolve.engine.explanation import Explanation
from cython.cimports.xcspsolve.engine.literal import EQ, NE
from cython.cimports.xcspsolve.engine.network import Network, p_Binary
from cython.cimports.xcspsolve.engine.propagator import Propagator
from cython.cimports.xcspsolve.engine.propagators.bitwise import Arc, p_Arc
from cython.cimports.xcspsolve.engine.relation import Bitmap
from cython.cimports.xcspsolve.engine.store import Store, set_long

# Learning takes up to so many lost values one by one.
FEW = cython.declare(cython.int, 2)
# When a variable has lost more values at once, they are not listed.
MOST_LOST = cython.declare(cython.int, 256)


@cython.cfunc
@cython.exceptval(check=True)
def fill_arc(store: Store, arc: p_Arc, x: p_Dom, y: p_Dom, forward: Bitmap, backward: Bitmap) -> cython.void:
    arc.y = y
    arc.rows = forward.bits
    arc.columns = backward.bits
    if x.words > 1:
        arc.residues = store.arena.ints(y.count)


@cython.cfunc
def keep_span(store: Store, y: p_Dom, kept: p_u64, count: i64) -> cython.bint:
    """Keeps these values by moving the bounds, if that is enough. Learning then has one inference to explain."""
    low: cython.int = y.first >> 6
    high: cython.int = y.last >> 6
    while not y.bits[low] & kept[low]:
        low += 1
    while not y.bits[high] & kept[high]:
        high -= 1
    first: cython.int = (low << 6) + ctz(y.bits[low] & kept[low])
    last: cython.int = (high << 6) + 63 - clz(y.bits[high] & kept[high])
    for w in range(low, high + 1):
        count -= popcount(y.bits[w] & span_mask(w, first, last))
    if not count:
        store.keep_indexes(y, first, last)
    return not count


@cython.cfunc
def revise_wide(store: Store, x: p_Dom, arc: p_Arc, rest: p_u64, lost: cython.p_int, count: i64) -> cython.void:
    """Clears from y the rows of x's values while that pays, then seeks the rest by residues over words.

    Unless `count` is negative, x has `lost` only so many indexes since the last revision. Only what they supported is
    in doubt.
    """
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
    if 0 <= count < unread and count * (high - low + 1) < 4 * doubtful:
        doubtful = 0
        for w in range(low, high + 1):
            supported: u64 = 0
            for k in range(count if rest[w] else 0):
                supported |= arc.rows[lost[k] * words + w]
            rest[w] &= supported
            doubtful += popcount(rest[w])
        checks += count * (high - low + 1)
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
        if not (store.learning and FEW < doubtful < y.size and keep_span(store, y, rest, y.size - doubtful)):
            store.keep(y, rest)


@cython.cfunc
def explain_arc(e: Explanation, x: p_Dom, arc: p_Arc) -> cython.bint:
    """The values that y is left with have lost their supports."""
    y, low, high = arc.y, e.low(arc.y), e.high(arc.y)
    if low == high:
        e.because(y, EQ, low)
        e.lacks(x, arc.columns + cython.cast(i64, ceil_index(y, low)) * x.words, 0)
        return True
    present = e.scratch(2 * x.words)
    if not present:
        return False
    lost = present + x.words
    e.values(x, present)
    memset(lost, 0, 8 * x.words)
    first, last = ceil_index(y, low), floor_index(y, high)
    for b in range(first, last + 1):
        if test_bit(e.at_root(y), b) and not (y == e.assumed and value_at(y, b) == e.hole):
            column = arc.columns + cython.cast(i64, b) * x.words
            if not meet(column, present, x.words):
                for w in range(x.words):
                    lost[w] |= column[w]
            elif e.has(y, value_at(y, b)):
                return False
            else:
                e.because(y, NE, value_at(y, b))
    # Under an order, the values beyond the other bound of y have no support that these lack. It need not be cited.
    if not are_unsupported(e, x, arc, 0, first - 1, lost):
        e.at_least(y, low)
    if not are_unsupported(e, x, arc, last + 1, y.count - 1, lost):
        e.at_most(y, high)
    e.trail.arena.budget.credit -= (last - first) * (1 + x.words) >> 2
    e.lacks(x, lost, 0)
    return True


@cython.cfunc
@cython.inline
def meet(first: p_u64, second: p_u64, words: cython.int) -> cython.bint:
    common: u64 = 0
    for w in range(words):
        common |= first[w] & second[w]
    return common != 0


@cython.cfunc
def are_unsupported(
    e: Explanation, x: p_Dom, arc: p_Arc, first: cython.int, last: cython.int, lost: p_u64
) -> cython.bint:
    """Whether these indexes of y have no support but the `lost` values of x."""
    own, supports = e.at_root(arc.y), e.at_root(x)
    for b in range(first, last + 1):
        for w in range(x.words if test_bit(own, b) else 0):
            if arc.columns[cython.cast(i64, b) * x.words + w] & supports[w] & ~lost[w]:
                return False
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

    def __init__(self, network: Network, tracks_losses: bool = False) -> None:
        """If it `tracks_losses`, it makes fewer checks on wide domains."""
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
        self.seen_start, self.lost = store.arena.ints(store.n + 1), store.arena.ints(MOST_LOST)
        for x in range(store.n):
            widest: cython.int = 0
            for k in range(self.start[x], self.start[x + 1] if tracks_losses else 0):
                widest = max(widest, self.arcs[k].y.words)
            self.seen_start[x + 1] = self.seen_start[x] + (store.vars[x].words + 1 if widest > 1 else 0)
        self.seen = store.arena.words(self.seen_start[store.n])

    @cython.cfunc
    def list_losses(self, x: p_Dom) -> i64:
        """Fills `lost` with the indexes that x has lost since the last call. Returns how many, or -1 if it cannot."""
        size = cython.cast(p_i64, self.seen + self.seen_start[x.id])
        seen = self.seen + self.seen_start[x.id] + 1
        count: i64 = 0 if 0 <= size[0] - x.size <= MOST_LOST else -1
        for w in range(x.words):
            gone: u64 = seen[w] & ~x.bits[w] if count >= 0 else 0
            while gone:
                self.lost[count] = (w << 6) + ctz(gone)
                count += 1
                gone &= gone - 1
            set_long(self.store, cython.cast(p_i64, seen + w), x.bits[w])
        set_long(self.store, size, x.size)
        return count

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
        lost: i64 = self.list_losses(x) if size > 2 and self.seen_start[x.id] < self.seen_start[x.id + 1] else -1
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
                    kept: u64 = y.word ^ rest
                    is_many: cython.bint = store.learning and kept and popcount(rest) > FEW
                    if not (is_many and keep_span(store, y, cython.address(kept), popcount(kept))):
                        store.set_word(y, kept)
                    if store.failed:
                        break
            else:
                store.cause, store.note = arc.constraint, arc - self.arcs
                revise_wide(store, x, arc, self.scratch, self.lost, lost)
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
        revise_wide(self.store, self.vars[1 - i], self.arcs + i, self.scratch, cython.NULL, -1)

    @cython.cfunc
    def explain(self, e: Explanation) -> cython.bint:
        i: cython.int = e.subject == self.vars[1]
        return explain_arc(e, self.vars[1 - i], self.arcs + i)
