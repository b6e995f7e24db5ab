cimport cython

from xcspsolve.engine.arena cimport Arena, Stack
from xcspsolve.engine.bits cimport i64, u64
from xcspsolve.engine.domain cimport Dom
from xcspsolve.engine.implications cimport Implication, Implications
from xcspsolve.engine.literal cimport Literal

cdef struct Atom:
    # x = value or x ≤ value. Its code is twice its number, and that of its negation one more.
    Dom* x
    i64 value
    int op
    int position    # on the trail, of the entry that decided it; or ROOT

cdef struct Index:
    # How to find the atoms on one variable. An atom is named by its number plus 1, so that 0 is none.
    int only        # that of a variable that started with two values
    int shift       # an interval's values share a slot when they agree above this bit
    i64 first       # where its slots start, or -1 until it has any

cdef struct Decided:
    int code
    int trail_size  # when it was noted

ctypedef Atom* p_Atom
ctypedef Index* p_Index
ctypedef Decided* p_Decided

@cython.final
cdef class Atoms:
    cdef Arena arena
    cdef Implications trail
    cdef Atom* atoms
    cdef char* truth        # by code: whether it is true
    cdef Stack* atom_cells
    cdef Stack* truth_cells
    cdef Stack* links       # by atom: the next one in its slot, or among those that are free
    cdef Stack* decided     # the codes that are true below the root
    cdef Index* indexes
    cdef Stack* slots
    cdef int free
    cdef int read           # the entries of the trail before this have decided their atoms
    cdef int visited        # the decided codes before this have woken their clauses

    cdef int code_of(self, Literal* literal) noexcept
    cdef int* slot_of(self, Dom* x, int op, i64 value) noexcept
    cdef int create(self, Dom* x, int op, i64 value) noexcept
    cdef void read_entry(self, int at) noexcept
    cdef void pass_values(self, Dom* x, int first, int last, bint below, int at) noexcept
    cdef void pass_bounds(self, Dom* x, i64 first, i64 last, bint below, int at) noexcept
    cdef void undo(self, int trail_size) noexcept
    cdef void rebase(self) noexcept
    cdef void refresh(self) noexcept
    cdef void clear(self) noexcept
    cdef void release_unused(self, char* is_used) noexcept

cdef inline Atom* atom_of(Atoms atoms, int code) noexcept:
    return atoms.atoms + (code >> 1)

cdef inline Literal literal_of(Atoms atoms, int code) noexcept:
    cdef Atom* atom = atoms.atoms + (code >> 1)
    return Literal(atom.x, atom.value, atom.op ^ (code & 1))

cdef inline void decide(Atoms atoms, int code, int at) noexcept:
    # Notes that a code became true at a position of the trail. There is room, since an atom is noted at most once.
    if not atoms.truth[code]:
        atoms.truth[code] = True
        atoms.atoms[code >> 1].position = at
        (<Decided*>atoms.decided.items)[atoms.decided.size] = Decided(code, atoms.trail.entries.size)
        atoms.decided.size += 1

cdef inline void read_trail(Atoms atoms) noexcept:
    while atoms.read < atoms.trail.entries.size:
        atoms.read += 1
        atoms.read_entry(atoms.read - 1)
