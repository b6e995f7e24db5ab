from xcspsolve.engine.bits cimport i64

cdef struct Choice:
    int x, op, value    # `op` is a literal's: its lowest bit negates it
    int refuted
    i64 lb              # of the node where the choice was made

ctypedef Choice* p_Choice
