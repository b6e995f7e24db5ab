"""The learned clauses. Each is kept as a nogood: literals that cannot all be true.

A nogood can force nothing while two of its literals are not true, so only two are watched, and backtracking need not
touch them (Moskewicz et al., 2001). When one becomes true, another takes its place; if there is none, the other
watched literal is made false. Clauses are deleted by halves: those of low literal block distance are kept first
(Audemard and Simon, 2009), then the most active. A clause that is the reason of a literal on the trail stays.
"""

import cython
from cython.cimports.libc.stdlib import qsort
from cython.cimports.libc.string import memcpy, memmove
from cython.cimports.xcspsolve.engine.arena import push, reserve
from cython.cimports.xcspsolve.engine.bits import ctz, i64, span_mask, u64
from cython.cimports.xcspsolve.engine.domain import p_Dom, value_at
from cython.cimports.xcspsolve.engine.explanation import Explanation
from cython.cimports.xcspsolve.engine.implications import FIXED, HOLE, ROOT, entry_at
from cython.cimports.xcspsolve.engine.invariants import invariant
from cython.cimports.xcspsolve.engine.literal import EQ, GT, LE, NE, Literal, entails, is_false, is_true, p_Literal
from cython.cimports.xcspsolve.engine.propagator import Propagator
from cython.cimports.xcspsolve.engine.store import Store
from cython.cimports.xcspsolve.learning.clauses import header_of, literals_of, p_Header
from cython.cimports.xcspsolve.learning.watches import Watches, list_of, p_Watcher, slot_of

# Clauses on so few levels are deleted last.
GLUE = cython.declare(cython.int, 3)
GROWTH = cython.declare(cython.double, 1.001)
DELETED = cython.declare(cython.int, -1)


@cython.cfunc
@cython.nogil
def better_first(a: cython.p_const_void, b: cython.p_const_void) -> cython.int:
    first, second = cython.cast(cython.pointer[p_Header], a)[0], cython.cast(cython.pointer[p_Header], b)[0]
    order: cython.int = min(first.lbd, GLUE + 1) - min(second.lbd, GLUE + 1)
    return order or (first.activity < second.activity) - (first.activity > second.activity) or (first < second) * 2 - 1


