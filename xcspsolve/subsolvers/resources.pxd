from xcspsolve.engine.bits cimport i64
from xcspsolve.engine.domain cimport Dom
from xcspsolve.engine.store cimport Store

cdef class Resource:
    cdef Store store
    cdef Dom** vars
    cdef readonly int n, dimensions
    cdef readonly list placed, sizes

    cdef i64 first_fit(self, int position, i64 value) noexcept
    cdef void place(self, int position) noexcept
