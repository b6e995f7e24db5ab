from xcspsolve.papers.failed_values.compatibility cimport Compatibility, Link
from xcspsolve.engine.arena cimport Stack
from xcspsolve.engine.bits cimport i64, test_bit, u64
from xcspsolve.engine.domain cimport Dom
from xcspsolve.engine.store cimport Store

cdef class FailedValues:
    cdef Store store
    cdef Compatibility compatibility
    cdef int declared, count, limit
    cdef i64 conflict_limit, conflicts
    cdef Stack** chi
    cdef u64* mask
    cdef readonly i64 recorded, removed, cuts

    cdef void record(self, Dom* w, int p) noexcept
    cdef bint add_conflicts(self, Stack* chi, Link* link, int w) noexcept
    cpdef bint enforce(self) noexcept
    cdef void filter(self) noexcept
    cdef void remove(self, Dom* x, int a) noexcept

cdef inline int* first_conflict(FailedValues failed, int f) noexcept:
    # The conflicts of a failed value follow one another, and end with a length of 0.
    return <int*>failed.chi[f].items

cdef inline bint is_valid(Store store, int* instantiation) noexcept:
    cdef int k
    for k in range(instantiation[0]):
        if not test_bit(store.vars[instantiation[1 + 2 * k]].bits, instantiation[2 + 2 * k]):
            return False
    return True
