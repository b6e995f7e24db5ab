from xcspsolve.network.bits cimport i64
from xcspsolve.network.domain cimport Dom

cdef struct Monomial:
    Dom* x
    i64 a

ctypedef Monomial* p_Monomial
