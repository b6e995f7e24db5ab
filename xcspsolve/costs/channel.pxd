cimport cython

from xcspsolve.engine.queues.scheme cimport Scheme
from xcspsolve.engine.bits cimport i64
from xcspsolve.engine.domain cimport Dom
from xcspsolve.costs.soft cimport SoftNetwork, Var

cdef struct Twin:
    Var* x
    Dom* domain
    i64* values                 # by rank
    i64 soft_size, hard_size    # when the two last agreed

ctypedef Twin* p_Twin

@cython.final
cdef class Channel:
    cdef SoftNetwork net
    cdef Scheme scheme
    cdef Twin* twins
    cdef int count
    cdef object allows

    cdef bint exchange(self) noexcept
    cdef void blame(self) noexcept
    cdef bint accepts(self) except -1
