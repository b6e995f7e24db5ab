"""The implication trail: each domain change as an atomic literal, with the propagator that made it.

This is the trail of a SAT solver, with literals `x = v`, `x != v`, `x <= v` and `x > v` in place of Booleans. Levels
never fall along it. The entries that move a variable's bounds are chained, each narrower than the one before, so that
the place where a literal became true is found by walking back along that chain. No entry empties a domain: the change
that would is kept apart, as the conflict.
"""

import cython
from cython.cimports.xcspsolve.engine.arena import Arena, reserve
from cython.cimports.xcspsolve.engine.bits import ctz, i64, p_u64, test_bit, u64
from cython.cimports.xcspsolve.engine.domain import ceil_index, floor_index, index_of, p_Dom, pp_Dom, value_at
from cython.cimports.xcspsolve.engine.implications import (
    ASSIGNMENT,
    BOUND,
    FIXED,
    HOLE,
    NEVER,
    ROOT,
    SKIP,
    History,
    Implication,
    entry_at,
    p_History,
    p_Implication,
)
from cython.cimports.xcspsolve.engine.invariants import invariant
from cython.cimports.xcspsolve.engine.literal import EQ, GT, LE, NE


@cython.cfunc
@cython.inline
def makes_true(entry: p_Implication, op: cython.int, v: i64) -> cython.bint:
    """Whether a bound on its variable holds after the entry."""
    return entry.low > v if op == GT else entry.high <= v


