cimport cython

@cython.final
cdef class Node:
    cdef readonly str tag, text, tail
    cdef readonly dict attributes
    cdef readonly list children
    cdef readonly Py_ssize_t line
