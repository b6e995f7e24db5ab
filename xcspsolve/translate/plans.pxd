cdef class Plan:
    cpdef object post(self, list scope)
    cdef object post_on(self, int* scope, int arity)

cdef inline list listed(int* scope, int arity):
    return [scope[i] for i in range(arity)]
