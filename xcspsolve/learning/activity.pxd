cimport cython

from xcspsolve.engine.bits cimport i64, u64
from xcspsolve.engine.domain cimport Dom
from xcspsolve.engine.literal cimport Literal
from xcspsolve.papers.search.order cimport VariableOrder

@cython.final
cdef class Activities(VariableOrder):
    cdef double* activity
    cdef double* size_factor      # what a bump is multiplied by
    cdef double increment, growth
    cdef int size_penalty        # how much a large domain counts against a variable: 0, 1 or 2
    cdef int* wide          # the variables whose size is read at each choice
    cdef int scanned
    cdef bint is_boolean    # no variable has more than two values
    cdef int* heap          # from position 1
    cdef int* position      # by variable, or 0
    cdef int size
    cdef int offered        # the variables from here on are only chosen once something else has fixed them
    cdef i64* bumped        # the conflict that last did
    cdef i64 conflicts
    cdef double* prior
    cdef u64 random
    cdef Literal* latest    # the literal by which it did

    cdef void bump(self, Dom* x, int op, i64 v) noexcept
    cdef void weigh(self, int size_penalty, bint afresh) noexcept
    cdef double size_factor_of(self, i64 size) noexcept
    cdef void age(self) noexcept
    cdef void restore(self, int x) noexcept
    cdef void rise(self, int x) noexcept
