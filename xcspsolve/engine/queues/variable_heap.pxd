cimport cython

from xcspsolve.engine.bits cimport i64
from xcspsolve.engine.domain cimport Dom
from xcspsolve.engine.store cimport Store

cdef struct Waiting:
    i64 size, ticket
    Dom* x

ctypedef Waiting* p_Waiting

@cython.final
cdef class VariableHeap:
    cdef Store store
    cdef bint by_size
    cdef Waiting* heap      # from position 1
    cdef int* position      # by variable, or 0
    cdef int* events        # by variable: what happened to it while it waited
    cdef int size
    cdef i64 tickets

    cdef bint insert_changes(self) noexcept
    cdef Dom* pick(self) noexcept
