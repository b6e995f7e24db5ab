cimport cython

from xcspsolve.network.bits cimport i64
from xcspsolve.network.domain cimport Dom
from xcspsolve.network.literal cimport Literal

@cython.final
cdef class ValueOrder:
    cdef int* rising
    cdef i64* guide
    cdef bint guided, forgetful, reversed

    cdef void choose(self, Dom* x, Literal* decision) noexcept
    cdef void follow(self, i64* solution) noexcept
