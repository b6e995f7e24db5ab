"""Compact-Table. One check is one word tested.

One bit for each tuple says whether it is still valid, and a value stays while some valid tuple has it. Only the words
that are not zero are visited (Demeulenaere et al., 2016).
"""

from collections.abc import Sequence

import cython
from cython.cimports.libc.string import memcpy
from cython.cimports.xcspsolve.engine.bits import (
    ONES,
    bit,
    ctz,
    i64,
    p_i64,
    p_u64,
    popcount,
    set_bit,
    test_bit,
    u64,
    words_for,
)
from cython.cimports.xcspsolve.engine.domain import value_at
from cython.cimports.xcspsolve.engine.explanation import Explanation
from cython.cimports.xcspsolve.engine.propagator import MODERATE, Propagator
from cython.cimports.xcspsolve.engine.relation import STAR, Rows
from cython.cimports.xcspsolve.engine.store import Store, set_int, set_long
from cython.cimports.xcspsolve.runtime.budget import spend


@cython.cfunc
@cython.inline
def unite(mask: p_u64, row: p_u64, words: i64) -> cython.void:
    for w in range(words):
        mask[w] |= row[w]


@cython.final
@cython.cclass
class Supports:
    """For each value of each position, the bitset of the tuples that support it. Shared between constraints."""

    store: Store
    bits: p_u64
    first_value: cython.p_int
    values: cython.int
    count: i64
    words: i64
    starred: cython.p_int  # for each position, whether some tuple allows several values there
    stars: p_u64  # if it is kept: for each position, the tuples that have a star there

    def __init__(self, rows: Rows, keeps_stars: bool = False, sets: bytearray | None = None) -> None:
        """`sets` are the same tuples, as `compression.py` gives them."""
        self.store = rows.store
        arena = rows.store.arena
        self.first_value = arena.ints(rows.arity)
        self.starred = arena.ints(rows.arity)
        for i in range(rows.arity):
            self.first_value[i] = self.values
            self.values += rows.doms[i].count
        self.words = max(words_for(rows.most if sets is None else len(sets) // (8 * rows.arity)), 1)
        self.bits = arena.words(self.values * self.words)
        if sets is not None:
            self.read_sets(cython.cast(p_u64, cython.cast(cython.p_char, sets)), len(sets) // 8, rows.arity)
            return
        self.stars = arena.words(rows.arity * self.words) if keeps_stars else cython.NULL
        rows.position = 0
        while rows.advance() and not spend(self.store.budget, 1):
            for i in range(rows.arity):
                column = self.bits + self.first_value[i] * self.words
                if rows.row[i] == STAR:
                    self.starred[i] = True
                    if self.stars:
                        set_bit(self.stars + i * self.words, self.count)
                    for a in range(rows.doms[i].count):
                        set_bit(column + a * self.words, self.count)
                    spend(self.store.budget, rows.doms[i].count >> 2)
                else:
                    set_bit(column + rows.row[i] * self.words, self.count)
            self.count += 1

    @cython.cfunc
    def read_sets(self, sets: p_u64, cells: i64, arity: cython.int) -> cython.void:
        self.count = cells // arity
        for cell in range(cells):
            i, values = cell % arity, sets[cell]
            self.starred[i] |= values & (values - 1) != 0
            while values:
                set_bit(self.bits + (self.first_value[i] + ctz(values)) * self.words, cell // arity)
                values &= values - 1

    def __len__(self) -> int:
        return self.count

    def by_value(self, store: Store, scope: list[int]) -> list[dict[int, int]]:
        """The bitsets of the values that these variables have left."""
        bitsets: list[dict[int, int]] = [{} for _ in scope]
        for i in range(len(scope)):
            x = store.find(scope[i])
            for a in range(x.count):
                words = cython.cast(cython.p_char, self.bits + (self.first_value[i] + a) * self.words)
                if test_bit(x.bits, a):
                    bitsets[i][value_at(x, a)] = int.from_bytes(words[: 8 * self.words], "little")
        return bitsets


@cython.final
@cython.cclass
class CompactTable(Propagator):
    """Domain consistency on a table of supports, whose valid tuples are a reversible sparse bitset."""

    supports: Supports
    valid: p_u64
    root_valid: p_u64
    live: cython.p_int  # the first `limit` entries are the words of `valid` that are not zero
    limit: cython.int
    mask: p_u64
    residues: cython.p_int
    seen: p_u64  # the domains when the table was last updated, one after the other
    seen_start: cython.p_int
    seen_size: cython.p_int
    kept: p_u64
    filtered: cython.int

    def __init__(self, store: Store, scope: Sequence[int], supports: Supports) -> None:
        Propagator.__init__(self, store, scope, priority=MODERATE)
        self.idempotent = True
        self.supports = supports
        arena = store.arena
        self.limit = words_for(supports.count)
        self.valid = arena.words(supports.words)
        self.mask = arena.words(supports.words)
        self.live = arena.int_array(range(self.limit))
        for w in range(self.limit):
            self.valid[w] = ONES if w < self.limit - 1 else ONES >> (-supports.count & 63)
        self.root_valid = arena.words(supports.words)
        memcpy(self.root_valid, self.valid, 8 * supports.words)
        self.residues = arena.ints(supports.values)
        self.seen_start = arena.ints(self.arity + 1)
        self.seen_size = arena.ints(self.arity)
        for i in range(self.arity):
            self.seen_start[i + 1] = self.seen_start[i] + self.vars[i].words
            self.seen_size[i] = self.vars[i].count
        self.seen = arena.words(self.seen_start[self.arity])
        self.kept = arena.words(self.seen_start[self.arity])
        for i in range(self.arity):
            for w in range(self.seen_start[i], self.seen_start[i + 1]):
                self.seen[w] = ONES if w < self.seen_start[i + 1] - 1 else ONES >> (-self.vars[i].count & 63)

    @cython.cfunc
    def propagate(self) -> cython.void:
        changed: cython.int = 0
        only: cython.int = -1
        for i in range(self.arity):
            if self.vars[i].size != self.seen_size[i]:
                self.update_table(i)
                changed += 1
                only = i
        if not self.limit:
            self.store.fail()
            return
        if not self.store.level:
            memcpy(self.root_valid, self.valid, 8 * self.supports.words)
        if changed != 1 or not self.filtered:
            only = -1
        set_int(self.store, cython.address(self.filtered), True)
        unfixed: cython.int = 0
        for i in range(self.arity):
            if self.vars[i].size > 1 and i != only:
                self.filter_domain(i)
            unfixed += self.vars[i].size > 1
        if unfixed <= 1:
            self.entail()

    @cython.cfunc
    def remember(self, i: cython.int) -> cython.void:
        x = self.vars[i]
        set_int(self.store, self.seen_size + i, x.size)
        for w in range(x.words):
            set_long(self.store, cython.cast(p_i64, self.seen + self.seen_start[i] + w), x.bits[w])

    @cython.cfunc
    def update_table(self, i: cython.int) -> cython.void:
        """Drops the tuples of the values removed, or keeps those of the values left, whichever are fewer."""
        x = self.vars[i]
        words = self.supports.words
        column = self.supports.bits + self.supports.first_value[i] * words
        by_removals: cython.bint = self.seen_size[i] - x.size < x.size
        if self.supports.starred[i] and not self.supports.stars:
            by_removals = False
        limit = self.limit
        live, mask, valid = self.live, self.mask, self.valid
        # While most words are live, it is quicker to go straight through all of them.
        is_dense: cython.bint = limit > 8 and 3 * limit > words
        rows: i64 = 0
        for w in range(x.words):
            values: u64 = self.seen[self.seen_start[i] + w] & ~x.bits[w] if by_removals else x.bits[w]
            while values:
                row = column + ((w << 6) + ctz(values)) * words
                values &= values - 1
                if is_dense and rows:
                    unite(mask, row, words)
                elif is_dense:
                    memcpy(mask, row, 8 * words)
                elif rows:
                    for k in range(limit):
                        mask[live[k]] |= row[live[k]]
                else:
                    for k in range(limit):
                        mask[live[k]] = row[live[k]]
                rows += 1
        self.store.checks += rows * limit
        self.store.budget.credit -= rows * limit >> 3
        if by_removals and self.supports.starred[i]:
            # A tuple with a star here is in the row of every value, and outlasts each of them.
            for k in range(limit):
                mask[live[k]] &= ~self.supports.stars[i * words + live[k]]
        flip: u64 = ONES if by_removals else 0
        for k in range(limit - 1, -1, -1):
            at = live[k]
            word: u64 = valid[at] & (mask[at] ^ flip)
            set_long(self.store, cython.cast(p_i64, valid + at), word)
            if not word:
                limit -= 1
                live[k] = live[limit]
                live[limit] = at
        set_int(self.store, cython.address(self.limit), limit)
        self.remember(i)

    @cython.cfunc
    def filter_domain(self, i: cython.int) -> cython.void:
        x = self.vars[i]
        words = self.supports.words
        column = self.supports.bits + self.supports.first_value[i] * words
        residues = self.residues + self.supports.first_value[i]
        live, valid = self.live, self.valid
        checks: i64 = x.size
        effective: cython.bint = False
        for w in range(x.first >> 6, (x.last >> 6) + 1):
            values: u64 = x.bits[w]
            self.kept[w] = values
            while values:
                a: cython.int = (w << 6) + ctz(values)
                values &= values - 1
                row = column + a * words
                if row[residues[a]] & valid[residues[a]]:
                    continue
                k: cython.int = 0
                while k < self.limit and not row[live[k]] & valid[live[k]]:
                    k += 1
                checks += min(k + 1, self.limit)
                if k < self.limit:
                    residues[a] = live[k]
                else:
                    self.kept[w] ^= bit(a)
                    effective = True
        self.store.checks += checks
        self.store.budget.credit -= checks >> 3
        if effective:
            self.store.keep(x, self.kept)
            self.remember(i)

    @cython.cfunc
    def explain(self, e: Explanation) -> cython.bint:
        """Rules out the tuples a variable at a time: the subject, then the fixed ones, then the others."""
        words = self.supports.words
        left = e.scratch(2 * words)
        if not left:
            return False
        places = cython.cast(p_i64, left + words)
        count: cython.int = 0
        for w in range(words):
            left[count], places[count] = self.root_valid[w], w
            count += self.root_valid[w] != 0
        for turn in range(3):
            for i in range(self.arity):
                x = self.vars[i]
                if count and turn == (0 if x == e.subject else 1 if e.low(x) == e.high(x) else 2):
                    count = self.rule_out(e, i, left, places, count)
        return not count

    @cython.cfunc
    def rule_out(self, e: Explanation, i: cython.int, left: p_u64, places: p_i64, count: cython.int) -> cython.int:
        """Cites the lost values of vars[i] that tuples still `left` have. Returns how many words of those remain."""
        x, words, dead = self.vars[i], self.supports.words, self.mask
        column = self.supports.bits + self.supports.first_value[i] * words
        e.values(x, self.kept)
        for k in range(count):
            dead[k] = left[k]
        for w in range(x.words):
            values: u64 = self.kept[w]
            self.store.budget.credit -= popcount(e.at_root(x)[w]) * count >> 3
            while values:
                row = column + ((w << 6) + ctz(values)) * words
                values &= values - 1
                for k in range(count):
                    dead[k] &= ~row[places[k]]
        for w in range(x.words):
            self.kept[w] = values = e.at_root(x)[w] & ~self.kept[w]
            while values and x != e.assumed:
                row = column + ((w << 6) + ctz(values)) * words
                k = 0
                while k < count and not dead[k] & row[places[k]]:
                    k += 1
                self.kept[w] ^= values & -values if k == count else 0
                values &= values - 1
        e.lacks(x, self.kept, 0)
        remaining: cython.int = 0
        for k in range(count):
            left[remaining], places[remaining] = left[k] & ~dead[k], places[k]
            remaining += left[remaining] != 0
        return remaining
