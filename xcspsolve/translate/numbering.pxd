cimport cython

from xcspsolve.engine.arena cimport Arena, Stack, extend
from xcspsolve.engine.bits cimport i64

cdef enum:
    # The two low bits of a word say what the rest of it is.
    VARIABLE_WORD = 0
    NESTED_WORD = 1
    INTEGER_WORD = 2
    SYMBOL_WORD = 3

@cython.final
cdef class Numbering:
    cdef Arena arena
    cdef Stack* words       # the sequences, one after the other, and then the draft
    cdef Stack* ends
    cdef Stack* slots
    cdef i64 mask
    cdef dict symbols

    cdef int number(self, i64 length) except? -1
    cdef void grow(self) except *
    cdef i64 word_for(self, object constant) except? -1

cdef inline int write(Numbering numbering, i64 word) except -1:
    # Lengthens the draft.
    (<i64*>extend(numbering.arena, numbering.words, 1))[0] = word
    return 0

cdef inline i64 start_of(Numbering numbering, int number) noexcept:
    # Where a sequence starts among the words. That of the next number is where it ends.
    return (<i64*>numbering.ends.items)[number]

cdef inline i64* words_of(Numbering numbering, int number) noexcept:
    return <i64*>numbering.words.items + start_of(numbering, number)
