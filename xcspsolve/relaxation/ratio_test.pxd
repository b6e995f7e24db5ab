cimport cython

from xcspsolve.engine.arena cimport Arena, Stack

cdef struct Breakpoint:
    double ratio        # the step of the prices at which the variable's reduced cost changes sign
    double size         # of its entry in the leaving row
    double gain         # how much of the violation a flip to its other bound takes away
    int variable

ctypedef Breakpoint* p_Breakpoint

@cython.final
cdef class RatioTest:
    cdef Arena arena
    cdef Stack* cells
    cdef Breakpoint* points
    cdef int count, flips
    cdef double unmended

    cdef int begin(self, int most) except? -1
    cdef int choose(self, double violation, double primal_tolerance, double dual_tolerance) noexcept
    cdef void sift(self, int at, int size) noexcept

cdef inline Breakpoint* nth(RatioTest test, int k) noexcept:
    # In order of ratio, among those that `choose` has passed.
    return test.points + test.count - 1 - k
