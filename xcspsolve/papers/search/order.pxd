from xcspsolve.engine.domain cimport Dom
from xcspsolve.engine.network cimport Network

cdef class VariableOrder:
    cdef Network network
    cdef Dom** vars
    cdef bint explicit
    cdef bint greedy    # starts with what weighs most in the objective

    cdef Dom* select(self) noexcept
    cdef void assigned(self, Dom* x) noexcept
    cdef void unassigned(self, Dom* x) noexcept
    cdef void propagated(self, Dom* x, bint positive, bint consistent) noexcept
    cdef void undoing(self) noexcept
    cdef void restarted(self, bint fruitful) noexcept
    cdef Dom* unfixed_auxiliary(self) noexcept
