cimport cython

from xcspsolve.engine.arena cimport Arena, Stack
from xcspsolve.engine.bits cimport i64
from xcspsolve.relaxation.sparse cimport Entry, Matrix

cdef struct Line:
    # A row or a column of what is left of the matrix. A row's entries have no values.
    i64 start
    int size, capacity
    int before, after   # among the lines of its size
    int step            # at which it had its pivot; or -1
    int seen            # of a row: the last update of a column that was found to have it
    double number       # of a row, its multiplier in the present step; of a column, its largest entry or -1

ctypedef Line* p_Line

@cython.final
cdef class Markowitz:
    cdef Arena arena
    cdef Stack* line_cells
    cdef Stack* first_cells
    cdef Stack* pool
    cdef Stack* pivots
    cdef Line* rows
    cdef Line* columns
    cdef int* firsts        # by size, the first of the rows and the first of the columns; or -1
    cdef Matrix lower, upper, set_aside
    cdef int height, width, steps, unit_steps, pivot_row, pivot_column, updates
    cdef i64 operations

    cdef int factorise(self, Matrix matrix, int height, int* chosen, int width) except? -1
    cdef int load(self, Matrix matrix, int* chosen) except? -1
    cdef bint find_pivot(self) noexcept
    cdef double largest(self, Line* column) noexcept
    cdef int eliminate(self) except? -1
    cdef int update(self, int j, double factor) except? -1
    cdef int grow(self, Line* line, int index, double value) except? -1
    cdef void link(self, Line* line) noexcept
    cdef void unlink(self, Line* line) noexcept
