cimport cython

from xcspsolve.engine.arena cimport Arena, Stack
from xcspsolve.engine.bits cimport i64, u64
from xcspsolve.engine.domain cimport Dom, floor_index
from xcspsolve.engine.literal cimport Literal

cdef struct Watcher:
    # While the blocker `x op value` is false, the clause need not be read.
    Dom* x
    i64 value
    int op, clause

ctypedef Watcher* p_Watcher

cdef struct WatchList:
    i64 start
    int size, capacity

ctypedef WatchList* p_WatchList

cdef struct Slots:
    i64 first       # its lists, four to a slot; or -1 until it has any
    u64* used       # the slots that may have watchers
    int shift       # an interval's values share a slot when they agree above this bit

ctypedef Slots* p_Slots

@cython.final
cdef class Watches:
    cdef Arena arena
    cdef int n
    cdef Slots* slots
    cdef Stack* lists
    cdef Stack* watchers
    cdef u64* used
    cdef i64 words

    cdef void add(self, Literal* literal, Literal* blocker, int clause) noexcept
    cdef void clear(self) noexcept

cdef inline int slot_of(Watches watches, Dom* x, i64 v) noexcept:
    return floor_index(x, v) if x.words else (v - x.base) >> watches.slots[x.id].shift

cdef inline WatchList* list_of(Watches watches, Dom* x, int op, int slot) noexcept:
    return <WatchList*>watches.lists.items + watches.slots[x.id].first + 4 * slot + op
