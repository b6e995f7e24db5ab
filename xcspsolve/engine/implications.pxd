cimport cython

from xcspsolve.engine.arena cimport Arena, Stack
from xcspsolve.engine.bits cimport i64, u64
from xcspsolve.engine.domain cimport Dom
from xcspsolve.engine.literal cimport Literal

cdef enum:
    # The positions of what is true at the root, and of the removal of a value that is still there.
    ROOT = -1
    NEVER = 0x7FFFFFFF

cdef enum:
    # What an implication is. The last two follow from others on the same variable.
    BOUND, ASSIGNMENT, HOLE, SKIP, FIXED

cdef struct Implication:
    Dom* x
    i64 value
    i64 low, high       # the variable's bounds afterwards
    void* reason        # a Propagator, or NULL for what depends on the decisions alone
    i64 note
    i64 needed          # with `needed_op`: the weakest literal that the current analysis wants of it
    int previous        # the last one before it that moved a bound of x
    int level
    unsigned char op, kind, needed_op, marks
    unsigned char binary    # as its variable's history has it

ctypedef Implication* p_Implication

cdef struct History:
    i64 low, high
    int last            # the last implication that moved a bound
    int cursor          # one of those, near where the history was last read; or ROOT
    int found           # another, at which a long walk last ended; or ROOT
    bint binary         # it has two values at the root, so one implication says everything
    i64 root_low, root_high, root_size
    int* removed        # by index: the position of the hole
    u64* root           # the values at the root

ctypedef History* p_History

@cython.final
cdef class Implications:
    cdef Arena arena
    cdef Dom** vars
    cdef int n, level
    cdef Stack* entries
    cdef History* histories
    cdef bint conflicting
    cdef Implication* conflict  # the change that could not be made; its x is NULL if a propagator just failed

    cdef void record(self, Dom* x, int op, i64 v, void* reason, i64 note) noexcept
    cdef void record_removals(self, Dom* x, u64* kept, void* reason, i64 note) noexcept
    cdef void record_conflict(self, Dom* x, int op, i64 v, void* reason, i64 note) noexcept
    cdef void add(self, Dom* x, int kind, int op, i64 v, i64 low, i64 high, void* reason, i64 note) noexcept
    cdef bint enlarge(self) noexcept
    cdef void settle(self, Dom* x) noexcept
    cdef int position_of(self, Dom* x, int op, i64 v) noexcept
    cdef void undo(self, int size) noexcept
    cdef void adopt(self, Dom* x) noexcept
    cdef void rebase(self) noexcept
    cdef void catch_up(self) noexcept

cdef inline Implication* entry_at(Implications trail, i64 position) noexcept:
    return <Implication*>trail.entries.items + position
