"""The clauses that wait for each literal to become true.

A variable has a slot for each value, and a slot has a list for each of the four operators. An interval's values share
slots, so there a watcher may be woken before its literal is true. Each watcher carries a blocker, another literal of
its clause: while that is false the clause need not be read (Chu, Harwood and Stuckey, 2009).
"""

import cython
from cython.cimports.libc.string import memcpy, memset
from cython.cimports.xcspsolve.engine.arena import reserve
from cython.cimports.xcspsolve.engine.bits import set_bit
from cython.cimports.xcspsolve.engine.literal import p_Literal
from cython.cimports.xcspsolve.engine.store import Store
from cython.cimports.xcspsolve.learning.watches import (
    Slots,
    Watcher,
    WatchList,
    list_of,
    p_Slots,
    p_Watcher,
    p_WatchList,
    slot_of,
)

# An interval has 2^8 slots, whatever its width. An enumerated domain has one per value.
INTERVAL_BITS = cython.declare(cython.int, 8)


@cython.final
@cython.cclass
class Watches:
    """The lists share one pool. A full list moves to the pool's end, and `clear` reclaims the gaps."""

    def __init__(self, store: Store) -> None:
        self.arena, self.n = store.arena, store.n
        self.slots = cython.cast(p_Slots, self.arena.allocate(store.n, cython.sizeof(Slots)))
        self.lists = self.arena.stack(cython.sizeof(WatchList))
        self.watchers = self.arena.stack(cython.sizeof(Watcher))
        self.words = sum([store.vars[x].words or 1 << INTERVAL_BITS >> 6 for x in range(store.n)])
        used = self.used = self.arena.words(self.words)
        for i in range(store.n):
            x = store.vars[i]
            self.slots[i].first, self.slots[i].used = -1, used
            used += x.words or 1 << INTERVAL_BITS >> 6
            while (x.max - x.base) >> self.slots[i].shift >> INTERVAL_BITS:
                self.slots[i].shift += 1

    @cython.cfunc
    def add(self, literal: p_Literal, blocker: p_Literal, clause: cython.int) -> cython.void:
        """Pointers into the lists and the pool may move."""
        x = literal.x
        slots = self.slots + x.id
        if slots.first < 0:
            count: cython.int = 4 * (x.count or 1 << INTERVAL_BITS)
            if not reserve(self.arena, self.lists, count):
                return
            slots.first = self.lists.size
            memset(cython.cast(p_WatchList, self.lists.items) + slots.first, 0, count * cython.sizeof(WatchList))
            self.lists.size += count
        slot = slot_of(self, x, literal.value)
        watching = list_of(self, x, literal.op, slot)
        if watching.size == watching.capacity:
            capacity: cython.int = 2 * watching.capacity + 2
            if not reserve(self.arena, self.watchers, capacity):
                return
            pool = cython.cast(p_Watcher, self.watchers.items)
            memcpy(pool + self.watchers.size, pool + watching.start, watching.size * cython.sizeof(Watcher))
            watching.start, watching.capacity = self.watchers.size, capacity
            self.watchers.size += capacity
            set_bit(slots.used, slot)
        watcher = cython.cast(p_Watcher, self.watchers.items) + watching.start + watching.size
        watcher.x, watcher.op, watcher.value, watcher.clause = blocker.x, blocker.op, blocker.value, clause
        watching.size += 1

    @cython.cfunc
    def clear(self) -> cython.void:
        for x in range(self.n):
            self.slots[x].first = -1
        memset(self.used, 0, 8 * self.words)
        self.arena.budget.credit -= (self.lists.size + self.words) >> 4
        self.watchers.size = self.lists.size = 0
