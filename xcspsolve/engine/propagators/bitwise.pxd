cimport cython

from xcspsolve.engine.bits cimport i64, u64
from xcspsolve.engine.domain cimport Dom
from xcspsolve.engine.propagator cimport Propagator

cdef struct Arc:
    # Revises y against the variable x that owns the arc.
    Dom* y
    u64* rows       # for each value of x, its supports in y
    int conflicts   # while x has more values than this, every value of y has a support
    int constraint
    u64* columns    # for each value of y, its supports in x
    int* residues   # for each value of y, the word of x that last held a support

ctypedef Arc* p_Arc

@cython.final
cdef class BinaryArcs(Propagator):
    cdef Arc* arcs
    cdef int* start
    cdef int* owners    # by arc
    cdef u64* scratch
    # For a variable with a wide neighbour: its size and its words when its arcs were last revised. At first, zeros.
    cdef u64* seen
    cdef int* seen_start
    cdef int* lost

    cdef i64 list_losses(self, Dom* x) noexcept
    cdef void revise_neighbours(self, Dom* x) noexcept
