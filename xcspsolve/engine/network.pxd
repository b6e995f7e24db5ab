cimport cython

from xcspsolve.engine.arena cimport Stack
from xcspsolve.engine.bits cimport i64
from xcspsolve.engine.store cimport Store

cdef struct Binary:
    int x, y, constraint
    void* bitmap

ctypedef Binary* p_Binary

@cython.final
cdef class Network:
    cdef readonly Store store
    cdef readonly list propagators
    cdef readonly int declared, constraints
    cdef int conflict
    cdef dict bitmaps
    cdef Stack* binaries
    cdef Stack* scope_cells
    cdef Stack* scope_starts
    cdef Stack* origins
    cdef int* scopes
    cdef int* scope_start
    cdef int* memberships
    cdef int* membership_start
    cdef i64* weights
