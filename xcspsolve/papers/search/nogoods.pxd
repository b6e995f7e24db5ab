cimport cython

from xcspsolve.engine.arena cimport Stack
from xcspsolve.engine.bits cimport i64
from xcspsolve.engine.domain cimport Dom
from xcspsolve.engine.literal cimport Literal
from xcspsolve.engine.propagator cimport Propagator

cdef struct Nogood:
    # The literals start .. start + length - 1, and one of its own, may not all hold.
    Literal own
    i64 start
    int length
    int watched[2]
    int next[2]

ctypedef Nogood* p_Nogood

@cython.final
cdef class Nogoods(Propagator):
    cdef Stack* literals
    cdef Stack* nogoods
    cdef i64* first_list
    cdef int* lists
    cdef i64 start

    cdef void begin_branch(self) noexcept
    cdef void add_positive(self, Literal* literal) noexcept
    cdef void add_refuted(self, Literal* literal) noexcept
    cdef Literal* literal(self, Nogood* nogood, int i) noexcept
    cdef void link(self, int watch) noexcept
    cdef void visit(self, int* link) noexcept
