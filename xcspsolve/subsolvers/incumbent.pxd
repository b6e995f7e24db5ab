cimport cython

from xcspsolve.engine.bits cimport i64
from xcspsolve.engine.domain cimport Dom
from xcspsolve.engine.literal cimport Literal
from xcspsolve.engine.store cimport Store

@cython.final
cdef class Incumbent:
    cdef Store store
    cdef Dom* x
    cdef readonly i64 sign, best, proven
    cdef i64 step, streak
    cdef object unit, offset
    cdef public object on_bound
    cdef bint ambitious, probe_due

    cpdef void improve(self, i64 value, i64 failures) noexcept
    cpdef void prove(self, i64 cost) noexcept
    cdef i64 least(self) noexcept
    cdef void demand(self, i64 cost, Literal* literal) noexcept
    cdef void cut(self) noexcept
    cpdef void note_root(self) noexcept
    cdef bint halve(self, Literal* decision) noexcept
    cdef bint probe(self, Literal* decision) noexcept
