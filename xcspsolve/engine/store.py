"""The domains, the trail that restores them, and the queue of changed variables.

Every domain change goes through a method here, while `cause` names the constraint that makes it.
A change that would empty a domain sets `failed` and leaves the domain as it was, so a propagator
may finish its pass without testing after each step.
"""

from __future__ import annotations

import cython
from cython.cimports.xcspsolve.engine.arena import Arena, push
from cython.cimports.xcspsolve.engine.bits import (
    bit,
    clz,
    ctz,
    i64,
    p_i64,
    p_u64,
    popcount,
    span_mask,
    test_bit,
    u64,
)
from cython.cimports.xcspsolve.engine.domain import (
    ALL_EVENTS,
    ON_ANY,
    ON_FIX,
    ON_MAX,
    ON_MIN,
    Dom,
    ceil_index,
    next_value,
    p_Dom,
    pp_Dom,
    value_at,
)
from cython.cimports.xcspsolve.engine.implications import BOUND, Implications
from cython.cimports.xcspsolve.engine.invariants import CHECKING, invariant
from cython.cimports.xcspsolve.engine.literal import EQ, GT, LE, NE, p_Literal
from cython.cimports.xcspsolve.engine.store import (
    Level,
    SavedCell,
    SavedDomain,
    dequeue,
    p_Level,
    p_SavedCell,
    p_SavedDomain,
    set_long,
)
from cython.cimports.xcspsolve.runtime.budget import Budget
from cython.cimports.xcspsolve.runtime.interruption import interrupt

from xcspsolve.model.domain import Domain


@cython.cfunc
def check_domain(x: p_Dom) -> cython.void:
    invariant(x.size > 0 and x.min <= x.max, b"a domain is never empty")
    if x.words:
        size: i64 = 0
        for w in range(x.words):
            size += popcount(x.bits[w])
        invariant(size == x.size, b"a domain's size is the number of its bits")
        invariant(test_bit(x.bits, x.first) and test_bit(x.bits, x.last), b"a domain has its bounds")
        invariant(x.min == value_at(x, x.first) and x.max == value_at(x, x.last), b"bounds agree with their indexes")
    else:
        invariant(x.size == x.max - x.min + 1, b"an interval's size is its width")


@cython.cfunc
@cython.inline
def save(store: Store, x: p_Dom) -> cython.void:
    if store.observer is not None:
        store.tell("changing", x.id, store.cause, 0)
    if x.saved != store.epoch:
        entry = cython.cast(p_SavedDomain, push(store.arena, store.saved_domains))
        entry.x = x
        entry.word = x.word
        entry.size = x.size
        entry.min = x.min
        entry.max = x.max
        entry.saved = x.saved
        entry.first = x.first
        entry.last = x.last
        x.saved = store.epoch


@cython.cfunc
@cython.inline
def enqueue(store: Store, x: p_Dom, events: cython.int) -> cython.void:
    if not x.events:
        store.queue[store.tail & store.ring] = x
        store.tail += 1
        invariant(store.tail - store.head <= store.ring + 1, b"the queue has each variable at most once")
    x.events |= events
    store.time += 1
    x.stamp = store.time


@cython.cfunc
@cython.inline
def announce(store: Store, x: p_Dom, low: i64, high: i64) -> cython.void:
    events: cython.int = ON_ANY | ON_MIN * (low != x.min) | ON_MAX * (high != x.max) | ON_FIX * (low == high)
    x.min = low
    x.max = high
    if CHECKING and x.words:
        check_domain(x)
    enqueue(store, x, events)


@cython.cfunc
@cython.inline
def drop_bits(store: Store, x: p_Dom, w: cython.int, gone: u64) -> cython.void:
    """Clears present bits of a domain of several words. `settle` must follow."""
    save(store, x)
    x.size -= popcount(gone)
    set_long(store, cython.cast(p_i64, x.bits + w), x.bits[w] ^ gone)


@cython.cfunc
def settle(store: Store, x: p_Dom) -> cython.void:
    w: cython.int = x.first >> 6
    while not x.bits[w]:
        w += 1
    x.first = (w << 6) + ctz(x.bits[w])
    w = x.last >> 6
    while not x.bits[w]:
        w -= 1
    x.last = (w << 6) + 63 - clz(x.bits[w])
    announce(store, x, value_at(x, x.first), value_at(x, x.last))


@cython.cfunc
@cython.inline
def narrow_word(store: Store, x: p_Dom, word: u64) -> cython.void:
    if not word:
        store.wipe_out(x)
        return
    save(store, x)
    x.word = word
    x.size = popcount(word)
    x.first = ctz(word)
    x.last = 63 - clz(word)
    announce(store, x, value_at(x, x.first), value_at(x, x.last))


