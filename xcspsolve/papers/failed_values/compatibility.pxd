cimport cython

from xcspsolve.engine.bits cimport i64
from xcspsolve.engine.store cimport Store

cdef struct Link:
    # A constraint on a variable. `other` is its second variable, or -1 if it is not binary.
    int other, arity
    int* scope
    void* relation

ctypedef Link* p_Link

@cython.final
cdef class Compatibility:
    cdef readonly Store store
    cdef list relations
    cdef Link* links
    cdef int* start
    cdef int* first_binary
    cdef int* enumerable
    cdef int* value
    cdef int* members
    cdef int size
    cdef int* t

    cdef bint allows(self, Link* link) noexcept
    cdef bint add(self, int x, int a) noexcept
    cdef bint extend(self, int* instantiation) noexcept
    cdef void shrink(self, int size) noexcept

cdef inline int* after(int* instantiation) noexcept:
    # An instantiation is its length, then pairs of a variable and an index.
    return instantiation + 1 + 2 * instantiation[0]
