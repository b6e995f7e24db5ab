cimport cython

@cython.final
cdef class Pattern:
    cdef object kind
    cdef tuple parts
    cdef bint is_plain  # a tuple of the slots in their order

    cpdef object filled(self, tuple arguments)
