# A unary condition on a variable: the atom of clauses, decisions and nogoods.

from xcspsolve.engine.bits cimport i64
from xcspsolve.engine.domain cimport Dom, contains

cdef enum:
    # Flipping the low bit negates. flat/literal.py has the same numbers.
    EQ = 0
    NE = 1
    LE = 2
    GT = 3

cdef struct Literal:
    Dom* x
    i64 value
    int op

ctypedef Literal* p_Literal

cdef inline bint entails(Dom* x, int op, i64 value) noexcept:
    if op == EQ:
        return x.size == 1 and x.min == value
    if op == NE:
        return not contains(x, value)
    return x.max <= value if op == LE else x.min > value

cdef inline bint is_true(Literal* literal) noexcept:
    return entails(literal.x, literal.op, literal.value)

cdef inline bint is_false(Literal* literal) noexcept:
    return entails(literal.x, literal.op ^ 1, literal.value)
