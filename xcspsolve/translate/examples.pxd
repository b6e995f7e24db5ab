cimport cython

from xcspsolve.engine.arena cimport Arena, Stack, extend
from xcspsolve.engine.bits cimport i64
from xcspsolve.flat.model cimport FlatModel
from xcspsolve.translate.builder cimport Builder
from xcspsolve.translate.known cimport Meaning

cdef struct State:
    # Of a variable that the example did not make, when the example first met it.
    i64 min, max
    int layout

cdef struct Expression:
    # One that the example met. Its words name variables by slot, and smaller expressions by their place in the example.
    i64* words
    int length
    bint asked[2]           # by column
    Meaning before[2]       # these name variables by slot too
    Meaning after[2]
    int number              # that of its counterpart in the present copy

ctypedef State* p_State
ctypedef Expression* p_Expression

@cython.final
cdef class Slots:
    cdef FlatModel flat
    cdef Arena arena
    cdef Stack* variables   # by slot
    cdef Stack* places      # by variable: its slot, if it has one, and otherwise anything

    cdef void clear(self) except *

@cython.final
cdef class Example:
    cdef Builder b
    cdef Arena arena
    cdef int old, new, first_variable
    cdef int first_item, items
    cdef int* cells
    cdef State* states
    cdef bint reads_bounds, narrows
    cdef int* orders
    cdef int order_count
    cdef Expression* expressions
    cdef int expression_count

    cdef bint record(self, Slots slots, object post, object k) except? -1
    cdef void keep_expressions(self, list log, dict slots) except *
    cdef void keep_items(self, dict slots) except *
    cdef bint try_copy(self, Slots slots) except? -1
    cdef bint fits(self, Slots slots) except? -1
    cdef bint is_like(self, int slot, int x) noexcept
    cdef void copy(self, int* variables) except *

cdef inline int slot_of(Slots slots, int x) noexcept:
    # Or -1.
    cdef int slot = (<int*>slots.places.items)[x]
    return slot if slot < slots.variables.size and (<int*>slots.variables.items)[slot] == x else -1

cdef inline int assign(Slots slots, int x) except -1:
    # Gives x the next slot.
    (<int*>slots.places.items)[x] = slots.variables.size
    (<int*>extend(slots.arena, slots.variables, 1))[0] = x
    return slots.variables.size - 1
