cimport cython

from xcspsolve.engine.queues.scheme cimport Scheme
from xcspsolve.engine.bits cimport i64, u64
from xcspsolve.engine.domain cimport Dom
from xcspsolve.engine.store cimport Store

@cython.final
cdef class Snapshots:
    cdef Store store
    cdef i64* start
    cdef i64 words
    cdef Dom** changed
    cdef int changes

    cdef void capture(self, u64* saved) noexcept
    cdef void restore(self, u64* saved) noexcept
    cdef bint has_lost(self, u64* saved, Dom* x) noexcept
    cdef void collect_changes(self, i64 since) noexcept
    cdef bint is_affected(self, u64* saved) noexcept

cdef class Sac:
    cdef Scheme scheme
    cdef Store store
    cdef Dom** vars
    cdef int n
    cdef i64* first_value
    cdef readonly i64 scks, branches, branch_values
    cdef readonly dict solutions
    cdef public bint stop_at_solution

    cdef bint assign(self, Dom* x, int a) noexcept
    cdef void mark_past(self, Dom* x) noexcept
    cdef bint eliminate(self, Dom* x, int a) noexcept
