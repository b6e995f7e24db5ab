cimport cython

from xcspsolve.engine.arena cimport Arena, Stack
from xcspsolve.engine.bits cimport i64
from xcspsolve.relaxation.markowitz cimport Markowitz
from xcspsolve.relaxation.sparse cimport Matrix, Vector

@cython.final
cdef class Basis:
    cdef Arena arena
    cdef Markowitz elimination
    cdef Matrix lower_rows, lower_columns, upper_rows, upper_columns, etas, spike, eta
    cdef Vector steps
    cdef Stack* cells
    cdef double* inverses       # by step, of its pivot; 0 once the step is retired
    cdef int* step_of_row
    cdef int* row_of_step
    cdef int* step_of_position
    cdef int* position_of_step
    cdef int* retired           # by update, the step that it retired
    cdef int size, first_update, updates
    cdef i64 operations, slowed_by, factorising

    cdef int factorise(self, Matrix matrix, int size, int* chosen, int count) except? -1
    cdef int solve(self, Vector vector, bint enters) except? -1
    cdef int solve_transposed(self, Vector vector, bint leaves) except? -1
    cdef int replace(self, int position, double pivot) except? -1
    cdef bint is_due(self) noexcept
    cdef void take(self, Vector vector, int* step_of) noexcept
    cdef void give(self, Vector vector, int* place_of) noexcept
    cdef int keep(self, Matrix kept) except? -1
    cdef void sweep(self, Matrix matrix, double* inverses, int first, int end, bint rising) noexcept
