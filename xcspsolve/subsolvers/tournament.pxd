cimport cython

@cython.final
cdef class Tournament:
    cdef int leaves
    cdef double* keys
    cdef int* winners
    cdef void rebuild(self) noexcept
    cdef void update(self, int i, double key) noexcept
