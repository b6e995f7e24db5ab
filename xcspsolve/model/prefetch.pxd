# The variables of a long list of constraints lie all over memory. Waiting for each in turn would be most of the work.

from cpython.tuple cimport PyTuple_GET_ITEM

cdef extern from *:
    void prefetch "__builtin_prefetch"(const void*) noexcept nogil

cdef inline tuple first_terms(tuple constraints, Py_ssize_t position):
    # The first list of terms of the constraint at a position. None if it has none, or is past the end.
    if position < len(constraints) and isinstance(constraints[position], tuple):
        for field in <tuple>constraints[position]:
            if type(field) is tuple:
                return field
    return None

cdef inline void prefetch_ahead(tuple constraints, Py_ssize_t position) noexcept:
    # Asks for the first terms of a constraint that comes a little after this position.
    cdef Py_ssize_t i
    cdef tuple terms = first_terms(constraints, position + 6)
    if terms is not None:
        for i in range(min(len(terms), 16)):
            prefetch(PyTuple_GET_ITEM(terms, i))
