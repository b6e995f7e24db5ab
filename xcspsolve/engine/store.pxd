cimport cython

from xcspsolve.engine.arena cimport Arena, Stack, push
from xcspsolve.engine.bits cimport i64, u64
from xcspsolve.runtime.budget cimport Budget
from xcspsolve.engine.domain cimport Dom
from xcspsolve.engine.implications cimport Implications
from xcspsolve.engine.literal cimport Literal

cdef struct SavedDomain:
    Dom* x
    u64 word
    i64 size, min, max, saved
    int first, last

cdef struct SavedCell:
    void* cell
    i64 old

cdef struct Level:
    i64 domains, longs, ints, epoch
    bint failed     # a level that had failed before it was left has still failed when the search is back

ctypedef SavedDomain* p_SavedDomain
ctypedef SavedCell* p_SavedCell
ctypedef Level* p_Level

@cython.final
cdef class Store:
    cdef readonly Arena arena
    cdef readonly Budget budget
    cdef Dom** vars
    cdef readonly int n, level
    cdef readonly bint failed
    cdef readonly i64 checks
    cdef bint preprocessing
    cdef int cause
    cdef readonly bint learning
    cdef Implications implications
    cdef public object observer     # of a traced run, or None
    cdef void* reason       # for the implications: the propagator at work, and a word for it to recall
    cdef i64 note
    cdef i64 time, epoch, epochs
    cdef Dom** queue
    cdef unsigned int head, tail, ring
    cdef Stack* variables
    cdef Stack* slots
    cdef Stack* saved_domains
    cdef Stack* saved_longs
    cdef Stack* saved_ints
    cdef Stack* levels
    cdef dict layouts

    cdef Dom* create(self) except *
    cpdef int add_interval(self, i64 low, i64 high) except? -1
    cdef int add_like(self, Dom* twin) except? -1
    cdef Dom* find(self, int x) except *
    cpdef void push_level(self) noexcept
    cpdef void pop_level(self) noexcept
    cdef void tell(self, str event, int x, int what, i64 value) noexcept
    cdef void wipe_out(self, Dom* x) noexcept
    cdef void clear_queue(self) noexcept
    cdef void touch(self, Dom* x) noexcept
    cdef void fail(self) noexcept
    cdef void set_word(self, Dom* x, u64 word) noexcept
    cdef void fix_pair(self, Dom* x, bint to_max) noexcept
    cdef void keep(self, Dom* x, u64* mask) noexcept
    cdef void keep_indexes(self, Dom* x, int first, int last) noexcept
    cdef void remove_index(self, Dom* x, int a) noexcept
    cdef void remove(self, Dom* x, i64 v) noexcept
    cdef void remove_range(self, Dom* x, i64 low, i64 high) noexcept
    cdef void set_bounds(self, Dom* x, i64 low, i64 high) noexcept
    cdef void set_min(self, Dom* x, i64 v) noexcept
    cdef void set_max(self, Dom* x, i64 v) noexcept
    cdef void assign(self, Dom* x, i64 v) noexcept
    cdef void impose(self, Dom* x, int op, i64 v) noexcept
    cdef void make(self, Literal* literal, bint truth) noexcept

cdef inline void set_long(Store store, i64* cell, i64 value) noexcept:
    # Assigns a cell that backtracking restores.
    cdef SavedCell* entry
    if store.level and cell[0] != value:
        entry = <SavedCell*>push(store.arena, store.saved_longs)
        entry.cell = cell
        entry.old = cell[0]
    cell[0] = value

cdef inline void set_int(Store store, int* cell, int value) noexcept:
    cdef SavedCell* entry
    if store.level and cell[0] != value:
        entry = <SavedCell*>push(store.arena, store.saved_ints)
        entry.cell = cell
        entry.old = cell[0]
    cell[0] = value

cdef inline Dom* dequeue(Store store) noexcept:
    store.head += 1
    return store.queue[(store.head - 1) & store.ring]