@cython.cfunc
def narrow_span(store: Store, x: p_Dom, first: cython.int, last: cython.int) -> cython.void:
    if first <= x.first and last >= x.last:
        return
    if x.words == 1:
        narrow_word(store, x, x.word & span_mask(0, first, last))
        return
    w: cython.int = first >> 6
    while w <= last >> 6 and not x.bits[w] & span_mask(w, first, last):
        w += 1
    if w > last >> 6:
        store.wipe_out(x)
        return
    w = x.first >> 6
    while w <= x.last >> 6:
        gone = x.bits[w] & ~span_mask(w, first, last)
        if gone:
            drop_bits(store, x, w, gone)
        w = max(w + 1, last >> 6) if w >= first >> 6 else w + 1
    settle(store, x)


@cython.cfunc
@cython.inline
def record(store: Store, x: p_Dom, op: cython.int, v: i64) -> cython.void:
    if store.learning:
        store.implications.record(x, op, v, store.reason, store.note)


@cython.cfunc
@cython.exceptval(check=True)
def fill(store: Store, x: p_Dom, count: cython.int, low: i64, high: i64) -> cython.void:
    """Gives a new enumerated variable all its values."""
    x.size = x.count = count
    x.base = x.min = low
    x.max = high
    x.last = count - 1
    x.words = (count + 63) >> 6
    x.bits = cython.address(x.word) if x.words == 1 else store.arena.words(x.words)
    for w in range(x.words):
        x.bits[w] = span_mask(w, 0, x.last)


