"""Numbers the literals that clauses use, and keeps the truth of each in a byte.

A domain answers whether `x ≤ 5` holds only after a few reads and branches, and a clause asks that of literal after
literal. So each atomic constraint that is in some clause gets a number, a clause is a list of 4-byte codes, and the
truth of a code is one byte. Atoms are made when a clause first needs them, so a wide domain costs nothing until then.

The bytes follow the implication trail: once `read_trail` has caught up, a code is marked true exactly when the domains
make it so, and its atom knows the entry that did.

An enumerated variable has two slots for each value, for = and for ≤, after a bitset of the values that have any atom.
An interval's values share a fixed number of slots, each of which starts a linked list.
"""

from __future__ import annotations

import cython
from cython.cimports.libc.string import memset
from cython.cimports.xcspsolve.engine.arena import reserve
from cython.cimports.xcspsolve.engine.bits import ctz, i64, p_u64, set_bit, span_mask, u64, words_for
from cython.cimports.xcspsolve.engine.domain import ceil_index, floor_index, p_Dom, value_at
from cython.cimports.xcspsolve.engine.implications import FIXED, HOLE, ROOT, Implications, entry_at
from cython.cimports.xcspsolve.engine.literal import EQ, LE, entails, p_Literal
from cython.cimports.xcspsolve.learning.atoms import Atom, Decided, Index, decide, p_Atom, p_Decided, p_Index

INTERVAL_BITS = cython.declare(cython.int, 8)


@cython.cfunc
@cython.inline
def places_of(x: p_Dom) -> cython.int:
    return x.count if x.words else 1 << INTERVAL_BITS


@cython.cfunc
@cython.inline
def used_of(atoms: Atoms, x: p_Dom) -> p_u64:
    return cython.cast(p_u64, atoms.slots.items) + atoms.indexes[x.id].first


@cython.cfunc
@cython.inline
def slots_of(atoms: Atoms, x: p_Dom) -> cython.p_int:
    return cython.cast(cython.p_int, used_of(atoms, x) + words_for(places_of(x)))


