cimport cython

from xcspsolve.engine.arena cimport Stack
from xcspsolve.engine.bits cimport i64
from xcspsolve.engine.domain cimport Dom
from xcspsolve.engine.propagator cimport Propagator
from xcspsolve.relaxation.columns cimport Column, Term
from xcspsolve.relaxation.rows cimport Rows

@cython.final
cdef class Relaxation(Propagator):
    cdef readonly Rows rows
    cdef readonly object simplex, families
    cdef public object on_sum   # unless None, is told the note that the inferences of each new inequality will have
    cdef Column* columns
    cdef int count
    cdef int* next_column
    cdef i64 enforced_size  # of the objective's domain, when an inequality was last enforced
    cdef Dom* objective
    cdef i64 sign
    cdef Stack* implied     # of terms: the inequalities of the branch. Each has a header of its length and its bound.
    cdef Stack* gains
    cdef i64 latest, end    # where the last of those starts, or -1, and where it ends
    cdef i64 solved         # the call that found the optimum that this branch has inherited
    cdef readonly i64 calls
    cdef readonly double cost

    cdef bint holds_optimum(self) noexcept
    cdef bint excludes_point(self, Column* column) noexcept
    cdef void take(self, double* primal) noexcept
    cdef void enforce(self) noexcept
    cdef double cutoff(self) noexcept
