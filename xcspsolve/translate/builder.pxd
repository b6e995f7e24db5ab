cimport cython

from xcspsolve.flat.model cimport FlatModel
from xcspsolve.translate.known cimport Known

@cython.final
cdef class Builder:
    cdef readonly object encoding, budget, store, variables, literals
    cdef readonly FlatModel flat
    cdef Known known
    cdef bint has_read_bounds
    cdef list orders
