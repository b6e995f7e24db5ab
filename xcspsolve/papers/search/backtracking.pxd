cimport cython

from xcspsolve.papers.control cimport Control
from xcspsolve.papers.failed_values.fvc cimport FailedValues
from xcspsolve.engine.queues.scheme cimport Scheme
from xcspsolve.engine.arena cimport Stack
from xcspsolve.engine.bits cimport i64
from xcspsolve.engine.domain cimport Dom
from xcspsolve.engine.literal cimport Literal
from xcspsolve.engine.store cimport Store
from xcspsolve.papers.search.order cimport VariableOrder
from xcspsolve.papers.search.values cimport ValueOrder

cdef enum:
    OPEN, FORCED, REFUTED

cdef struct Decision:
    Literal literal
    int state
    double share    # of the variable's values, that the decision keeps
    i64 solutions   # found before it was taken

ctypedef Decision* p_Decision

cdef class Backtracking

cdef class Guide:
    cdef bint propose(self, Backtracking search, Literal* decision) noexcept
    cdef void refuted(self, Backtracking search) noexcept
    cdef void solved(self, Backtracking search) noexcept

@cython.final
cdef class Backtracking:
    cdef Store store
    cdef readonly Scheme scheme
    cdef readonly Control control
    cdef readonly VariableOrder order
    cdef ValueOrder value_order
    cdef FailedValues failed_values
    cdef Guide guide
    cdef int declared
    cdef Stack* branch
    cdef i64* solution
    cdef bint at_dead_end
    cdef i64 cutoff     # `explore` returns once there have been this many failures
    cdef readonly i64 nodes, assignments, failures, solutions
    cdef readonly bint exhausted

    cdef void explore(self, i64 target) noexcept
    cdef bint choose(self, Literal* literal) noexcept
    cdef void decide(self, Literal* literal) noexcept
    cdef void filter(self, Dom* x, bint positive, bint forced) noexcept
    cdef void backtrack(self) noexcept
    cdef void undo(self, Decision* decision) noexcept
    cdef void undo_branch(self) noexcept
    cdef void propagate_root(self) noexcept
