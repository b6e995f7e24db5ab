cimport cython

@cython.final
cdef class Pace:
    cdef readonly double gain, work, tries

    cpdef void fade(self, double memory) noexcept
    cpdef void add(self, double gain, double work, double memory) noexcept
    cpdef double rate(self, double prior_work=*) noexcept
