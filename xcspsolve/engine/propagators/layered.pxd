cdef struct Edge:
    int source, index, target

ctypedef Edge* p_Edge
