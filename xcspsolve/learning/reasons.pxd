cimport cython

from xcspsolve.engine.arena cimport Stack
from xcspsolve.engine.bits cimport i64
from xcspsolve.engine.explanation cimport Explanation
from xcspsolve.engine.implications cimport Implication, Implications
from xcspsolve.engine.literal cimport Literal
from xcspsolve.engine.store cimport Store

cdef struct Choice:
    # What began a level. Its x may have had one value, and the level then has no decision on the trail.
    Literal literal
    int start       # its position
    bint forced
    bint closed     # it is never to be negated

ctypedef Choice* p_Choice

@cython.final
cdef class Reasons:
    cdef Store store
    cdef Implications trail
    cdef Explanation e
    cdef Stack* choices
    cdef object audit

    cdef bint is_decision(self, int at) noexcept
    cdef void of_entry(self, int at, int op, i64 v) noexcept
    cdef void of_conflict(self) noexcept
    cdef void ask(self, Implication* entry, int at, int op, i64 v) noexcept
    cdef void report(self, Implication* entry, int at, int op, i64 v, i64 first, bint own) noexcept

cdef inline Choice* choice_at(Reasons reasons, i64 level) noexcept:
    return <Choice*>reasons.choices.items + level - 1

cdef inline Literal* cause_at(Reasons reasons, i64 k) noexcept:
    return <Literal*>reasons.e.causes.items + k
