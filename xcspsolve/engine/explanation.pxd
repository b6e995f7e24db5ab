cimport cython

from xcspsolve.engine.arena cimport Stack
from xcspsolve.engine.bits cimport i64, u64
from xcspsolve.engine.domain cimport Dom
from xcspsolve.engine.implications cimport Implications
from xcspsolve.engine.literal cimport Literal

@cython.final
cdef class Explanation:
    cdef Implications trail
    cdef Stack* causes
    cdef int at
    cdef Dom* subject       # the variable that the propagator changed, or NULL
    cdef i64 note           # the store's, at that time
    cdef Dom* assumed       # the subject, unless its change was a conflict
    cdef i64 least, most, hole
    cdef Literal contradicted   # in a conflict, the negation of the change
    cdef Stack* spare
    cdef u64* mask          # scratch for any domain

    cdef void begin(self, int at, Dom* x, int op, i64 v, i64 note) noexcept
    cdef i64 low(self, Dom* x) noexcept
    cdef i64 high(self, Dom* x) noexcept
    cdef bint has(self, Dom* x, i64 v) noexcept
    cdef bint equals(self, Dom* x, i64 v) noexcept
    cdef bint holds(self, Literal* literal, bint truth) noexcept
    cdef void values(self, Dom* x, u64* words) noexcept
    cdef u64* at_root(self, Dom* x) noexcept
    cdef i64 root_low(self, Dom* x) noexcept
    cdef i64 root_high(self, Dom* x) noexcept
    cdef u64* scratch(self, i64 words) noexcept
    cdef void because(self, Dom* x, int op, i64 v) noexcept
    cdef bint cite(self, Literal* literal, bint truth) noexcept
    cdef void at_least(self, Dom* x, i64 v) noexcept
    cdef void at_most(self, Dom* x, i64 v) noexcept
    cdef void lacks(self, Dom* x, u64* words, u64 flip) noexcept
    cdef bint differ(self, Dom* x, Dom* y, i64 k) noexcept
    cdef bint by_bounds(self, Dom** scope, int arity) noexcept
    cdef void by_domains(self, Dom** scope, int arity) noexcept
