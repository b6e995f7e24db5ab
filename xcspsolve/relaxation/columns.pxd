# The columns of a relaxation, and their bounds under the present domains.

from xcspsolve.engine.bits cimport i64
from xcspsolve.engine.domain cimport Dom
from xcspsolve.engine.literal cimport entails

cdef enum:
    # Besides EQ and GT. program.py has the same numbers.
    VALUE = 4
    FREE = 5

cdef struct Column:
    Dom* x
    int op
    i64 value
    i64 root_low, root_high     # when the program was read
    i64 given_low, given_high   # as the simplex has them
    double primal, cost

ctypedef Column* p_Column

cdef struct Term:
    i64 column, a

ctypedef Term* p_Term

cdef inline i64 low_of(Column* column) noexcept:
    if column.op >= VALUE:
        return column.x.min if column.x else 0
    return entails(column.x, column.op, column.value)

cdef inline i64 high_of(Column* column) noexcept:
    if column.op >= VALUE:
        return column.x.max if column.x else 1
    return not entails(column.x, column.op ^ 1, column.value)
