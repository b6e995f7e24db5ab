cimport cython

from xcspsolve.engine.bits cimport i64
from xcspsolve.papers.search.advisor cimport Advisor
from xcspsolve.papers.search.backtracking cimport Guide
from xcspsolve.subsolvers.incumbent cimport Incumbent

@cython.final
cdef class BranchAndBound(Guide):
    cdef Incumbent incumbent
    cdef Advisor advisor
    cdef bint may_restart
    cdef bint cut_short     # the run ended at a solution, so that the next can ask for a much better one
    cdef i64 failures_at_solution
