cimport cython

from xcspsolve.engine.bits cimport i64
from xcspsolve.costs.channel cimport Channel
from xcspsolve.costs.reduction cimport Reduction
from xcspsolve.costs.soft cimport Function, Link, SoftNetwork, Var

cdef enum:
    NC, AC, FDAC, EDAC

@cython.final
cdef class SoftAc:
    cdef SoftNetwork net
    cdef Reduction reduction
    cdef public Channel channel
    cdef public bint dominance      # whether values may go that another is always as good as
    cdef public i64 directional_limit        # unless 0, a call falls back to AC* after this many directional steps
    cdef int level
    cdef i64 marks
    cdef i64* alpha
    cdef int* lacking

    cpdef bint enforce(self) noexcept
    cdef void step(self, int queue, Var* x) noexcept
    cdef bint waits(self, Function* f) noexcept
    cdef i64 least(self, Link* link, int a, bint full) noexcept
    cdef i64 least_tuple(self, Link* link, int a, bint full) noexcept
    cdef void find_supports(self, Link* link) noexcept
    cdef void find_full_supports(self, Link* link) noexcept
    cdef void choose_providers(self, Var* x) noexcept
    cdef bint is_existential(self, Var* x, int a) noexcept
    cdef void find_existential_support(self, Var* x) noexcept
    cdef bint dominates(self, Var* x, int a, int b) noexcept
    cdef void eliminate_dead_end(self, Var* x) noexcept