@cython.final
@cython.cclass
class Implications:
    """Written by the store, before each change, while it is `learning`.

    It keeps its own picture of the domains, so that any earlier state can be read. An interval has only bounds.
    """

    def __init__(self, arena: Arena, variables: cython.size_t, n: cython.int) -> None:
        self.arena = arena
        self.vars = cython.cast(pp_Dom, variables)
        self.n = n
        self.level = 0
        self.conflicting = False
        self.conflict = cython.cast(p_Implication, arena.allocate(1, cython.sizeof(Implication)))
        self.entries = arena.stack(cython.sizeof(Implication))
        self.histories = cython.cast(p_History, arena.allocate(n, cython.sizeof(History)))
        removed = arena.ints(sum([self.vars[x].count for x in range(n)]))
        root = arena.words(sum([self.vars[x].words for x in range(n)]))
        for x in range(n):
            self.histories[x].removed, self.histories[x].root = removed, root
            removed += self.vars[x].count
            root += self.vars[x].words
        self.catch_up()

    @cython.cfunc
    def record(self, x: p_Dom, op: cython.int, v: i64, reason: cython.p_void, note: i64) -> cython.void:
        """Afterwards the literal is true, or is the conflict."""
        h = self.histories + x.id
        low, high = h.low, h.high
        kind: cython.int = BOUND
        if self.conflicting:
            return
        if op == GT:
            if v < low:
                return
            low = v + 1
            if x.words and low <= high:
                a: cython.int = ceil_index(x, low)
                while h.removed[a] == ROOT:
                    a += 1
                low = value_at(x, a)
        elif op == LE:
            if v >= high:
                return
            high = v
            if x.words and low <= high:
                a = floor_index(x, high)
                while h.removed[a] == ROOT:
                    a -= 1
                high = value_at(x, a)
        elif not x.words:
            self.record(x, GT, v - 1, reason, note)
            self.record(x, LE, v, reason, note)
            return
        else:
            a = index_of(x, v) if low <= v <= high else -1
            present: cython.bint = a >= 0 and h.removed[a] == NEVER
            if present and low == high if op == EQ else not present:
                return
            if op == EQ:
                kind, low, high = ASSIGNMENT, v, v if present else v - 1
            elif low == high or h.binary:
                low, high = low if v != low else max(high, v + 1), high if v != high else min(low, v - 1)
            else:
                kind = HOLE
                h.removed[a] = self.entries.size
        if low > high:
            self.record_conflict(x, op, v, reason, note)
            return
        self.add(x, kind, op, v, low, high, reason, note)
        if x.words and not h.binary and kind != ASSIGNMENT:
            self.settle(x)

    @cython.cfunc
    def record_removals(self, x: p_Dom, kept: p_u64, reason: cython.p_void, note: i64) -> cython.void:
        """Removes the present values that are not `kept`. The bounds move once, before the last value's turn."""
        h = self.histories + x.id
        left: i64 = x.size
        for w in range(x.first >> 6, (x.last >> 6) + 1):
            gone: u64 = x.bits[w] & ~kept[w]
            while gone and not self.conflicting:
                a: cython.int = (w << 6) + ctz(gone)
                gone &= gone - 1
                if left == 1 or h.binary:
                    if left < x.size and not h.binary:
                        self.settle(x)
                    self.record(x, NE, value_at(x, a), reason, note)
                else:
                    h.removed[a] = self.entries.size
                    self.add(x, HOLE, NE, value_at(x, a), h.low, h.high, reason, note)
                left -= 1
        if left < x.size and not h.binary and not self.conflicting:
            self.settle(x)

    @cython.cfunc
    def record_conflict(self, x: p_Dom, op: cython.int, v: i64, reason: cython.p_void, note: i64) -> cython.void:
        if not self.conflicting:
            self.conflicting = True
            self.conflict.x, self.conflict.op, self.conflict.value = x, op, v
            self.conflict.reason, self.conflict.note = reason, note

    @cython.cfunc
    def add(
        self, x: p_Dom, kind: cython.int, op: cython.int, v: i64, low: i64, high: i64, reason: cython.p_void, note: i64
    ) -> cython.void:
        if self.entries.size >= min(self.entries.capacity, NEVER - 1) and not self.enlarge():
            self.conflicting = True
            return
        h = self.histories + x.id
        invariant(h.low <= low <= high <= h.high, b"an implication narrows its domain, and never empties it")
        invariant(
            not self.entries.size or entry_at(self, self.entries.size - 1).level <= self.level,
            b"levels never fall along the trail",
        )
        entry = entry_at(self, self.entries.size)
        entry.x, entry.op, entry.value, entry.kind = x, op, v, kind
        entry.low, entry.high, entry.reason, entry.note = low, high, reason, note
        entry.previous, entry.level, entry.marks, entry.binary = h.last, self.level, 0, h.binary
        if kind != HOLE:
            h.low, h.high, h.last = low, high, self.entries.size
        self.entries.size += 1

    @cython.cfunc
    def enlarge(self) -> cython.bint:
        """Makes room for another entry, or stops the run."""
        if self.entries.size == NEVER - 1:
            self.arena.budget.exhaust_memory()
            return False
        return reserve(self.arena, self.entries, 1)

    @cython.cfunc
    def settle(self, x: p_Dom) -> cython.void:
        """Moves each bound past the holes, and says so when the two meet."""
        h = self.histories + x.id
        a: cython.int = ceil_index(x, h.low)
        if h.removed[a] != NEVER:
            while h.removed[a] != NEVER:
                a += 1
            self.add(x, SKIP, GT, value_at(x, a) - 1, value_at(x, a), h.high, cython.NULL, 0)
        a = ceil_index(x, h.high)
        if h.removed[a] != NEVER:
            while h.removed[a] != NEVER:
                a -= 1
            self.add(x, SKIP, LE, value_at(x, a), h.low, value_at(x, a), cython.NULL, 0)
        if h.low == h.high:
            self.add(x, FIXED, EQ, h.low, h.low, h.high, cython.NULL, 0)

    @cython.cfunc
    def position_of(self, x: p_Dom, op: cython.int, v: i64) -> cython.int:
        """Where a true literal became true. On an interval, it must not be an equality."""
        h = self.histories + x.id
        at: cython.int = h.last
        if op == EQ:
            return at
        if op == NE:
            if x.words and h.root_low <= v <= h.root_high:
                a = index_of(x, v)
                if a < 0 or h.removed[a] != NEVER:
                    return ROOT if a < 0 else h.removed[a]
            op, v = (GT, v) if h.low > v else (LE, v - 1)
        if h.root_low > v if op == GT else h.root_high <= v:
            return ROOT
        # A propagation that creeps leaves a long chain, so the walk starts from the earliest place that is known to do.
        if h.cursor != ROOT and makes_true(entry_at(self, h.cursor), op, v):
            at = h.cursor
        if ROOT != h.found < at and makes_true(entry_at(self, h.found), op, v):
            at = h.found
        before: cython.int = entry_at(self, at).previous
        steps: cython.int = 0
        while before != ROOT and makes_true(entry_at(self, before), op, v):
            at = before
            before = entry_at(self, at).previous
            steps += 1
        if steps > 8:
            h.found = at
            self.arena.budget.credit -= steps >> 2
        return at

    @cython.cfunc
    def undo(self, size: cython.int) -> cython.void:
        for at in range(self.entries.size - 1, size - 1, -1):
            entry = entry_at(self, at)
            h = self.histories + entry.x.id
            if entry.kind == HOLE:
                h.removed[ceil_index(entry.x, entry.value)] = NEVER
                continue
            invariant(h.last == at, b"a variable's bounds are undone from its latest implication")
            h.last, h.cursor, h.found = entry.previous, ROOT, ROOT
            h.low = h.root_low if h.last == ROOT else entry_at(self, h.last).low
            h.high = h.root_high if h.last == ROOT else entry_at(self, h.last).high
        self.entries.size = size
        self.conflicting = False

    @cython.cfunc
    def adopt(self, x: p_Dom) -> cython.void:
        """Takes the present domain of x as its domain at the root."""
        h = self.histories + x.id
        if h.root_size == x.size:
            return
        h.low = h.root_low = x.min
        h.high = h.root_high = x.max
        h.root_size, h.binary = x.size, x.size == 2 and x.words > 0
        h.last = h.cursor = h.found = ROOT
        for w in range(x.words):
            h.root[w] = x.bits[w]
        for a in range(x.count):
            h.removed[a] = NEVER if test_bit(x.bits, a) else ROOT

    @cython.cfunc
    def rebase(self) -> cython.void:
        """At the root: forgets how its changes came about."""
        for at in range(self.entries.size):
            self.adopt(entry_at(self, at).x)
        self.entries.size = 0

    @cython.cfunc
    def catch_up(self) -> cython.void:
        """At the root, after changes that were not recorded."""
        for x in range(self.n):
            self.adopt(self.vars[x])
        self.entries.size = 0