@cython.final
@cython.cclass
class Atoms:
    def __init__(self, trail: Implications) -> None:
        arena = self.arena = trail.arena
        self.trail = trail
        self.atom_cells, self.truth_cells = arena.stack(cython.sizeof(Atom)), arena.stack(2)
        self.links, self.decided, self.slots = arena.stack(4), arena.stack(cython.sizeof(Decided)), arena.stack(8)
        self.atoms, self.truth = cython.NULL, cython.NULL
        self.free = self.read = self.visited = 0
        self.indexes = cython.cast(p_Index, arena.allocate(trail.n, cython.sizeof(Index)))
        for i in range(trail.n):
            x = trail.vars[i]
            self.indexes[i].first = -1
            while (x.max - x.base) >> self.indexes[i].shift >> INTERVAL_BITS:
                self.indexes[i].shift += 1

    @cython.cfunc
    def code_of(self, literal: p_Literal) -> cython.int:
        """For a literal that the root leaves open, and that on an interval is a bound. -1 if memory has run out."""
        x, value = literal.x, literal.value
        op: cython.int = literal.op & LE
        negated: cython.int = literal.op & 1
        if x.count == 2:
            negated ^= op == EQ and value != x.base
            op, value = LE, x.base
        elif x.values:
            value = value_at(x, floor_index(x, value))
        slot = self.slot_of(x, op, value)
        if not slot:
            return -1
        links = cython.cast(cython.p_int, self.links.items)
        found = slot[0]
        while found and self.atoms[found - 1].value != value:
            found = links[found - 1]
        if not found:
            found = self.create(x, op, value) + 1
            if not found:
                return -1
            cython.cast(cython.p_int, self.links.items)[found - 1], slot[0] = slot[0], found
        return 2 * (found - 1) + negated

    @cython.cfunc
    def slot_of(self, x: p_Dom, op: cython.int, value: i64) -> cython.p_int:
        """Marks it as used."""
        index = self.indexes + x.id
        if x.count == 2:
            return cython.address(index.only)
        if index.first < 0:
            size: i64 = words_for(places_of(x)) + places_of(x)
            if not reserve(self.arena, self.slots, size):
                return cython.NULL
            index.first = self.slots.size
            self.slots.size += size
            memset(used_of(self, x), 0, 8 * size)
        place: cython.int = ceil_index(x, value) if x.words else (value - x.base) >> index.shift
        set_bit(used_of(self, x), place)
        return slots_of(self, x) + 2 * place + (op == LE)

    @cython.cfunc
    def create(self, x: p_Dom, op: cython.int, value: i64) -> cython.int:
        """Returns its number, or -1."""
        arena = self.arena
        number: cython.int = self.free - 1
        if self.free:
            self.free = cython.cast(cython.p_int, self.links.items)[number]
        else:
            number = self.atom_cells.size
            has_room = reserve(arena, self.atom_cells, 1) and reserve(arena, self.truth_cells, 1)
            self.atoms, self.truth = cython.cast(p_Atom, self.atom_cells.items), self.truth_cells.items
            if not (has_room and reserve(arena, self.links, 1)):
                return -1
            if not reserve(arena, self.decided, number + 1 - self.decided.size):
                return -1
            self.atom_cells.size = self.truth_cells.size = self.links.size = number + 1
        self.atoms[number] = Atom(x, value, op, ROOT)
        for negated in range(2):
            self.truth[2 * number + negated] = False
            if entails(x, op ^ negated, value):
                decide(self, 2 * number + negated, self.trail.position_of(x, op ^ negated, value))
        return number

    @cython.cfunc
    def read_entry(self, at: cython.int) -> cython.void:
        trail = self.trail
        entry = entry_at(trail, at)
        x = entry.x
        index = self.indexes + x.id
        if index.only:
            decide(self, 2 * (index.only - 1) + (entry.low != x.base), at)
        if index.first < 0:
            return
        if entry.kind == HOLE or entry.kind == FIXED:
            if found := slots_of(self, x)[2 * ceil_index(x, entry.value)]:
                decide(self, 2 * (found - 1) + (entry.kind == HOLE), at)
            return
        h = trail.histories + x.id
        old_low: i64 = h.root_low if entry.previous == ROOT else entry_at(trail, entry.previous).low
        old_high: i64 = h.root_high if entry.previous == ROOT else entry_at(trail, entry.previous).high
        if not x.words:
            if entry.low > old_low:
                self.pass_bounds(x, old_low, entry.low - 1, True, at)
            if entry.high < old_high:
                self.pass_bounds(x, entry.high, old_high - 1, False, at)
            return
        if (h.binary or entry.op == EQ) and (found := slots_of(self, x)[2 * ceil_index(x, entry.low)]):
            decide(self, 2 * (found - 1), at)
        if entry.low > old_low:
            self.pass_values(x, ceil_index(x, old_low), ceil_index(x, entry.low) - 1, True, at)
        if entry.high < old_high:
            self.pass_values(x, ceil_index(x, entry.high), ceil_index(x, old_high), False, at)

    @cython.cfunc
    def pass_values(
        self, x: p_Dom, first: cython.int, last: cython.int, below: cython.bint, at: cython.int
    ) -> cython.void:
        """The lower bound has passed these indexes. Or, unless `below`, the upper bound has gone from last to first."""
        used, slots = used_of(self, x), slots_of(self, x)
        for w in range(first >> 6, (last >> 6) + 1):
            word: u64 = used[w] & span_mask(w, first, last)
            while word:
                a: cython.int = (w << 6) + ctz(word)
                word &= word - 1
                if slots[2 * a] and (below or a > first):
                    decide(self, 2 * (slots[2 * a] - 1) + 1, at)
                if slots[2 * a + 1]:
                    decide(self, 2 * (slots[2 * a + 1] - 1) + below, at)

    @cython.cfunc
    def pass_bounds(self, x: p_Dom, first: i64, last: i64, below: cython.bint, at: cython.int) -> cython.void:
        """On an interval, x ≤ v has become false for each v of first..last. Or, unless `below`, true."""
        used, slots, shift = used_of(self, x), slots_of(self, x), self.indexes[x.id].shift
        links = cython.cast(cython.p_int, self.links.items)
        first_place: cython.int = (first - x.base) >> shift
        last_place: cython.int = (last - x.base) >> shift
        for w in range(first_place >> 6, (last_place >> 6) + 1):
            word: u64 = used[w] & span_mask(w, first_place, last_place)
            while word:
                found = slots[2 * ((w << 6) + ctz(word)) + 1]
                word &= word - 1
                while found:
                    self.arena.budget.credit -= found & 1
                    if first <= self.atoms[found - 1].value <= last:
                        decide(self, 2 * (found - 1) + below, at)
                    found = links[found - 1]

    @cython.cfunc
    def undo(self, trail_size: cython.int) -> cython.void:
        """An atom may have been made long after the entry that decided it. It then stays, and is visited again."""
        decided = cython.cast(p_Decided, self.decided.items)
        kept: cython.int = self.decided.size
        while kept and decided[kept - 1].trail_size > trail_size:
            kept -= 1
        self.visited, self.read = min(self.visited, kept), min(self.read, trail_size)
        for k in range(kept, self.decided.size):
            code = decided[k].code
            if self.atoms[code >> 1].position < trail_size:
                decided[kept] = Decided(code, trail_size)
                kept += 1
            else:
                self.truth[code] = False
        self.decided.size = kept

    @cython.cfunc
    def rebase(self) -> cython.void:
        """At the root, whose trail is about to be forgotten. Every clause must have been woken."""
        for k in range(self.decided.size):
            self.atoms[cython.cast(p_Decided, self.decided.items)[k].code >> 1].position = ROOT
        self.decided.size = self.read = self.visited = 0

    @cython.cfunc
    def refresh(self) -> cython.void:
        """At the root, after changes that were not on the trail. No clause is woken."""
        for number in range(self.atom_cells.size):
            atom = self.atoms + number
            if atom.x:
                atom.position = ROOT
                self.truth[2 * number] = entails(atom.x, atom.op, atom.value)
                self.truth[2 * number + 1] = entails(atom.x, atom.op ^ 1, atom.value)
        self.decided.size = self.visited = 0
        self.read = self.trail.entries.size
        self.arena.budget.credit -= self.atom_cells.size

    @cython.cfunc
    def clear(self) -> cython.void:
        for x in range(self.trail.n):
            self.indexes[x].only, self.indexes[x].first = 0, -1
        self.arena.budget.credit -= (self.trail.n + self.slots.size) >> 4
        self.atom_cells.size = self.truth_cells.size = self.links.size = self.slots.size = 0
        self.decided.size = self.free = self.read = self.visited = 0

    @cython.cfunc
    def release_unused(self, is_used: cython.p_char) -> cython.void:
        """Frees the open atoms on intervals that no clause has, since there is no end to those."""
        links = cython.cast(cython.p_int, self.links.items)
        for number in range(self.atom_cells.size):
            atom = self.atoms + number
            if atom.x and not atom.x.words:
                self.slot_of(atom.x, LE, atom.value)[0] = 0
        for number in range(self.atom_cells.size):
            atom = self.atoms + number
            if not atom.x or atom.x.words:
                continue
            slot = self.slot_of(atom.x, LE, atom.value)
            is_open: cython.bint = not self.truth[2 * number] and not self.truth[2 * number + 1]
            if is_used[number] or not (is_open or atom.position == ROOT):
                links[number], slot[0] = slot[0], number + 1
            else:
                links[number], self.free, atom.x = self.free, number + 1, cython.NULL
