from xcspsolve.engine.arena cimport Stack
from xcspsolve.engine.bits cimport i64
from xcspsolve.engine.domain cimport Dom
from xcspsolve.engine.explanation cimport Explanation
from xcspsolve.engine.literal cimport Literal
from xcspsolve.engine.store cimport Store

cdef enum:
    # When a woken propagator runs under the default scheme: at once, or from one of three queues.
    AT_ONCE = 0
    CHEAP = 1
    MODERATE = 2
    COSTLY = 3

cdef struct Difference:
    Dom* x
    Dom* y
    i64 gap
    void* propagator    # the one that enforces it

ctypedef Difference* p_Difference

cdef class Propagator:
    cdef Store store
    cdef Dom** vars
    cdef i64 stamp
    cdef int entailed
    cdef bint scheduled
    cdef int priority
    cdef bint idempotent
    cdef bint by_arcs
    cdef bint advised   # it is told of each change, through `advise`
    cdef bint aside     # a learning search enforces it with clauses of its own
    cdef int arity, constraint, events
    cdef int item   # of the flat model, or -1
    cdef void* next_scheduled

    cdef void attach(self, Store store, list scope, int events, int priority) except *
    cdef int events_of(self, int i) noexcept
    cdef void propagate(self) noexcept
    cdef bint advise(self, int i) noexcept
    cdef void wake(self, Dom* x) noexcept
    cdef void revise(self, int i) noexcept
    cdef bint explain(self, Explanation e) noexcept
    cdef void entail(self) noexcept
    cdef void conclude(self, Literal* literal, bint truth) noexcept
    cdef Literal* new_literals(self, list literals) except *
    cdef void list_differences(self, Stack* found) noexcept
    cdef void cite_difference(self, Explanation e, Dom* x, Dom* y) noexcept
    cdef void add_difference(self, Stack* found, Dom* x, i64 gap, Dom* y) noexcept
