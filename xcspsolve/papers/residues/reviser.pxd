from xcspsolve.engine.bits cimport i64, test_bit, u64
from xcspsolve.engine.domain cimport Dom
from xcspsolve.engine.propagator cimport Propagator
from xcspsolve.engine.relation cimport Relation

cdef enum:
    BOTTOM = -1

cdef class Reviser(Propagator):
    cdef int* remembered
    cdef int* last
    cdef i64* offsets
    cdef u64* rows[2]
    cdef u64* mask
    cdef int* t
    cdef Relation relation
    cdef i64 cells
    cdef bint vast

    cdef int* new_tuples(self) except *
    cdef bint seek_support(self, int i, int a) noexcept
    cdef bint search(self, int i, int a, int* start) noexcept
    cdef bint next_tuple(self, int i, int j) noexcept
    cdef bint must_wait(self) noexcept

cdef inline int* tuple_of(Reviser c, int* tuples, int i, int a) noexcept:
    return tuples + c.offsets[i] + <i64>a * c.arity

cdef inline bint is_valid(Reviser c, int* t) noexcept:
    cdef int j
    if t[0] == BOTTOM:
        return False
    for j in range(c.arity):
        if not test_bit(c.vars[j].bits, t[j]):
            return False
    return True
