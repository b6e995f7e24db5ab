cimport cython

from xcspsolve.engine.arena cimport Arena, Stack, extend
from xcspsolve.engine.bits cimport i64, u64

cdef struct Entry:
    double value
    int index

ctypedef Entry* p_Entry

@cython.final
cdef class Vector:
    cdef Arena arena
    cdef Stack* cells
    cdef double* values
    cdef u64* marks
    cdef int* indexes
    cdef int count, words

    cdef int resize(self, int size) except? -1
    cdef void collect(self) noexcept
    cdef void clear(self) noexcept

@cython.final
cdef class Matrix:
    cdef Arena arena
    cdef Stack* starts
    cdef Stack* entries

    cdef void clear(self) noexcept
    cdef int end_line(self) except? -1
    cdef int transpose(self, Matrix other, int lines) except? -1

cdef inline void* resized(Arena arena, Stack* stack, i64 size) except NULL:
    # Its items, once it has so many. Those that it had stay, and new ones are not zeroed.
    stack.size = 0
    return extend(arena, stack, size)

cdef inline double* floats_of(numbers) except? NULL:
    # Of an array('d').
    return <double*><size_t>numbers.buffer_info()[0]

cdef inline void add_to(Vector vector, int index, double value) noexcept:
    vector.values[index] += value
    vector.marks[index >> 6] |= <u64>1 << (index & 63)

cdef inline Entry* start_of(Matrix matrix, int line) noexcept:
    # Which is also the end of the line before.
    return <Entry*>matrix.entries.items + (<i64*>matrix.starts.items)[line]

cdef inline int append(Matrix matrix, int index, double value) except -1:
    (<Entry*>extend(matrix.arena, matrix.entries, 1))[0] = Entry(value, index)
    return 0

cdef inline i64 add_line(Vector vector, Matrix matrix, int line, double factor) noexcept:
    # Returns its length.
    cdef Entry* entry = start_of(matrix, line)
    cdef i64 length = start_of(matrix, line + 1) - entry
    cdef double* values = vector.values
    cdef u64* marks = vector.marks
    cdef i64 k
    for k in range(length):
        values[entry[k].index] += factor * entry[k].value
        marks[entry[k].index >> 6] |= <u64>1 << (entry[k].index & 63)
    return length

cdef inline double times_line(double* values, Matrix matrix, int line) noexcept:
    cdef Entry* entry = start_of(matrix, line)
    cdef double total = 0
    cdef i64 k
    for k in range(start_of(matrix, line + 1) - entry):
        total += values[entry[k].index] * entry[k].value
    return total
