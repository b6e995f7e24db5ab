cimport cython

from xcspsolve.engine.arena cimport Stack
from xcspsolve.engine.bits cimport i64, u64
from xcspsolve.engine.domain cimport Dom
from xcspsolve.engine.store cimport Store

cdef enum:
    # The lists of a variable: for a rise of its minimum, a fall of its maximum, and any change.
    RISES, FALLS, CHANGES, LISTS

cdef struct Guard:
    Dom* other
    Dom* head
    u64 mask        # the values of the head under which the relation holds
    i64 gap
    i64 span        # with a smaller one, this variable can make holes in the other while the head is open
    void* propagator

ctypedef Guard* p_Guard

@cython.final
cdef class Guards:
    cdef Store store
    cdef Guard* guards
    cdef int* start     # by variable and list
    cdef Dom* always    # the head of what has none

cdef inline bint rise_matters(Guard* guard, Dom* x) noexcept:
    # Where the relation is x + gap ≤ other.
    cdef u64 head = guard.head.word
    cdef i64 limit = guard.other.max if head & ~guard.mask else guard.other.min
    return ((head & guard.mask) != 0) & (x.min + guard.gap > limit)

cdef inline bint fall_matters(Guard* guard, Dom* x) noexcept:
    # Where the relation is other + gap ≤ x.
    cdef u64 head = guard.head.word
    cdef i64 limit = guard.other.min if head & ~guard.mask else guard.other.max
    return ((head & guard.mask) != 0) & (x.max - guard.gap < limit)

cdef inline bint makes_holes(Guard* guard, Dom* x) noexcept:
    return x.max - x.min < guard.span and guard.head.size > 1

cdef inline bint change_matters(Guard* guard, Dom* x) noexcept:
    # Where the relation is that the other's index is that of x plus the gap, and the head is its truth.
    cdef u64 other = guard.other.word
    cdef u64 common = other & (x.word << guard.gap if guard.gap >= 0 else x.word >> -guard.gap)
    cdef bint may_hold = (guard.head.word & guard.mask) != 0
    cdef bint must_hold = (guard.head.word & ~guard.mask) == 0
    cdef bint is_decided = (x.size == 1) & (common != 0) & ((common == other) | (may_hold ^ 1))
    return (may_hold & (common == 0)) | (must_hold & (common != other)) | ((must_hold ^ 1) & is_decided)
