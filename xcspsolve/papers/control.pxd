cimport cython

from xcspsolve.engine.queues.scheme cimport Scheme
from xcspsolve.engine.arena cimport Stack
from xcspsolve.engine.bits cimport i64

@cython.final
cdef class Control:
    cdef readonly Scheme scheme
    cdef readonly i64 threshold
    cdef bint forward_checking, adaptive
    cdef i64 window, period, filled, oldest, controlled
    cdef i64* recent
    cdef i64* ordered
    cdef Stack* histogram

    cdef bint after_decision(self, bint positive, bint forced) noexcept
    cdef bint after_removals(self, bint controlled) noexcept
    cpdef void observe(self, i64 length, bint result) noexcept
