cimport cython

from xcspsolve.engine.arena cimport Stack
from xcspsolve.engine.bits cimport i64
from xcspsolve.engine.network cimport Network

@cython.final
cdef class CycleCheck:
    cdef Network network
    cdef Stack* differences
    cdef i64* distance
    cdef int* parent
    cdef int* visitor
    cdef i64 first_length

    cdef i64 check(self, i64 length) noexcept
    cdef bint has_parent_cycle(self) noexcept
