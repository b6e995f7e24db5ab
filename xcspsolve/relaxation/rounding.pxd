cdef extern from *:
    # Cython takes it for a 64-bit integer, so it must never be converted to or from a Python one.
    ctypedef long long i128 "__int128"

ctypedef i128* p_i128

cdef struct Shifted:
    # A column or a row's total, seen from its nearer bound.
    long long bound, width
    int sign            # 1 if that is the lower one; 0 for a row that has not been read yet
    double distance, value
    double size         # at least 1, and at least the sum of its terms' magnitudes

ctypedef Shifted* p_Shifted

cdef inline i128 quotient_of(i128 a, i128 b) noexcept:
    # Rounded down. b is positive.
    cdef i128 q = <long long>a / <long long>b if a == <long long>a and b == <long long>b else a / b
    return q - (q * b > a)

cdef inline i128 common_factor(i128 a, i128 b) noexcept:
    while b:
        a, b = b, a % b
    return a if a > 0 else -a
