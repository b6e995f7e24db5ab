cimport cython

from xcspsolve.engine.arena cimport Stack
from xcspsolve.engine.bits cimport i64
from xcspsolve.engine.network cimport Network
from xcspsolve.engine.propagator cimport Propagator

@cython.final
cdef class CycleCheck(Propagator):
    cdef Network network
    cdef Stack* differences
    cdef i64* distance
    cdef int* entering      # by variable: the difference that last raised its distance, or -1
    cdef int* visitor
    cdef i64 first_length   # a propagation is first checked after so many picks
    cdef i64 shortest       # the least that this can become, or 0 if it does not adapt
    cdef int last
    cdef bint is_cycle, has_intervals

    cdef i64 check(self, i64 length) noexcept
    cdef void list_all(self) noexcept
    cdef void seek(self, i64 rounds) noexcept
    cdef int variable_on_cycle(self) noexcept
