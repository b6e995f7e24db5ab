from xcspsolve.engine.bits cimport i64

cdef enum:
    ADD, SUB, MUL, DIV, MOD, POW, MIN, MAX, DIST, EQ, NE, LT, LE, AND, OR, CHOOSE

cdef struct Step:
    int op, a, b, c

ctypedef Step* p_Step

cdef inline i64 power(i64 a, i64 b) noexcept:
    # Truncated toward zero, and 0 where it is undefined.
    cdef i64 result = 1
    if b < 0 and a != 1 and a != -1:
        return 0
    b = -b if b < 0 else b
    while b:
        if b & 1:
            result *= a
        a *= a
        b >>= 1
    return result
