cimport cython

from xcspsolve.engine.arena cimport Stack
from xcspsolve.engine.bits cimport i64
from xcspsolve.costs.soft cimport Function, SoftNetwork, Var

cdef struct Bucket:
    Var* x
    Function* functions[2]

ctypedef Bucket* p_Bucket

@cython.final
cdef class Reduction:
    cdef SoftNetwork net
    cdef Stack* buckets
    cdef i64 eliminated

    cdef void fix(self, Var* x) noexcept
    cdef void eliminate(self, Var* x) noexcept
    cdef i64 least(self, Bucket* bucket) noexcept
    cdef void replace(self, Bucket* bucket, Var* y, Var* z) noexcept
    cdef void recover(self) noexcept
