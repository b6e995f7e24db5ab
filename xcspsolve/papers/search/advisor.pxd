from xcspsolve.engine.literal cimport Literal

cdef class Advisor:
    cdef readonly bint halted

    cdef bint propose(self, Literal* decision) noexcept
