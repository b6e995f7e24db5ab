cimport cython

@cython.final
cdef class Tokens:
    cdef str text
    cdef int kind
    cdef Py_ssize_t start, stop
    cdef public Py_ssize_t at   # where the last token that was taken ends, or where the one that is refused starts

    cdef void look(self, Py_ssize_t at) noexcept
    cpdef str peek(self)
    cpdef str word(self, str what)
    cpdef bint skip(self, str tag) except? -1
    cpdef void open(self, str what) except *
    cpdef bint opens(self) noexcept
    cpdef bint closes(self) noexcept
    cpdef list naturals(self)
