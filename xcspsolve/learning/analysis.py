"""From a conflict to a clause: resolution up to the first unique implication point, then minimisation.

Of the literals that fail together, the latest on the trail is replaced by its reason, until only one is left on the
conflict's level (Marques-Silva and Sakallah, 1999). Throughout, the marked literals are true and cannot all hold in a
solution. A literal that the others imply is then dropped (Sörensson and Biere, 2009), and the literals of an earlier
level give way to one that implies them all, which is called shrinking (Fleury and Biere, 2021). The number of levels in
the clause is its literal block distance, LBD (Audemard and Simon, 2009).
"""

from typing import Any

import cython
from cython.cimports.libc.stdlib import qsort
from cython.cimports.xcspsolve.engine.arena import push
from cython.cimports.xcspsolve.engine.bits import HUGE, i64, p_i64
from cython.cimports.xcspsolve.engine.domain import floor_index, value_at
from cython.cimports.xcspsolve.engine.implications import ROOT, Implications, entry_at, p_Implication
from cython.cimports.xcspsolve.engine.invariants import invariant
from cython.cimports.xcspsolve.engine.literal import EQ, GT, LE, NE, Literal, p_Literal
from cython.cimports.xcspsolve.learning.activity import Activities
from cython.cimports.xcspsolve.learning.atoms import atom_of
from cython.cimports.xcspsolve.learning.clauses import OF_MODEL, Clauses, codes_of, header_of
from cython.cimports.xcspsolve.learning.reasons import Reasons, cause_at
from cython.cimports.xcspsolve.runtime.budget import spend

# The marks of an implication: the clause needs it; the clause implies it, or is known not to.
NEEDED = cython.declare(cython.int, 1)
IMPLIED = cython.declare(cython.int, 2)
NOT_IMPLIED = cython.declare(cython.int, 4)
# While a level is shrunk: it is still to be resolved.
OPEN = cython.declare(cython.int, 8)
# Minimisation looks this far behind a literal, and at this many causes for each literal of the clause.
DEPTH = cython.declare(cython.int, 20)
CAUSES_PER_LITERAL = cython.declare(cython.int, 30)


@cython.cfunc
@cython.inline
def covers(entry: p_Implication, op: cython.int, v: i64) -> cython.bint:
    """Whether what is needed of an entry implies another literal that became true with it."""
    if entry.needed_op == GT:
        return (op == GT or op == NE) and v <= entry.needed
    if entry.needed_op == LE:
        return v >= entry.needed if op == LE else op == NE and v > entry.needed
    return entry.needed_op == EQ or (op == NE and v == entry.needed)


@cython.cfunc
@cython.inline
def strengthen(entry: p_Implication, op: cython.int, v: i64) -> cython.void:
    """Makes one literal of what is needed of an entry and another: a bound, or the value if they are on both sides."""
    below: cython.bint = op == GT or (op == NE and v < entry.low)
    was_below: cython.bint = entry.needed_op == GT or (entry.needed_op == NE and entry.needed < entry.low)
    if op == EQ or below != was_below:
        entry.needed_op, entry.needed = EQ, entry.low
    elif below:
        entry.needed_op, entry.needed = GT, max(entry.needed, v)
    else:
        entry.needed_op, entry.needed = LE, min(entry.needed - (entry.needed_op == NE), v - (op == NE))


@cython.cfunc
@cython.inline
def need(trail: Implications, entry: p_Implication, op: cython.int, v: i64) -> cython.void:
    """The first literal that is wanted of an entry. On a variable with two values, every such literal says the same."""
    if entry.binary:
        v = trail.histories[entry.x.id].root_low
        op = LE if entry.low == v else GT
    entry.needed_op, entry.needed = op, v


@cython.cfunc
@cython.nogil
def later_first(a: cython.p_const_void, b: cython.p_const_void) -> cython.int:
    return cython.cast(cython.p_int, b)[0] - cython.cast(cython.p_int, a)[0]


@cython.cfunc
def sort_later_first(positions: cython.p_int, count: cython.int) -> cython.void:
    """By insertion, unless there are many."""
    if count > 100:
        qsort(positions, count, 4, later_first)
        return
    for i in range(1, count):
        at: cython.int = positions[i]
        j: cython.int = i
        while j and positions[j - 1] < at:
            positions[j] = positions[j - 1]
            j -= 1
        positions[j] = at


