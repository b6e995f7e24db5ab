cimport cython

from xcspsolve.engine.arena cimport Stack
from xcspsolve.engine.network cimport Network
from xcspsolve.engine.relation cimport Bitmap

@cython.final
cdef class Pairs:
    cdef Network network
    cdef Stack* binaries    # x < y in each
    cdef set kept

    cdef void add(self, int x, int y, Bitmap bitmap) except *
    cdef void merge(self) except *
