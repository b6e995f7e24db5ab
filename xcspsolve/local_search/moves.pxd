cimport cython

from xcspsolve.local_search.cell cimport Cell, Target
from xcspsolve.local_search.state cimport State
from xcspsolve.engine.bits cimport i64

cdef enum:
    # How a decision gets its new value.
    CHANGE   # alone, or by the exchange that its kept group calls for
    SWAP     # from another in a line, which takes the old one
    SHIFT    # with a run that is taken out of a line and put back here
    REVERSE  # by reversing the part of a line between it and a holder of the value
    BLOCK    # by a swap of two runs
    FILL     # together with its neighbours in a line
    RENAME   # by exchanging the two values all along a line
    SHAPES

cdef struct Line:
    Cell** cells
    int size, axis
    # A circuit counts its nodes from `first`.
    bint is_circuit
    i64 first

cdef struct Seat:
    Line* line
    int place

cdef struct Order:
    # As in lowering.py. The need is kept here while the cell has it lifted.
    Cell* cell
    i64 least, most
    Line* first
    Line* second
    i64 value, other_value

ctypedef Order* p_Order
ctypedef Line* p_Line
ctypedef Seat* p_Seat

@cython.final
cdef class Moves:
    cdef State state
    # By the number of a decision: its seat in a kept group, and where its seats in lines start.
    cdef Seat* kept
    cdef Seat* seats
    cdef int* first_seat
    # The assignments of the step being made.
    cdef Target* step
    cdef int size
    cdef bint possible
    cdef i64* tour
    cdef Order* orders
    cdef int order_count

    cdef Line* line_of(self, nodes, int axis) except *
    cdef i64 draw(self, i64 count) noexcept
    cdef void put(self, Cell* x, i64 value) noexcept
    cdef int holder(self, Line* line, i64 value) noexcept
    cdef int run_length(self, int most) noexcept
    cdef void rearrange(self, int shape, Cell* x, i64 value) noexcept
    cdef void swap_runs(self, Cell* x, Cell* y) noexcept
    cdef void reroute(self, int shape, Seat seat, i64 value) noexcept
    cdef bint make(self, int shape, Cell* x, i64 value) noexcept
    cdef void exchange(self) noexcept
    cdef void impose_orders(self, bint imposed) noexcept
    cdef bint sort(self) noexcept
