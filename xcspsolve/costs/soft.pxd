cimport cython

from xcspsolve.engine.arena cimport Stack
from xcspsolve.engine.bits cimport i64, u64
from xcspsolve.engine.store cimport Store

cdef enum:
    # The queues that a variable can be in.
    FIXED, SHRUNK, RAISED, AROUND, DOUBTFUL, SPARSE, CONTESTED, QUEUES

cdef struct Var:
    int id, count
    int value           # in the tuple being costed
    int support         # a value that costs nothing, if possible an existential one
    int queued          # a bit per queue
    i64 size, future, degree
    i64 dearest         # no value costs more
    i64 mark
    i64 conflicts       # 0 unless it is in a global constraint; then one more than the failures of those
    int* values         # the first `size` are left
    int* places
    i64* costs
    Link* links

cdef struct Link:
    # The place of one variable in one function.
    Function* f
    Var* x
    Link* other         # in a binary function
    Link* next
    Link* previous
    i64 stride
    i64* delta          # by value: the cost projected so far, less that extended
    int* supports       # by value: the other value, or the whole tuple, that last cost nothing
    int wheel
    bint provides       # whether x's unary costs count in the support being sought

cdef struct Function:
    int arity, wide
    i64 future
    i64* table          # NULL for a wide function
    Link* links
    double* weight

ctypedef Var* p_Var
ctypedef Link* p_Link
ctypedef Function* p_Function

@cython.final
cdef class SoftNetwork:
    cdef readonly Store store
    cdef readonly i64 lb, checks
    cdef public i64 ub
    cdef i64 k, pruned_gap, chunk, used, chunk_words
    cdef i64 dearest        # no variable that is unassigned has a greater one
    cdef int n, highest
    cdef i64 largest
    cdef bint failed
    cdef Var* vars
    cdef Function* functions
    cdef double* blame
    cdef int** queues
    cdef i64* heads
    cdef i64* tails
    cdef Stack* chunks
    cdef list scopes, sources

    cdef void* scratch(self, i64 words) noexcept
    cdef Function* create(self, int arity, Var** scope, i64* table, double* weight) noexcept
    cdef void detach(self, Function* f) noexcept
    cdef void enqueue(self, int queue, Var* x) noexcept
    cdef Var* dequeue(self, int queue) noexcept
    cdef void clear(self) noexcept
    cdef void remove(self, Var* x, int a) noexcept
    cdef void charge(self, Var* x, int a, i64 cost) noexcept
    cdef void project(self, Link* link, int a, i64 alpha) noexcept
    cdef void extend(self, Link* link, int a, i64 alpha) noexcept
    cdef void settle(self, Var* x) noexcept
    cdef void prune(self) noexcept
    cdef i64 wide_cost(self, Function* f) noexcept
    cdef bint first_tuple(self, Function* f, Link* held) noexcept
    cdef bint next_tuple(self, Function* f, Link* held) noexcept

cdef inline bint is_left(Var* x, int a) noexcept:
    return x.places[a] < x.size

cdef inline i64 net_cost(i64 stated, i64 moved, i64 k) noexcept:
    # k absorbs. Unsigned, so that a cost that extensions push past 2^63 still reads as k.
    return k if stated >= k or <u64>(stated - moved) > <u64>k else stated - moved

cdef inline i64 pair_cost(Link* link, int a, int b, i64 k) noexcept:
    cdef Link* other = link.other
    return net_cost(link.f.table[a * link.stride + b * other.stride], link.delta[a] + other.delta[b], k)

cdef inline i64 tuple_cost(Function* f, i64 k) noexcept:
    # Of the tuple that the variables' `value` fields hold.
    cdef i64 cell = 0, moved = 0
    cdef int i
    for i in range(f.arity):
        cell += f.links[i].x.value * f.links[i].stride
        moved += f.links[i].delta[f.links[i].x.value]
    return net_cost(f.table[cell], moved, k)
