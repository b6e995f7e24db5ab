cimport cython

from xcspsolve.learning.watches cimport Watches
from xcspsolve.engine.arena cimport Stack
from xcspsolve.engine.bits cimport i64
from xcspsolve.engine.domain cimport Dom
from xcspsolve.engine.implications cimport Implications
from xcspsolve.engine.literal cimport Literal
from xcspsolve.engine.propagator cimport Propagator

cdef struct Header:
    # It takes the place of one literal, and the clause's literals follow it.
    int size
    int lbd    # literal block distance: how many levels its literals were on
    float activity
    int moved       # scratch of the deletion

ctypedef Header* p_Header

@cython.final
cdef class Clauses(Propagator):
    cdef Implications trail
    cdef Watches watches
    cdef Stack* cells
    cdef Stack* ranking
    cdef int head           # the implications before this have woken their clauses
    cdef double increment
    cdef readonly i64 count

    cdef int add(self, Literal* literals, int size, int lbd) noexcept
    cdef void visit_range(self, Dom* x, int op, i64 low, i64 high) noexcept
    cdef void visit(self, Dom* x, int op, int slot) noexcept
    cdef void bump(self, i64 clause) noexcept
    cdef void reduce(self, i64 room) noexcept
    cdef void compact(self) noexcept
    cdef int simplified(self, Literal* literals, int size) noexcept

cdef inline Header* header_of(Clauses clauses, i64 clause) noexcept:
    return <Header*>(<Literal*>clauses.cells.items + clause)

cdef inline Literal* literals_of(Clauses clauses, i64 clause) noexcept:
    return <Literal*>clauses.cells.items + clause + 1