@cython.final
@cython.cclass
class Store:
    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self.arena = Arena(budget)
        self.variables = self.arena.stack(cython.sizeof(p_Dom))
        self.slots = self.arena.stack(cython.sizeof(p_Dom))
        self.saved_domains = self.arena.stack(cython.sizeof(SavedDomain))
        self.saved_longs = self.arena.stack(cython.sizeof(SavedCell))
        self.saved_ints = self.arena.stack(cython.sizeof(SavedCell))
        self.levels = self.arena.stack(cython.sizeof(Level))
        self.layouts: dict = {}
        self.n = self.level = self.head = self.tail = self.ring = self.time = self.epoch = self.epochs = 0
        self.vars = self.queue = cython.NULL
        self.failed = self.learning = False
        self.implications: Implications = None
        self.observer: object = None
        self.reason, self.note, self.cause = cython.NULL, 0, -1

    @cython.cfunc
    @cython.exceptval(check=True)
    def create(self) -> p_Dom:
        x = cython.cast(p_Dom, self.arena.allocate(1, cython.sizeof(Dom)))
        cython.cast(pp_Dom, push(self.arena, self.variables))[0] = x
        push(self.arena, self.slots)
        if self.variables.size != self.n + 1 or self.slots.size != self.n + 1:
            raise MemoryError
        # Nothing is dequeued before the last variable exists, so the ring can grow in place.
        self.vars = cython.cast(pp_Dom, self.variables.items)
        self.queue = cython.cast(pp_Dom, self.slots.items)
        self.ring = self.slots.capacity - 1
        x.id = self.n
        self.n += 1
        return x

    @cython.cfunc
    @cython.exceptval(check=True)
    def find(self, x: cython.int) -> p_Dom:
        if not 0 <= x < self.n:
            raise IndexError(f"no variable {x}")
        return self.vars[x]

    @cython.ccall
    @cython.exceptval(-1)
    def add_interval(self, low: i64, high: i64) -> cython.int:
        x = self.create()
        x.base = x.min = low
        x.max = high
        x.size = high - low + 1
        return x.id

    @cython.cfunc
    @cython.exceptval(-1)
    def add_like(self, twin: p_Dom) -> cython.int:
        """A variable with the initial domain of an enumerated one."""
        x = self.create()
        x.values, x.rank = twin.values, twin.rank
        fill(self, x, twin.count, twin.base, value_at(twin, twin.count - 1))
        return x.id

    def add_enumerated(self, domain: Domain) -> int:
        x = self.create()
        fill(self, x, domain.size, domain.min, domain.max)
        if x.max - x.min == x.last:
            return x.id
        twin: p_Dom = self.vars[self.layouts.setdefault(domain, x.id)]
        if twin != x:
            x.values = twin.values
            x.rank = twin.rank
            return x.id
        x.values = self.arena.long_array(domain)
        if x.max - x.min < 64 * x.size + 1024:
            x.rank = self.arena.ints(x.max - x.min + 1)
            a: cython.int = 0
            for offset in range(x.max - x.min + 1):
                a += x.values[a] < x.base + offset
                x.rank[offset] = a
        return x.id

    def start_learning(self) -> Implications:
        """At the root. Every change is recorded from now on, until `learning` is cleared."""
        if self.implications is None:
            self.implications = Implications(self.arena, cython.cast(cython.size_t, self.vars), self.n)
        self.implications.catch_up()
        self.learning = True
        return self.implications

    def is_enumerated(self, x: cython.int) -> bool:
        return self.find(x).words > 0

    def bounds(self, x: cython.int) -> tuple[int, int]:
        return self.find(x).min, self.find(x).max

    def size(self, x: cython.int) -> int:
        return self.find(x).size

    def domain(self, index: cython.int) -> Domain:
        x = self.find(index)
        if x.size == x.max - x.min + 1:
            return Domain.between(x.min, x.max)
        values = []
        v = x.min
        while v <= x.max:
            values.append(v)
            v = next_value(x, v)
        return Domain.of(values)

    def restrict(self, index: cython.int, domain: Domain) -> None:
        x = self.find(index)
        ranges: tuple = domain.ranges
        if not ranges:
            self.fail()
            return
        self.set_bounds(x, ranges[0][0], ranges[len(ranges) - 1][1])
        for i in range(1, len(ranges)):
            self.remove_range(x, ranges[i - 1][1] + 1, ranges[i][0] - 1)

    def state(self, x: cython.int, op: cython.int, value: i64) -> None:
        self.impose(self.find(x), op, value)

    def refute(self) -> None:
        self.fail()

    def assignment(self, count: cython.int) -> list[int]:
        return [self.find(x).min for x in range(count)]

    @cython.ccall
    def push_level(self) -> cython.void:
        level = cython.cast(p_Level, push(self.arena, self.levels))
        level.domains = self.saved_domains.size
        level.longs = self.saved_longs.size
        level.ints = self.saved_ints.size
        level.epoch, level.failed = self.epoch, self.failed
        self.epochs += 1
        self.epoch = self.epochs
        self.level = self.levels.size

    @cython.ccall
    def pop_level(self) -> cython.void:
        if self.observer is not None:
            self.tell("popping", -1, 0, 0)
        invariant(self.level > 0, b"the root is never popped")
        self.level -= 1
        self.levels.size = self.level
        level = cython.cast(p_Level, self.levels.items) + self.level
        domains = cython.cast(p_SavedDomain, self.saved_domains.items)
        for i in range(level.domains, self.saved_domains.size):
            entry = domains + i
            x = entry.x
            x.word = entry.word
            x.size = entry.size
            x.min = entry.min
            x.max = entry.max
            x.saved = entry.saved
            x.first = entry.first
            x.last = entry.last
        cells = cython.cast(p_SavedCell, self.saved_longs.items)
        for i in range(self.saved_longs.size - 1, level.longs - 1, -1):
            cython.cast(p_i64, cells[i].cell)[0] = cells[i].old
        cells = cython.cast(p_SavedCell, self.saved_ints.items)
        for i in range(self.saved_ints.size - 1, level.ints - 1, -1):
            cython.cast(cython.p_int, cells[i].cell)[0] = cells[i].old
        if CHECKING:
            for i in range(level.domains, self.saved_domains.size):
                check_domain(domains[i].x)
        self.saved_domains.size = level.domains
        self.saved_longs.size = level.longs
        self.saved_ints.size = level.ints
        self.epoch, self.failed = level.epoch, level.failed
        self.clear_queue()

    @cython.cfunc
    def clear_queue(self) -> cython.void:
        while self.head != self.tail:
            dequeue(self).events = 0

    @cython.cfunc
    def touch(self, x: p_Dom) -> cython.void:
        """Queues x as if it had changed in every way."""
        enqueue(self, x, ALL_EVENTS)

    @cython.cfunc
    def fail(self) -> cython.void:
        if self.learning:
            self.implications.record_conflict(cython.NULL, EQ, 0, self.reason, self.note)
        self.wipe_out(cython.NULL)

    @cython.cfunc
    def wipe_out(self, x: p_Dom) -> cython.void:
        if self.observer is not None and not self.failed:
            self.tell("emptying", x.id if x else -1, self.cause, 0)
        self.failed = True

    @cython.cfunc
    def tell(self, event: str, x: cython.int, what: cython.int, value: i64) -> cython.void:
        try:
            getattr(self.observer, event)(x, what, value)
        except BaseException as error:
            interrupt(self.budget, error)

    @cython.cfunc
    def set_word(self, x: p_Dom, word: u64) -> cython.void:
        """Narrows a one-word domain to a strict subset."""
        if self.learning:
            self.implications.record_removals(x, cython.address(word), self.reason, self.note)
        narrow_word(self, x, word)

    @cython.cfunc
    def fix_pair(self, x: p_Dom, to_max: cython.bint) -> cython.void:
        """Fixes a variable that started with two values, and has them both."""
        if self.learning:
            v = x.max if to_max else x.min
            self.implications.add(x, BOUND, GT if to_max else LE, x.min, v, v, self.reason, self.note)
        narrow_word(self, x, 1 + to_max)

    @cython.cfunc
    def keep(self, x: p_Dom, mask: p_u64) -> cython.void:
        """Intersects an enumerated domain with a bitset of indexes."""
        if x.words == 1:
            if x.word & ~mask[0]:
                self.set_word(x, x.word & mask[0])
            return
        if self.learning:
            self.implications.record_removals(x, mask, self.reason, self.note)
        kept: u64 = 0
        gone: u64 = 0
        for w in range(x.first >> 6, (x.last >> 6) + 1):
            kept |= x.bits[w] & mask[w]
            gone |= x.bits[w] & ~mask[w]
        if not kept:
            self.wipe_out(x)
        elif gone:
            for w in range(x.first >> 6, (x.last >> 6) + 1):
                if x.bits[w] & ~mask[w]:
                    drop_bits(self, x, w, x.bits[w] & ~mask[w])
            settle(self, x)

    @cython.cfunc
    def keep_indexes(self, x: p_Dom, first: cython.int, last: cython.int) -> cython.void:
        if first == last:
            record(self, x, EQ, value_at(x, first))
        record(self, x, GT, value_at(x, first) - 1)
        record(self, x, LE, value_at(x, last))
        narrow_span(self, x, first, last)

    @cython.cfunc
    def remove_index(self, x: p_Dom, a: cython.int) -> cython.void:
        if not test_bit(x.bits, a):
            return
        if x.words == 1:
            self.set_word(x, x.word ^ bit(a))
            return
        record(self, x, NE, value_at(x, a))
        if x.size == 1:
            self.wipe_out(x)
        else:
            drop_bits(self, x, a >> 6, bit(a))
            settle(self, x)

    @cython.cfunc
    def remove(self, x: p_Dom, v: i64) -> cython.void:
        if v < x.min or v > x.max:
            return
        if x.words:
            a = ceil_index(x, v)
            if value_at(x, a) == v:
                self.remove_index(x, a)
        else:
            self.remove_range(x, v, v)

    @cython.cfunc
    def remove_range(self, x: p_Dom, low: i64, high: i64) -> cython.void:
        if low > high or high < x.min or low > x.max:
            return
        if low <= x.min:
            self.set_bounds(x, high + 1, x.max)
        elif high >= x.max:
            self.set_bounds(x, x.min, low - 1)
        elif x.words:
            first = ceil_index(x, low)
            last: cython.int = ceil_index(x, high + 1) - 1
            if x.words == 1:
                if x.word & span_mask(0, first, last):
                    self.set_word(x, x.word & ~span_mask(0, first, last))
                return
            size = x.size
            if self.learning:
                for a in range(first, last + 1):
                    record(self, x, NE, value_at(x, a))
            for w in range(first >> 6, (last >> 6) + 1):
                if x.bits[w] & span_mask(w, first, last):
                    drop_bits(self, x, w, x.bits[w] & span_mask(w, first, last))
            if x.size != size:
                settle(self, x)

    @cython.cfunc
    def set_bounds(self, x: p_Dom, low: i64, high: i64) -> cython.void:
        if low <= x.min and high >= x.max:
            return
        if self.learning:
            record(self, x, GT, low - 1)
            record(self, x, LE, high)
        low = max(low, x.min)
        high = min(high, x.max)
        if low > high:
            self.wipe_out(x)
        elif x.words:
            narrow_span(self, x, ceil_index(x, low), x.last if high == x.max else ceil_index(x, high + 1) - 1)
        else:
            save(self, x)
            x.size = high - low + 1
            announce(self, x, low, high)

    @cython.cfunc
    def set_min(self, x: p_Dom, v: i64) -> cython.void:
        if v > x.min:
            self.set_bounds(x, v, x.max)

    @cython.cfunc
    def set_max(self, x: p_Dom, v: i64) -> cython.void:
        if v < x.max:
            self.set_bounds(x, x.min, v)

    @cython.cfunc
    def assign(self, x: p_Dom, v: i64) -> cython.void:
        record(self, x, EQ, v)
        self.set_bounds(x, v, v)

    @cython.cfunc
    def impose(self, x: p_Dom, op: cython.int, v: i64) -> cython.void:
        if op == EQ:
            self.assign(x, v)
        elif op == NE:
            self.remove(x, v)
        elif op == LE:
            self.set_bounds(x, x.min, v)
        else:
            self.set_bounds(x, v + 1, x.max)

    @cython.cfunc
    def make(self, literal: p_Literal, truth: cython.bint) -> cython.void:
        self.impose(literal.x, literal.op ^ (not truth), literal.value)