@cython.final
@cython.cclass
class Clauses(Propagator):
    """The first two literals are watched. A clause that is a reason has made its first literal false.

    No clause has two bounds of one variable on the same side, and an interval is only in bounds.
    """

    def __init__(self, store: Store) -> None:
        Propagator.__init__(self, store, ())
        self.trail = store.implications
        self.watches = Watches(store)
        self.cells = store.arena.stack(cython.sizeof(Literal))
        self.ranking = store.arena.stack(cython.sizeof(p_Header))
        self.head = self.count = 0
        self.increment = 1.0

    def literals(self) -> int:
        return self.cells.size - self.count

    def clear(self) -> None:
        self.head = self.count = self.cells.size = 0
        self.watches.clear()

    @cython.cfunc
    def add(self, literals: p_Literal, size: cython.int, lbd: cython.int) -> cython.int:
        """Returns the clause, or -1 for a single literal, which needs none."""
        self.increment *= GROWTH
        if size < 2 or not reserve(self.store.arena, self.cells, size + 1):
            return -1
        clause: cython.int = self.cells.size
        self.cells.size += size + 1
        self.count += 1
        header = header_of(self, clause)
        header.size, header.lbd, header.activity, header.moved = size, lbd, 0, 0
        memcpy(literals_of(self, clause), literals, size * cython.sizeof(Literal))
        self.watches.add(literals, literals + 1, clause)
        self.watches.add(literals + 1, literals, clause)
        self.bump(clause)
        return clause

    @cython.cfunc
    def wake(self, x: p_Dom) -> cython.void:
        """Follows the trail to its end, whichever variable has been picked."""
        trail = self.trail
        while self.head < trail.entries.size and not self.store.failed:
            entry = entry_at(trail, self.head)
            self.head += 1
            x = entry.x
            if self.watches.slots[x.id].first < 0:
                continue
            if entry.kind == HOLE or entry.kind == FIXED:
                self.visit(x, entry.op, slot_of(self.watches, x, entry.value))
                continue
            h = trail.histories + x.id
            low, high = entry.low, entry.high
            old_low: i64 = h.root_low if entry.previous == ROOT else entry_at(trail, entry.previous).low
            old_high: i64 = h.root_high if entry.previous == ROOT else entry_at(trail, entry.previous).high
            if h.binary or entry.op == EQ:
                self.visit(x, EQ, slot_of(self.watches, x, low))
            if low > old_low:
                self.visit_range(x, GT, old_low, low - 1)
            if high < old_high:
                self.visit_range(x, LE, high, old_high - (not x.words))

    @cython.cfunc
    def visit_range(self, x: p_Dom, op: cython.int, low: i64, high: i64) -> cython.void:
        """The bounds that have been passed, and the values."""
        first, last = slot_of(self.watches, x, low), slot_of(self.watches, x, high)
        for w in range(first >> 6, (last >> 6) + 1):
            word: u64 = self.watches.slots[x.id].used[w] & span_mask(w, first, last)
            while word:
                slot: cython.int = (w << 6) + ctz(word)
                word &= word - 1
                if op == GT or slot < last or not x.words:
                    self.visit(x, op, slot)
                if x.words and (op == GT or slot > first):
                    self.visit(x, NE, slot)

    @cython.cfunc
    def visit(self, x: p_Dom, op: cython.int, slot: cython.int) -> cython.void:
        store, watches = self.store, self.watches
        size: cython.int = list_of(watches, x, op, slot).size
        if not size or store.failed:
            return
        start: i64 = list_of(watches, x, op, slot).start
        watchers = cython.cast(p_Watcher, watches.watchers.items) + start
        kept: cython.int = 0
        work: i64 = size
        for i in range(size):
            watcher = watchers + kept
            watcher[0] = watchers[i]
            kept += 1
            if store.failed or entails(watcher.x, watcher.op ^ 1, watcher.value):
                continue
            literals = literals_of(self, watcher.clause)
            first: cython.bint = literals.x == x and literals.op == op
            first = first and (op >= LE or literals.value == value_at(x, slot))
            invariant(0 <= watcher.clause < self.cells.size, b"a watcher names a clause that is kept")
            invariant(
                first or (literals[1].x == x and literals[1].op == op), b"only the first two literals are watched"
            )
            work += 4
            # An interval's slot also holds bounds that have not been passed.
            if not x.words and not is_true(literals if first else literals + 1):
                continue
            if first:
                literals[0], literals[1] = literals[1], literals[0]
            watcher.x, watcher.op, watcher.value = literals.x, literals.op, literals.value
            if is_false(literals):
                continue
            count: cython.int = header_of(self, watcher.clause).size
            k: cython.int = 2
            while k < count and is_true(literals + k):
                k += 1
            work += k
            if k < count:
                literals[1], literals[k] = literals[k], literals[1]
                kept -= 1
                watches.add(literals + 1, literals, watcher.clause)
                watchers = cython.cast(p_Watcher, watches.watchers.items) + start
            else:
                store.reason, store.note = cython.cast(cython.p_void, self), watcher.clause
                store.make(literals, False)
        list_of(watches, x, op, slot).size = kept
        store.budget.credit -= work >> 1

    @cython.cfunc
    def explain(self, e: Explanation) -> cython.bint:
        if e.note >= 0:
            literals = literals_of(self, e.note)
            for k in range(1 if e.assumed else 0, header_of(self, e.note).size):
                cython.cast(p_Literal, push(self.store.arena, e.causes))[0] = literals[k]
        return True

    @cython.cfunc
    def bump(self, clause: i64) -> cython.void:
        header_of(self, clause).activity += self.increment
        if self.increment > 1e20:
            self.increment *= 1e-20
            clause = 0
            while clause < self.cells.size:
                header_of(self, clause).activity *= 1e-20
                clause += header_of(self, clause).size + 1

    @cython.cfunc
    def reduce(self, room: i64) -> cython.void:
        """Keeps the better half of the clauses, as far as they fit in `room` literals, and those that are reasons."""
        self.ranking.size = 0
        clause: i64 = 0
        while clause < self.cells.size:
            cython.cast(cython.pointer[p_Header], push(self.store.arena, self.ranking))[0] = header_of(self, clause)
            clause += header_of(self, clause).size + 1
        ranked = cython.cast(cython.pointer[p_Header], self.ranking.items)
        qsort(ranked, self.ranking.size, cython.sizeof(p_Header), better_first)
        for k in range(self.ranking.size):
            room -= ranked[k].size
            ranked[k].moved = 0 if room >= 0 and 2 * k < self.ranking.size else DELETED
        self.compact()

    @cython.cfunc
    def compact(self) -> cython.void:
        """Drops the clauses whose `moved` says so, simplifies the others if this is the root, and watches them anew."""
        trail, me = self.trail, cython.cast(cython.p_void, self)
        at_root: cython.bint = not self.store.level
        if not at_root:
            for at in range(trail.entries.size):
                if entry_at(trail, at).reason == me and entry_at(trail, at).note >= 0:
                    header_of(self, entry_at(trail, at).note).moved = 0
        clause: i64 = 0
        end: i64 = 0
        while clause < self.cells.size and not at_root:
            header = header_of(self, clause)
            if header.moved != DELETED:
                header.moved = end
                end += header.size + 1
            clause += header.size + 1
        if not at_root:
            for at in range(trail.entries.size):
                if entry_at(trail, at).reason == me and entry_at(trail, at).note >= 0:
                    entry_at(trail, at).note = header_of(self, entry_at(trail, at).note).moved
        self.watches.clear()
        clause = end = self.count = 0
        while clause < self.cells.size:
            header = header_of(self, clause)
            literals = literals_of(self, clause)
            clause += header.size + 1
            if header.moved != DELETED and at_root:
                header.size = self.simplified(literals, header.size)
            if header.moved != DELETED and header.size > 1:
                header.moved = 0
                self.watches.add(literals, literals + 1, end)
                self.watches.add(literals + 1, literals, end)
                size: i64 = header.size + 1
                memmove(header_of(self, end), header, size * cython.sizeof(Literal))
                end += size
                self.count += 1
        self.store.budget.credit -= self.cells.size + 8 * self.count
        self.cells.size = end

    @cython.cfunc
    def simplified(self, literals: p_Literal, size: cython.int) -> cython.int:
        """At the root: drops the true literals, and applies what is left if that is no clause. Returns the new size."""
        kept: cython.int = 0
        for k in range(size):
            if is_false(literals + k):
                return 0
            if not is_true(literals + k):
                literals[kept] = literals[k]
                kept += 1
        self.store.reason = cython.NULL
        if kept == 1:
            self.store.make(literals, False)
        elif not kept:
            self.store.fail()
        return kept
