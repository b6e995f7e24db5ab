cimport cython

from xcspsolve.engine.bits cimport i64, u64
from xcspsolve.engine.domain cimport Dom
from xcspsolve.engine.literal cimport Literal
from xcspsolve.engine.store cimport Store

cdef enum:
    AUTO, MIN, MAX, MEDIAN, RANDOM, CALLED

@cython.final
cdef class ValueOrder:
    cdef int* rising
    cdef i64* guide
    cdef bint guided, forgetful, reversed
    cdef int named
    cdef u64 random
    cdef object function
    cdef Store store

    cdef i64 named_value(self, Dom* x) noexcept
    cdef void choose(self, Dom* x, Literal* decision) noexcept
    cdef void follow(self, i64* solution) noexcept
