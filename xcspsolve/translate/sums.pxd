cimport cython

from xcspsolve.engine.bits cimport i64
from xcspsolve.translate.builder cimport Builder

cdef struct Product:
    i64 a
    int x

ctypedef Product* p_Product

@cython.final
cdef class Form:
    cdef Builder b
    cdef public object constant
    cdef bytearray memory
    cdef Product* products
    cdef i64 count
    cdef bint is_collected

    cdef void clear(self) except *
    cdef void push(self, int x, i64 a) except *
    cpdef object accumulate(self, object term, object a, object other=*)
    cdef void collect(self) except *
    cdef tuple extent(self)

@cython.final
cdef class Sums:
    cdef Builder b
    cdef object intensions
    cdef Form form
    cdef i64 equation_word, inequality_word

    cpdef bint try_sum(self, object k) except? -1
    cpdef object compare(self, Form form, str op, object head)
    cdef object reify(self, Form form, bint equality, object k, object size, object head)
