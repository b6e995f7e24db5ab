# A variable's current domain, and the hottest read-only helpers on it.
#
# An enumerated domain is a bitset over the indexes of its initial values, in increasing order.
# An interval domain (words == 0) keeps only its bounds, so removing an inner value does nothing.

from xcspsolve.engine.bits cimport ONES, ctz, i64, test_bit, u64

cdef enum:
    ON_MIN = 1
    ON_MAX = 2
    ON_BOUNDS = 3
    ON_FIX = 4
    ON_ANY = 8
    ALL_EVENTS = 15

cdef struct Dom:
    u64 word            # the whole bitset, when it fits
    i64 size, min, max
    int first, last     # indexes of min and max
    int events          # not yet propagated; non-zero exactly while the variable is in the queue
    int id
    i64 saved           # the level that last trailed this domain
    i64 stamp           # when it last changed
    u64* bits
    i64* values         # by index; NULL when the initial values are consecutive
    int* rank           # the first index whose value is at least base + i; may be NULL
    i64 base            # the smallest initial value
    int words, count
    int lost            # events that a cut-short propagation dropped at some time
    bint past           # explicitly assigned by the search

ctypedef Dom* p_Dom
ctypedef Dom** pp_Dom

cdef inline i64 value_at(Dom* x, i64 a) noexcept:
    return x.values[a] if x.values else x.base + a

cdef inline bint start_alike(Dom* x, Dom* y) noexcept:
    # Whether two enumerated variables of one store have the same initial values.
    return x.count == y.count and x.base == y.base and x.values == y.values

cdef inline int next_index(Dom* x, int a) noexcept:
    # The smallest present index above a, or -1.
    if a >= x.last:
        return -1
    a += 1
    cdef int w = a >> 6
    cdef u64 word = x.bits[w] & (ONES << (a & 63))
    while not word:
        w += 1
        word = x.bits[w]
    return (w << 6) + ctz(word)

cdef inline int ceil_index(Dom* x, i64 v) noexcept:
    # The first index whose value is at least v, for v within the initial bounds.
    if not x.values:
        return v - x.base
    if x.rank:
        return x.rank[v - x.base]
    cdef int low = 0, high = x.count - 1, middle
    while low < high:
        middle = (low + high) >> 1
        if x.values[middle] < v:
            low = middle + 1
        else:
            high = middle
    return low

cdef inline int floor_index(Dom* x, i64 v) noexcept:
    # The last index whose value is at most v, for v within the initial bounds.
    if not x.values:
        return v - x.base
    cdef int a = ceil_index(x, v)
    return a - (x.values[a] != v)

cdef inline int index_of(Dom* x, i64 v) noexcept:
    # The index of an initial value, present or not, or -1.
    if v < x.base or v > value_at(x, x.count - 1):
        return -1
    cdef int a = ceil_index(x, v)
    return a if value_at(x, a) == v else -1

cdef inline bint contains(Dom* x, i64 v) noexcept:
    if v < x.min or v > x.max:
        return False
    if not x.words:
        return True
    if not x.values:
        return test_bit(x.bits, v - x.base)
    cdef int a = ceil_index(x, v)
    return x.values[a] == v and test_bit(x.bits, a)

cdef inline i64 next_value(Dom* x, i64 v) noexcept:
    # The smallest present value above v, or something above x.max.
    if v < x.min:
        return x.min
    if v >= x.max or not x.words:
        return v + 1
    return value_at(x, next_index(x, ceil_index(x, v + 1) - 1))

cdef inline u64 word_from(Dom* x, i64 a) noexcept nogil:
    # The 64 bits of x from index a on, where a may lie outside the domain.
    cdef i64 w = a >> 6
    cdef u64 word = x.bits[w] >> (a & 63) if 0 <= w < x.words else 0
    if a & 63 and 0 <= w + 1 < x.words:
        word |= x.bits[w + 1] << (64 - (a & 63))
    return word
