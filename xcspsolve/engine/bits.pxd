# Integer types and the few intrinsics that the core uses.

ctypedef long long i64
ctypedef unsigned long long u64
ctypedef i64* p_i64
ctypedef u64* p_u64

cdef extern from *:
    int ctz "__builtin_ctzll"(u64) noexcept nogil
    int clz "__builtin_clzll"(u64) noexcept nogil
    int popcount "__builtin_popcountll"(u64) noexcept nogil
    const u64 ONES "(~0ULL)"
    const i64 HUGE "(1LL << 62)"

cdef inline u64 bit(i64 a) noexcept:
    return (<u64>1) << (a & 63)

cdef inline bint test_bit(u64* words, i64 a) noexcept:
    return (words[a >> 6] >> (a & 63)) & 1

cdef inline void set_bit(u64* words, i64 a) noexcept:
    words[a >> 6] |= bit(a)

cdef inline void clear_bit(u64* words, i64 a) noexcept:
    words[a >> 6] &= ~bit(a)

cdef inline u64 span_mask(int w, int first, int last) noexcept:
    # The bits of word w whose indexes lie in first..last.
    if w < first >> 6 or w > last >> 6:
        return 0
    cdef u64 mask = ONES << (first & 63) if w == first >> 6 else ONES
    return mask & (ONES >> (63 - (last & 63))) if w == last >> 6 else mask

cdef inline i64 words_for(i64 count) noexcept:
    return (count + 63) >> 6

cdef inline i64 floor_div(i64 a, i64 b) noexcept:
    cdef i64 q = a / b
    return q - 1 if q * b != a and (a < 0) != (b < 0) else q

cdef inline i64 ceil_div(i64 a, i64 b) noexcept:
    return -floor_div(-a, b)

cdef inline u64 next_random(u64* state) noexcept:
    # A 64-bit congruential generator; only its high half is used.
    state[0] = state[0] * 6364136223846793005ULL + 1442695040888963407ULL
    return state[0] >> 32
