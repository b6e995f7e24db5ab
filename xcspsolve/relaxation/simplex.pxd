cimport cython

from xcspsolve.engine.arena cimport Arena, Stack
from xcspsolve.engine.bits cimport i64
from xcspsolve.relaxation.basis cimport Basis
from xcspsolve.relaxation.ratio_test cimport RatioTest
from xcspsolve.relaxation.sparse cimport Matrix, Vector

cdef struct Variable:
    double reduced      # its cost, less its column times the prices
    double direction    # 1 at its lower bound and -1 at its upper; 0 if it is basic or fixed
    double low, high
    double value        # unless it is basic
    double cost, true_cost
    double scale        # of a column, its user's value over its own; of a row, what it was multiplied by
    double tolerance
    int position        # in the basis, or -1

cdef struct Basic:
    double violation    # of its bounds, squared
    double weight       # the squared length of its row of the basis's inverse
    double value, low, high     # the bounds, widened by the tolerance
    int variable

ctypedef Variable* p_Variable
ctypedef Basic* p_Basic

cdef class Simplex:
    cdef Arena arena
    cdef Stack* variable_cells
    cdef Stack* basic_cells
    cdef Stack* chosen
    cdef Variable* variables
    cdef Basic* basics
    cdef Matrix by_rows, by_columns
    cdef Basis basis
    cdef RatioTest ratio_test
    cdef Vector inverse_row, tableau_row, tableau_column, spare
    cdef readonly int columns, rows
    cdef readonly double unit
    cdef readonly i64 work, iterations
    cdef i64 operations
    cdef double objective, dual_tolerance, side
    cdef bint has_new_rows, is_factorised

    cdef int factorise(self) except? -1
    cdef int mend_basis(self) except? -1
    cdef void enter(self, int position, int j, double weight) noexcept
    cdef void add_column(self, Vector vector, int j, double factor) noexcept
    cdef int find_prices(self, bint perturbed) except? -1
    cdef int find_reduced_costs(self) except? -1
    cdef int find_values(self) except? -1
    cdef double true_objective(self) noexcept
    cdef int iterate(self) except? -2
    cdef int choose_leaving(self) except? -2
    cdef int find_inverse_row(self, int position) except? -1
    cdef int list_breakpoints(self) except? -1
    cdef int flip(self) except? -1
    cdef void move_basics(self, Vector change, double step) noexcept
    cdef int update_weights(self, int position) except? -1
    cdef int exchange(self, int position, int j, double entry) except? -1
