from xcspsolve.papers.failed_values.fvc cimport FailedValues
from xcspsolve.engine.arena cimport Stack
from xcspsolve.engine.bits cimport i64

cdef class Afvc(FailedValues):
    cdef int established, values
    cdef int* first_value
    cdef int* variable
    cdef int* next_in_s
    cdef Stack** s

    cdef void establish(self) noexcept
    cdef void seek_support(self, int v, int f, int position, bint fresh) noexcept
