# Reads and cites a variable or its opposite, so that one explanation serves both directions.

from xcspsolve.engine.bits cimport i64
from xcspsolve.engine.domain cimport Dom
from xcspsolve.engine.explanation cimport Explanation

cdef inline i64 least(Explanation e, Dom* x, int sign) noexcept:
    # Of sign * x.
    return e.low(x) if sign > 0 else -e.high(x)

cdef inline void cite_least(Explanation e, Dom* x, int sign, i64 v) noexcept:
    if sign > 0:
        e.at_least(x, v)
    else:
        e.at_most(x, -v)
