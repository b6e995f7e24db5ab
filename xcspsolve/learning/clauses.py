"""The clauses of a learning search: the model's, and those it has learned. Each is kept as a nogood.

A nogood is a set of literals that cannot all be true. It can force nothing while two of them are not true, so only two
are watched, and backtracking need not touch them (Moskewicz et al., 2001). When one becomes true, another takes its
place; if there is none, the other watched literal is made false. Each watcher carries a blocker, another literal of its
clause: while that is false the clause need not be read (Chu, Harwood and Stuckey, 2009). A clause of two literals is
never read, since its blocker is all the rest of it.

Learned clauses are in three tiers, by literal block distance (Audemard and Simon, 2009). The lowest is kept for good,
the middle one while its clauses are in use, and of the rest the less active half is deleted from time to time. A clause
that is the reason of a literal on the trail stays.
"""

import cython
from cython.cimports.libc.stdlib import qsort
from cython.cimports.libc.string import memcpy, memmove, memset
from cython.cimports.xcspsolve.engine.arena import push, reserve
from cython.cimports.xcspsolve.engine.bits import i64
from cython.cimports.xcspsolve.engine.domain import p_Dom
from cython.cimports.xcspsolve.engine.explanation import Explanation
from cython.cimports.xcspsolve.engine.implications import entry_at
from cython.cimports.xcspsolve.engine.invariants import invariant
from cython.cimports.xcspsolve.engine.literal import is_false, is_true, p_Literal
from cython.cimports.xcspsolve.engine.propagator import Propagator
from cython.cimports.xcspsolve.engine.store import Store
from cython.cimports.xcspsolve.learning.atoms import Atoms, atom_of, decide, literal_of, p_Decided, read_trail
from cython.cimports.xcspsolve.learning.clauses import (
    HEADER_CELLS,
    OF_MODEL,
    Header,
    Watcher,
    WatchList,
    codes_of,
    header_of,
    next_clause,
    p_Header,
    p_Watcher,
    p_WatchList,
)
from cython.cimports.xcspsolve.model.prefetch import prefetch

# The greatest LBD of the lowest tier, and of the middle one.
CORE_LBD = cython.declare(cython.int, 2)
MIDDLE_LBD = cython.declare(cython.int, 6)
HIGHEST_LBD = cython.declare(cython.int, 1 << 14)
GROWTH = cython.declare(cython.double, 1.001)
DELETED = cython.declare(cython.int, -1)
MOST_CELLS = cython.declare(i64, (1 << 31) - 1)


@cython.cfunc
@cython.nogil
@cython.inline
def tier_of(header: p_Header) -> cython.int:
    return 0 if header.lbd <= CORE_LBD else 1 if header.lbd <= MIDDLE_LBD and header.used else 2


@cython.cfunc
@cython.nogil
def better_first(a: cython.p_const_void, b: cython.p_const_void) -> cython.int:
    first, second = cython.cast(cython.pointer[p_Header], a)[0], cython.cast(cython.pointer[p_Header], b)[0]
    order: cython.int = tier_of(first) - tier_of(second)
    return order or (first.activity < second.activity) - (first.activity > second.activity) or (first < second) * 2 - 1


@cython.cfunc
@cython.inline
def untrue_place(header: p_Header, codes: cython.p_int, truth: cython.p_char) -> cython.int:
    """Of a literal that is neither watched nor true; or 0. The search goes round from where the last one ended."""
    k, size = header.resume, header.size
    while k < size and truth[codes[k]]:
        k += 1
    if k < size:
        return k
    k = 2
    while k < header.resume and truth[codes[k]]:
        k += 1
    return k if k < header.resume else 0


