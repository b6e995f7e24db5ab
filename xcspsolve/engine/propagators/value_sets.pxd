from xcspsolve.engine.bits cimport i64, u64
from xcspsolve.engine.explanation cimport Explanation
from xcspsolve.engine.propagator cimport Propagator

cdef class Patient(Propagator):
    cdef bint optional
    cdef int fruitless, rest

    cdef void filter(self) noexcept

cdef class ValueSets(Patient):
    cdef int count, values, words
    cdef int** places
    cdef u64* domains
    cdef u64* excepted

    cdef void load(self, int i) noexcept
    cdef void restrict(self, int i, u64* values) noexcept
    cdef void load_view(self, Explanation e, int i) noexcept
    cdef void cite_within(self, Explanation e, int i, u64* values) noexcept

cdef inline u64* values_of(ValueSets sets, i64 i) noexcept:
    # As of the last `load`.
    return sets.domains + i * sets.words

cdef inline bint meets(ValueSets sets, int i, u64* values) noexcept:
    cdef u64* domain = values_of(sets, i)
    cdef int w
    for w in range(sets.words):
        if domain[w] & values[w]:
            return True
    return False
