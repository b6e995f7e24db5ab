from xcspsolve.engine.queues.cycles cimport CycleCheck
from xcspsolve.engine.arena cimport Stack
from xcspsolve.engine.bits cimport i64
from xcspsolve.engine.domain cimport Dom
from xcspsolve.engine.network cimport Network
from xcspsolve.engine.propagator cimport Propagator
from xcspsolve.engine.store cimport Store

cdef struct Watch:
    void* propagator
    int events, position

ctypedef Watch* p_Watch

cdef struct Pick:
    int x, changes

ctypedef Pick* p_Pick

cdef class Scheme:
    cdef readonly Network network
    cdef Store store
    cdef Stack* watch_cells
    cdef Watch* watches
    cdef int* watch_start
    cdef int* watch_end     # the next variable's start, or while some propagators are set aside, `aside_start`
    cdef int* aside_start
    cdef readonly CycleCheck cycles
    cdef i64 suspicious_length
    cdef Propagator nogoods
    cdef readonly i64 length
    cdef Pick picks[256]    # the last variables picked in this call, by length modulo 256, with the changes that followed
    cdef Stack* unpropagated
    cdef i64 unpropagated_head, unpropagated_tail

    cpdef bint propagate(self, i64 threshold=*) noexcept
    cdef void run(self, i64 threshold) noexcept
    cdef void drop(self, Dom* x, int events) noexcept
    cdef Dom* next_unpropagated(self, int first) noexcept
    cdef void force(self, Dom* x) noexcept
