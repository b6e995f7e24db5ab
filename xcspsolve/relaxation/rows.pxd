cimport cython

from xcspsolve.engine.arena cimport Arena, Stack
from xcspsolve.engine.bits cimport i64
from xcspsolve.relaxation.columns cimport Column

cdef struct Header:
    i64 start, end      # of its terms
    i64 low, high
    i64 norm            # no sum of some of its terms and a bound is larger
    double length       # Euclidean
    bint active
    i64 priced          # the last sum that it was part of

ctypedef Header* p_Header

@cython.final
cdef class Rows:
    cdef Arena arena
    cdef Column* columns
    cdef int count
    cdef object simplex
    cdef readonly list pool, active
    cdef public list multiples  # unless None, the rows of the last sum, each with its multiplier
    cdef Stack* headers
    cdef Stack* terms
    cdef int definition
    cdef i64* sums
    cdef i64 bound, room, summed

    cdef void add_multiple(self, int row, i64 multiplier) noexcept
    cdef bint add_up(self, double* prices, double unit, bint with_objective) except *