@cython.final
@cython.cclass
class Clauses(Propagator):
    """The first two literals of a clause are watched. `count` is of the learned ones."""

    def __init__(self, store: Store) -> None:
        Propagator.__init__(self, store, ())
        self.trail = store.implications
        self.atoms = Atoms(self.trail)
        self.cells = store.arena.stack(4)
        self.lists = store.arena.stack(cython.sizeof(WatchList))
        self.watchers = store.arena.stack(cython.sizeof(Watcher))
        self.unblocked = store.arena.stack(cython.sizeof(Watcher))
        self.ranking = store.arena.stack(cython.sizeof(p_Header))
        self.count = self.model_count = self.model_cells = 0
        self.increment, self.work = 1.0, 0

    def literals(self) -> int:
        """In the learned clauses."""
        return self.cells.size - self.model_cells - HEADER_CELLS * self.count

    def learned_on(self, variables: cython.int, longest: cython.int) -> list[list[tuple[int, int, int]]]:
        nogoods = []
        clause: i64 = 0
        while clause < self.cells.size:
            header, nogood = header_of(self, clause), []
            for k in range(header.size if header.lbd != OF_MODEL and header.size <= longest else 0):
                literal = literal_of(self.atoms, codes_of(self, clause)[k])
                if literal.x.id < variables:
                    nogood.append((literal.x.id, literal.op, literal.value))
            if len(nogood) == header.size:
                nogoods.append(nogood)
            clause = next_clause(self, clause)
        return nogoods

    def clear(self) -> None:
        """There must be no clause of the model."""
        self.count = self.cells.size = self.lists.size = self.watchers.size = 0
        self.atoms.clear()

    @cython.cfunc
    def add(self, literals: p_Literal, size: cython.int, lbd: cython.int) -> cython.int:
        """Returns the clause, or -1 for a single literal, which needs none."""
        if self.cells.size + HEADER_CELLS + size > MOST_CELLS:
            self.store.budget.exhaust_memory()
            return -1
        if size < 2 or not reserve(self.store.arena, self.cells, HEADER_CELLS + size):
            return -1
        clause: cython.int = self.cells.size
        codes = codes_of(self, clause)
        read_trail(self.atoms)
        for k in range(size):
            codes[k] = self.code_of(literals + k)
            if codes[k] < 0:
                return -1
        self.cells.size += HEADER_CELLS + size
        header_of(self, clause)[0] = Header(size, 2, 0, -1, min(lbd, HIGHEST_LBD), 0, False)
        self.watch_clause(clause)
        if lbd == OF_MODEL:
            self.model_count += 1
            self.model_cells += HEADER_CELLS + size
        else:
            self.count += 1
            self.increment *= GROWTH
            self.bump(clause)
        return clause

    @cython.cfunc
    def code_of(self, literal: p_Literal) -> cython.int:
        """As the atoms give it, with a list of watchers for it and for its negation."""
        if not reserve(self.store.arena, self.lists, 2):
            return -1
        code = self.atoms.code_of(literal)
        if code >= self.lists.size:
            memset(cython.cast(p_WatchList, self.lists.items) + self.lists.size, 0, 2 * cython.sizeof(WatchList))
            self.lists.size += 2
        return code

    @cython.cfunc
    def watch_clause(self, clause: cython.int) -> cython.void:
        codes = codes_of(self, clause)
        marked: cython.int = ~clause if header_of(self, clause).size == 2 else clause
        watch(self, codes[0], codes[1], marked)
        watch(self, codes[1], codes[0], marked)

    @cython.cfunc
    def enlarge(self, watching: p_WatchList) -> cython.bint:
        """A full list moves to the end of the pool, and the pool itself may move."""
        capacity: cython.int = 2 * watching.capacity + 4
        if not reserve(self.store.arena, self.watchers, capacity):
            return False
        pool = cython.cast(p_Watcher, self.watchers.items)
        memcpy(pool + self.watchers.size, pool + watching.start, watching.size * cython.sizeof(Watcher))
        watching.start, watching.capacity = self.watchers.size, capacity
        self.watchers.size += capacity
        return True

    @cython.cfunc
    def wake(self, x: p_Dom) -> cython.void:
        """Follows the trail to its end, whichever variable has been picked."""
        atoms = self.atoms
        read_trail(atoms)
        while atoms.visited < atoms.decided.size and not self.store.failed:
            atoms.visited += 1
            self.visit(cython.cast(p_Decided, atoms.decided.items)[atoms.visited - 1].code)

    @cython.cfunc
    def visit(self, code: cython.int) -> cython.void:
        """The code has become true."""
        watching = cython.cast(p_WatchList, self.lists.items) + code
        size, truth = watching.size, self.atoms.truth
        if not size or (size > self.unblocked.capacity and not reserve(self.store.arena, self.unblocked, size)):
            return
        watchers = cython.cast(p_Watcher, self.watchers.items) + watching.start
        cells, unblocked = cython.cast(cython.p_int, self.cells.items), cython.cast(p_Watcher, self.unblocked.items)
        kept: cython.int = 0
        # Whether a blocker is false cannot be predicted, so the watchers are first divided with no branch.
        for i in range(size):
            watcher = watchers[i]
            watchers[kept] = unblocked[i - kept] = watcher
            kept += truth[watcher.blocker ^ 1]
        count: cython.int = size - kept
        work: i64 = size + 4 + 6 * count
        for i in range(count):
            prefetch(cells + max(unblocked[i].clause, 0) + HEADER_CELLS)
        for i in range(count):
            other, clause = unblocked[i].blocker, unblocked[i].clause
            if clause >= 0:
                header, codes = cython.cast(p_Header, cells + clause), cells + clause + HEADER_CELLS
                invariant(codes[0] == code or codes[1] == code, b"only the first two literals are watched")
                other = codes[0] ^ codes[1] ^ code
                k = 0 if truth[other ^ 1] else untrue_place(header, codes, truth)
                if k:
                    work += 2
                    header.resume = k
                    codes[0], codes[1], codes[k] = other, codes[k], code
                    watch(self, codes[1], other, clause)
                    watchers = cython.cast(p_Watcher, self.watchers.items) + watching.start
                    continue
            watchers[kept] = Watcher(other, clause)
            kept += 1
            if not truth[other ^ 1]:
                work += 12
                self.falsify(other, clause if clause >= 0 else ~clause)
                if self.store.failed:
                    memcpy(watchers + kept, unblocked + i + 1, (count - i - 1) * cython.sizeof(Watcher))
                    kept += count - i - 1
                    break
        watching.size = kept
        self.store.budget.credit -= work >> 2
        self.work += work >> 2

    @cython.cfunc
    @cython.inline
    def falsify(self, code: cython.int, clause: cython.int) -> cython.void:
        """All the other literals of the clause are true."""
        store, atom = self.store, atom_of(self.atoms, code)
        store.reason, store.note = cython.cast(cython.p_void, self), clause
        if store.observer is not None:
            store.cause = header_of(self, clause).constraint
        if self.atoms.truth[code]:
            store.fail()
        elif atom.x.count == 2:
            store.fix_pair(atom.x, not code & 1)
            # Such a variable has no other atom, so its new entry need not be read.
            if self.atoms.read == self.trail.entries.size - 1:
                decide(self.atoms, code ^ 1, self.atoms.read)
                self.atoms.read += 1
        else:
            store.impose(atom.x, atom.op ^ (code & 1) ^ 1, atom.value)
        read_trail(self.atoms)

    @cython.cfunc
    def explain(self, e: Explanation) -> cython.bint:
        """By its true literals. In a failure that is all of them, and otherwise all but the one that it made false."""
        if e.note >= 0:
            codes = codes_of(self, e.note)
            for k in range(header_of(self, e.note).size):
                if self.atoms.truth[codes[k]]:
                    cython.cast(p_Literal, push(self.store.arena, e.causes))[0] = literal_of(self.atoms, codes[k])
        return True

    @cython.cfunc
    def bump(self, clause: i64) -> cython.void:
        header = header_of(self, clause)
        header.activity += self.increment
        header.used = 2
        if self.increment > 1e20:
            self.increment *= 1e-20
            clause = 0
            while clause < self.cells.size:
                header_of(self, clause).activity *= 1e-20
                clause = next_clause(self, clause)

    @cython.cfunc
    def demote(self, clause: i64) -> cython.void:
        """Makes it the first to be deleted."""
        header_of(self, clause).lbd, header_of(self, clause).activity = HIGHEST_LBD, 0

    @cython.cfunc
    def reduce(self, room: i64) -> cython.void:
        """Deletes the less active half of the highest tier, and more until the learned literals fit in `room`."""
        self.ranking.size = 0
        clause: i64 = 0
        highest: i64 = 0
        while clause < self.cells.size:
            header = header_of(self, clause)
            if header.lbd != OF_MODEL:
                cython.cast(cython.pointer[p_Header], push(self.store.arena, self.ranking))[0] = header
                highest += tier_of(header) == 2
            clause = next_clause(self, clause)
        ranked = cython.cast(cython.pointer[p_Header], self.ranking.items)
        qsort(ranked, self.ranking.size, cython.sizeof(p_Header), better_first)
        for k in range(self.ranking.size):
            room -= ranked[k].size + HEADER_CELLS
            ranked[k].used -= ranked[k].used > 0
            if room < 0 or k >= self.ranking.size - (highest + 1) // 2:
                ranked[k].resume = DELETED
        self.compact()

    @cython.cfunc
    def keep_reasons(self) -> cython.void:
        """Spares the clauses that are reasons, and tells the trail where they will be."""
        trail, me = self.trail, cython.cast(cython.p_void, self)
        for at in range(trail.entries.size):
            if entry_at(trail, at).reason == me and entry_at(trail, at).note >= 0:
                header_of(self, entry_at(trail, at).note).resume = 0
        clause: i64 = 0
        end: i64 = 0
        while clause < self.cells.size:
            header = header_of(self, clause)
            if header.resume != DELETED:
                header.resume = end
                end += HEADER_CELLS + header.size
            clause = next_clause(self, clause)
        for at in range(trail.entries.size):
            if entry_at(trail, at).reason == me and entry_at(trail, at).note >= 0:
                entry_at(trail, at).note = header_of(self, entry_at(trail, at).note).resume

    @cython.cfunc
    def compact(self) -> cython.void:
        """Drops the clauses that are marked as deleted, simplifies the others at the root, and watches them anew."""
        at_root: cython.bint = not self.store.level
        if at_root:
            self.atoms.refresh()
        else:
            self.keep_reasons()
        # Each list keeps its room, but they lie side by side again.
        lists = cython.cast(p_WatchList, self.lists.items)
        self.watchers.size = 0
        for code in range(self.lists.size):
            capacity: cython.int = min(lists[code].capacity, 2 * lists[code].size)
            lists[code] = WatchList(self.watchers.size, 0, capacity)
            self.watchers.size += capacity
        self.ranking.size = 0
        if not reserve(self.store.arena, self.ranking, 1 + (self.atoms.atom_cells.size >> 3)):
            return
        is_used = self.ranking.items
        memset(is_used, 0, self.atoms.atom_cells.size)
        clause: i64 = 0
        end: i64 = 0
        self.count = self.model_count = self.model_cells = 0
        while clause < self.cells.size:
            header, codes = header_of(self, clause), codes_of(self, clause)
            clause = next_clause(self, clause)
            if header.resume != DELETED and at_root:
                header.size = self.simplified(codes, header.size)
            if header.resume == DELETED or header.size < 2:
                continue
            header.resume = 2
            for k in range(header.size):
                is_used[codes[k] >> 1] = True
            size: i64 = HEADER_CELLS + header.size
            if header.lbd == OF_MODEL:
                self.model_count += 1
                self.model_cells += size
            else:
                self.count += 1
            memmove(header_of(self, end), header, 4 * size)
            self.watch_clause(end)
            end += size
        self.atoms.release_unused(is_used)
        self.store.budget.credit -= (self.cells.size >> 1) + 4 * (self.count + self.model_count) + self.lists.size
        self.cells.size = end

    @cython.cfunc
    def simplified(self, codes: cython.p_int, size: cython.int) -> cython.int:
        """At the root: drops the true literals, and applies what is left if that is no clause. Returns the new size.

        What that changes is left on the trail, and wakes the other clauses at the next propagation.
        """
        truth = self.atoms.truth
        kept: cython.int = 0
        for k in range(size):
            if truth[codes[k] ^ 1]:
                return 0
            if not truth[codes[k]]:
                codes[kept] = codes[k]
                kept += 1
        self.store.reason = cython.NULL
        if kept == 1:
            literal = literal_of(self.atoms, codes[0])
            self.store.make(cython.address(literal), False)
        elif not kept:
            self.store.fail()
        return kept

    def add_at_root(self, nogood: list, constraint: cython.int) -> None:
        """Of the model if it comes from a `constraint`, and otherwise -1. On an interval, a literal must be a bound."""
        store = self.store
        self.ranking.size = 0
        if not reserve(store.arena, self.ranking, 3 * len(nogood)):
            raise MemoryError
        literals = cython.cast(p_Literal, self.ranking.items)
        size: cython.int = 0
        read_trail(self.atoms)
        # Two literals that would get one code count as one.
        seen = set()
        for x, op, value in nogood:
            literal = literals + size
            literal.x, literal.op, literal.value = store.find(x), op, value
            if is_false(literal):
                return
            if not is_true(literal):
                seen.add(self.code_of(literal))
                size = len(seen)
        store.reason = cython.NULL
        if size == 1:
            store.make(literals, False)
        elif not size:
            store.fail()
        elif (clause := self.add(literals, size, OF_MODEL if constraint >= 0 else size)) >= 0:
            header_of(self, clause).constraint = constraint


@cython.cfunc
@cython.inline
def watch(self: Clauses, code: cython.int, blocker: cython.int, clause: cython.int) -> cython.void:
    watching = cython.cast(p_WatchList, self.lists.items) + code
    if watching.size < watching.capacity or self.enlarge(watching):
        cython.cast(p_Watcher, self.watchers.items)[watching.start + watching.size] = Watcher(blocker, clause)
        watching.size += 1
