from xcspsolve.engine.bits cimport i64, u64
from xcspsolve.engine.domain cimport Dom
from xcspsolve.engine.store cimport Store

cdef void narrow_to(Store store, Dom* x, Dom* y, i64 k, u64* scratch) noexcept
cdef bint intersects(Dom* x, Dom* y, i64 k) noexcept