@cython.final
@cython.cclass
class Analysis:
    """Works on positions of the trail, each with the weakest literal that will do."""

    def __init__(self, reasons: Reasons, clauses: Clauses, activities: Activities | None) -> None:
        self.reasons, self.clauses, self.activities = reasons, clauses, activities
        self.trail = reasons.trail
        self.log: Any = None
        arena = self.trail.arena
        self.marked, self.members, self.seen = arena.stack(4), arena.stack(4), arena.stack(8)
        self.clause = arena.stack(cython.sizeof(Literal))
        self.lows, self.highs = arena.longs(self.trail.n), arena.longs(self.trail.n)
        self.conflicts = self.causes_left = self.level = self.pending = self.backjump = self.lbd = 0

    @cython.cfunc
    def begin(self) -> cython.void:
        """Afterwards `level` is the deepest one that the conflict depends on."""
        self.reasons.e.causes.size = self.marked.size = self.level = self.pending = 0
        while self.seen.size <= self.trail.level:
            cython.cast(p_i64, push(self.trail.arena, self.seen))[0] = 0
            if self.trail.arena.budget.stopped:
                return
        if self.log is not None:
            self.log.hints.size = 0
            self.log.note(self.trail.entries.size, 0, 0, False)
        if self.is_clause(self.trail.conflict):
            self.mark_clause(self.trail.conflict.note)
        else:
            self.reasons.of_conflict()
            self.mark_causes()

    @cython.cfunc
    @cython.inline
    def is_clause(self, entry: p_Implication) -> cython.bint:
        """Whether its reason is a clause, whose atoms know their positions and so need no explanation."""
        return entry.reason == cython.cast(cython.p_void, self.clauses) and entry.note >= 0

    @cython.cfunc
    def mark_clause(self, clause: i64) -> cython.void:
        """Also notes that the clause is in use, and lowers its LBD if its literals are now on fewer levels."""
        atoms, header, codes = self.clauses.atoms, header_of(self.clauses, clause), codes_of(self.clauses, clause)
        seen = cython.cast(p_i64, self.seen.items)
        self.conflicts += 1
        levels: cython.int = 0
        for k in range(header.size):
            atom = atom_of(atoms, codes[k])
            if atoms.truth[codes[k]] and atom.position != ROOT:
                invariant(
                    atom.position == self.trail.position_of(atom.x, atom.op ^ (codes[k] & 1), atom.value),
                    b"an atom knows the entry that decided it",
                )
                self.mark(atom.position, atom.op ^ (codes[k] & 1), atom.value)
                level = entry_at(self.trail, atom.position).level
                levels += seen[level] != self.conflicts
                seen[level] = self.conflicts
        self.trail.arena.budget.credit -= 2 + header.size
        if header.lbd != OF_MODEL:
            header.lbd = max(min(header.lbd, levels), 1)
            self.clauses.bump(clause)

    @cython.cfunc
    def mark_causes(self) -> cython.void:
        for k in range(self.reasons.e.causes.size):
            cause = cause_at(self.reasons, k)
            at = self.trail.position_of(cause.x, cause.op, cause.value)
            if at != ROOT:
                self.mark(at, cause.op, cause.value)
        self.reasons.e.causes.size = 0

    @cython.cfunc
    @cython.inline
    def mark(self, at: cython.int, op: cython.int, v: i64) -> cython.void:
        """The clause needs this literal, which became true there. `pending` counts the needed entries of `level`."""
        entry = entry_at(self.trail, at)
        if not entry.marks:
            entry.marks = NEEDED
            need(self.trail, entry, op, v)
            cython.cast(cython.p_int, push(self.trail.arena, self.marked))[0] = at
            if entry.level > self.level:
                self.level, self.pending = entry.level, 0
            self.pending += entry.level == self.level
            if self.activities is not None:
                self.activities.bump(entry.x, entry.needed_op, entry.needed)
        elif not entry.binary and not covers(entry, op, v):
            strengthen(entry, op, v)

    @cython.cfunc
    def finish(self) -> cython.void:
        """Afterwards `clause` has one literal of `level`, which comes first, then one of the level `backjump`."""
        trail = self.trail
        at: cython.int = trail.entries.size - 1
        while not spend(trail.arena.budget, 0):
            while not entry_at(trail, at).marks:
                at -= 1
            if self.pending == 1:
                break
            entry = entry_at(trail, at)
            entry.marks = 0
            self.pending -= 1
            self.resolved(at, entry.needed_op, entry.needed, False)
            if self.is_clause(entry):
                self.mark_clause(entry.note)
            else:
                self.reasons.of_entry(at, entry.needed_op, entry.needed)
                self.mark_causes()
        self.members.size = 0
        cython.cast(cython.p_int, push(trail.arena, self.members))[0] = at
        for k in range(self.marked.size):
            at = cython.cast(cython.p_int, self.marked.items)[k]
            if entry_at(trail, at).level < self.level:
                cython.cast(cython.p_int, push(trail.arena, self.members))[0] = at
        if not trail.arena.budget.stopped:
            self.minimise()
            self.shrink()
            self.merge_bounds()
            self.write()
        self.forget()

    @cython.cfunc
    @cython.inline
    def resolved(self, at: cython.int, op: cython.int, v: i64, tentative: cython.bint) -> cython.void:
        """The literal that became true there gives way to its reason, which a proof must know."""
        if self.log is not None:
            self.log.note(at, op, v, tentative)

    @cython.cfunc
    def forget(self) -> cython.void:
        for k in range(self.marked.size):
            entry_at(self.trail, cython.cast(cython.p_int, self.marked.items)[k]).marks = 0

    @cython.cfunc
    def minimise(self) -> cython.void:
        """Drops each literal that the others imply through the reasons behind it."""
        members = cython.cast(cython.p_int, self.members.items)
        self.conflicts += 1
        for k in range(1, self.members.size):
            cython.cast(p_i64, self.seen.items)[entry_at(self.trail, members[k]).level] = self.conflicts
        self.causes_left = CAUSES_PER_LITERAL * self.members.size
        kept: cython.int = 1
        for k in range(1, self.members.size):
            entry = entry_at(self.trail, members[k])
            if not self.is_implied(members[k], entry.needed_op, entry.needed, 0):
                members[kept] = members[k]
                kept += 1
        self.members.size = kept

    @cython.cfunc
    def is_implied(self, at: cython.int, op: cython.int, v: i64, depth: cython.int) -> cython.bint:
        trail = self.trail
        if self.causes_left < 0 or depth > DEPTH:
            return False
        if self.is_clause(entry_at(trail, at)):
            atoms, clause = self.clauses.atoms, entry_at(trail, at).note
            codes, size = codes_of(self.clauses, clause), header_of(self.clauses, clause).size
            self.causes_left -= size >> 1
            trail.arena.budget.credit -= 1 + (size >> 1)
            for j in range(size):
                atom = atom_of(atoms, codes[j])
                if atoms.truth[codes[j]] and not self.follows(
                    atom.position, atom.op ^ (codes[j] & 1), atom.value, depth
                ):
                    return False
            self.resolved(at, op, v, False)
            return True
        if self.reasons.is_decision(at):
            return False
        causes = self.reasons.e.causes
        first: i64 = causes.size
        before: i64 = trail.arena.budget.credit
        self.reasons.of_entry(at, op, v)
        self.causes_left -= (before - trail.arena.budget.credit) >> 1
        implied: cython.bint = True
        for k in range(first, causes.size):
            cause = cause_at(self.reasons, k)
            implied = self.follows(trail.position_of(cause.x, cause.op, cause.value), cause.op, cause.value, depth)
            if not implied:
                break
        causes.size = first
        if implied:
            self.resolved(at, op, v, False)
        return implied

    @cython.cfunc
    @cython.inline
    def follows(self, at: cython.int, op: cython.int, v: i64, depth: cython.int) -> cython.bint:
        """Whether the clause implies a literal that became true at this position."""
        if at == ROOT:
            return True
        entry = entry_at(self.trail, at)
        if entry.marks & NEEDED and (entry.binary or covers(entry, op, v)):
            return True
        if not entry.marks & (IMPLIED | NOT_IMPLIED):
            # What is on a level of no literal of the clause depends on that level's decision.
            implied: cython.bint = cython.cast(p_i64, self.seen.items)[entry.level] == self.conflicts
            implied = implied and self.is_implied(at, entry.op, entry.value, depth + 1)
            entry.marks |= IMPLIED if implied else NOT_IMPLIED
            cython.cast(cython.p_int, push(self.trail.arena, self.marked))[0] = at
        return entry.marks & IMPLIED

    @cython.cfunc
    def shrink(self) -> cython.void:
        """Replaces the literals of a level by one that implies them, wherever that brings in no other literal."""
        members, count = cython.cast(cython.p_int, self.members.items), self.members.size
        sort_later_first(members + 1, count - 1)
        self.causes_left = CAUSES_PER_LITERAL * count
        kept: cython.int = 1
        first: cython.int = 1
        while first < count:
            end, level = first + 1, entry_at(self.trail, members[first]).level
            while end < count and entry_at(self.trail, members[end]).level == level:
                end += 1
            hints: i64 = self.log.hints.size if self.log is not None else 0
            point = self.implication_point(members + first, end - first) if end - first > 1 else ROOT
            if self.log is not None:
                self.log.settle_tentative(hints, point != ROOT)
            if point != ROOT:
                first, members[end - 1] = end - 1, point
            for k in range(first, end):
                members[kept] = members[k]
                kept += 1
            first = end
        self.members.size = kept

    @cython.cfunc
    def implication_point(self, members: cython.p_int, count: cython.int) -> cython.int:
        """The position of one literal that, with the clause's earlier levels, implies these of one level; or ROOT."""
        trail, causes = self.trail, self.reasons.e.causes
        for k in range(count):
            entry_at(trail, members[k]).marks |= OPEN
        at, level = members[0], entry_at(trail, members[0]).level
        while True:
            while not entry_at(trail, at).marks & OPEN:
                at -= 1
            if count == 1:
                trail.arena.budget.credit -= (members[0] - at) >> 3
                return at
            if self.causes_left < 0:
                return ROOT
            entry = entry_at(trail, at)
            causes.size = 0
            self.resolved(at, entry.needed_op, entry.needed, True)
            self.reasons.of_entry(at, entry.needed_op, entry.needed)
            self.causes_left -= 2 + causes.size
            at -= 1
            count -= 1
            for k in range(causes.size):
                cause = cause_at(self.reasons, k)[0]
                position = trail.position_of(cause.x, cause.op, cause.value)
                if position == ROOT or entry_at(trail, position).level < level:
                    if not self.follows(position, cause.op, cause.value, 0):
                        return ROOT
                    continue
                entry = entry_at(trail, position)
                if not entry.marks & OPEN:
                    count += 1
                    entry.marks |= OPEN
                    need(trail, entry, cause.op, cause.value)
                    cython.cast(cython.p_int, push(trail.arena, self.marked))[0] = position
                elif not entry.binary and not covers(entry, cause.op, cause.value):
                    strengthen(entry, cause.op, cause.value)

    @cython.cfunc
    def decisions_behind(self) -> cython.void:
        """Follows the marked literals back to decisions, and leaves their levels in `members`, the last first."""
        trail = self.trail
        self.members.size = 0
        trail.arena.budget.credit -= trail.entries.size >> 3
        for at in range(trail.entries.size - 1, -1, -1):
            entry = entry_at(trail, at)
            if entry.marks and self.reasons.is_decision(at):
                cython.cast(cython.p_int, push(trail.arena, self.members))[0] = entry.level
            elif entry.marks:
                self.resolved(at, entry.needed_op, entry.needed, False)
                self.reasons.of_entry(at, entry.needed_op, entry.needed)
                self.mark_causes()
        self.forget()

    @cython.cfunc
    def begin_with_false(self, literal: p_Literal) -> cython.void:
        """Marks what has made this literal false."""
        self.reasons.e.causes.size = self.marked.size = 0
        if self.log is not None:
            self.log.hints.size = 0
        cause = cython.cast(p_Literal, push(self.trail.arena, self.reasons.e.causes))
        cause.x, cause.op, cause.value = literal.x, literal.op ^ 1, literal.value
        self.mark_causes()

    @cython.cfunc
    def merge_bounds(self) -> cython.void:
        """Drops each literal that another on the same variable implies."""
        members = cython.cast(cython.p_int, self.members.items)
        all_binary: cython.bint = True
        for k in range(self.members.size):
            entry = entry_at(self.trail, members[k])
            self.lows[entry.x.id], self.highs[entry.x.id] = -HUGE, HUGE
            all_binary &= entry.binary
        if all_binary:
            return
        for k in range(self.members.size):
            entry = entry_at(self.trail, members[k])
            x, op = entry.x.id, entry.needed_op
            if op == EQ:
                # Past each other, so that the bounds at this value are dropped too.
                self.lows[x], self.highs[x] = HUGE, -HUGE
            elif op == GT:
                self.lows[x] = max(self.lows[x], entry.needed + 1)
            elif op == LE:
                self.highs[x] = min(self.highs[x], entry.needed)
        kept: cython.int = 1
        for k in range(1, self.members.size):
            entry = entry_at(self.trail, members[k])
            op, v, low, high = entry.needed_op, entry.needed, self.lows[entry.x.id], self.highs[entry.x.id]
            if op == EQ or (v + 1 == low if op == GT else v == high if op == LE else low <= v <= high):
                members[kept] = members[k]
                kept += 1
        self.members.size = kept

    @cython.cfunc
    def write(self) -> cython.void:
        self.conflicts += 1
        self.clause.size = self.backjump = self.lbd = 0
        seen = cython.cast(p_i64, self.seen.items)
        for k in range(self.members.size):
            entry = entry_at(self.trail, cython.cast(cython.p_int, self.members.items)[k])
            literal = cython.cast(p_Literal, push(self.trail.arena, self.clause))
            literal.x, literal.op, literal.value = entry.x, entry.needed_op, entry.needed
            if entry.x.values:
                literal.value = value_at(entry.x, floor_index(entry.x, literal.value))
            self.lbd += seen[entry.level] != self.conflicts
            seen[entry.level] = self.conflicts
            if k and entry.level > self.backjump:
                self.backjump = entry.level
                second = cython.cast(p_Literal, self.clause.items) + 1
                second[0], literal[0] = literal[0], second[0]
