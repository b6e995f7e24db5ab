from xcspsolve.engine.bits cimport i64
from xcspsolve.engine.domain cimport Dom

cdef struct Monomial:
    Dom* x
    i64 a

ctypedef Monomial* p_Monomial
