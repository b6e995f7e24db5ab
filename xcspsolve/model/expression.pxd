cimport cython

# No term is part of a cycle, so the garbage collector need not visit the millions that an instance can have.

@cython.no_gc
cdef class Variable:
    cdef readonly int index
    cdef readonly bint symbolic
    cdef readonly str name
    cdef readonly object domain

@cython.no_gc
cdef class Parameter:
    cdef readonly Py_ssize_t index

@cython.no_gc
cdef class Call:
    cdef readonly str op
    cdef readonly tuple args
    cdef readonly Py_hash_t _hash

cdef inline Variable new_variable(int index, str name, object domain, bint symbolic):
    # The constructor, for compiled code that makes many.
    cdef Variable x = Variable.__new__(Variable)
    x.index, x.name, x.domain, x.symbolic = index, name, domain, symbolic
    return x
