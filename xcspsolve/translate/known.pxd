cimport cython

from xcspsolve.engine.arena cimport Stack, extend
from xcspsolve.engine.bits cimport i64
from xcspsolve.flat.model cimport FlatModel
from xcspsolve.model.expression cimport Call
from xcspsolve.translate.numbering cimport Numbering

cdef enum:
    # An expression has two columns: the variable that has its value, and the literal that has its truth.
    VALUE = 0
    TRUTH = 1

cdef enum:
    UNKNOWN = -1

cdef struct Meaning:
    # UNKNOWN; a variable, whose op is 0; or a head, as an item has one.
    int op, x
    i64 value

ctypedef Meaning* p_Meaning

@cython.final
cdef class Known:
    cdef FlatModel flat
    cdef Numbering numbering
    cdef Stack* meanings
    cdef dict numbers
    cdef list numbered
    cdef list log

    cdef void forget_terms(self) except *
    cdef int number_of(self, Call term) except? -1
    cdef int number_draft(self, i64 length) except? -1
    cdef object get(self, int number, int column)
    cdef void put(self, int number, int column, object meaning) except *
    cdef void note(self, int number, int column) except *
    cdef tuple state_of(self, int x)

cdef inline Meaning* meaning_at(Known known, i64 number, int column) noexcept:
    return <Meaning*>known.meanings.items + 2 * number + column
