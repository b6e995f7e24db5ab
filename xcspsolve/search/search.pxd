from xcspsolve.network.bits cimport i64
from xcspsolve.network.literal cimport Literal

cdef enum:
    OPEN, FORCED, REFUTED

cdef struct Decision:
    Literal literal
    int state
    double share    # of the variable's values, that the decision keeps
    i64 solutions   # found before it was taken

ctypedef Decision* p_Decision
