# The variables of a long list of constraints lie all over memory. Waiting for each in turn would be most of the work.

from cpython.tuple cimport PyTuple_GET_ITEM

cdef extern from *:
    void prefetch "__builtin_prefetch"(const void*) noexcept nogil

cdef inline void prefetch_ahead(tuple constraints, Py_ssize_t position) noexcept:
    # Asks for the first terms of a constraint that comes a little after this position.
    cdef Py_ssize_t i
    if position + 8 < len(constraints) and isinstance(constraints[position + 8], tuple):
        for field in <tuple>constraints[position + 8]:
            if type(field) is tuple:
                for i in range(min(len(<tuple>field), 8)):
                    prefetch(PyTuple_GET_ITEM(field, i))
                return
