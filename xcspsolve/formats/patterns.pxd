cimport cython
from cpython.object cimport PyTypeObject

cdef extern from "Python.h":
    # Cython's own declaration takes any object, and GCC 14 refuses the call that it leads to.
    object PyType_GenericAlloc(PyTypeObject *kind, Py_ssize_t items)

@cython.final
cdef class Pattern:
    cdef object kind
    cdef tuple parts
    cdef bint is_plain  # a tuple of the slots in their order

    cpdef object filled(self, tuple arguments)
