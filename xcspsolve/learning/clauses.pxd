cimport cython

from xcspsolve.engine.arena cimport Stack
from xcspsolve.engine.bits cimport i64
from xcspsolve.engine.implications cimport Implications
from xcspsolve.engine.literal cimport Literal
from xcspsolve.engine.propagator cimport Propagator
from xcspsolve.learning.atoms cimport Atoms

cdef enum:
    # The LBD of a clause of the model, which is never deleted.
    OF_MODEL = 0
    HEADER_CELLS = 5

cdef struct Header:
    # The clause's codes follow it.
    int size
    int resume      # where the last search for a literal to watch ended; during a deletion, where the clause moves to
    float activity
    int constraint  # of the network, for a clause of the model; for a learned one, its step in a proof or -1
    short lbd       # literal block distance: how many levels its literals were on
    char used       # how many more deletions it is safe from, for having been in an analysis
    char vivified

cdef struct Watcher:
    # While the blocker is false, the clause need not be read. `clause` is negated bit by bit if it has two literals.
    int blocker, clause

cdef struct WatchList:
    i64 start
    int size, capacity

ctypedef Header* p_Header
ctypedef Watcher* p_Watcher
ctypedef WatchList* p_WatchList

@cython.final
cdef class Clauses(Propagator):
    cdef Implications trail
    cdef Atoms atoms
    cdef Stack* cells
    cdef Stack* lists       # by code: the clauses that wait for it to become true
    cdef Stack* watchers
    cdef Stack* unblocked   # during a visit, the watchers whose blockers are not false
    cdef Stack* ranking
    cdef double increment
    cdef readonly i64 count, model_count
    cdef i64 model_cells
    cdef i64 work           # of all visits to watchers

    cdef int add(self, Literal* literals, int size, int lbd) noexcept
    cdef int code_of(self, Literal* literal) noexcept
    cdef bint enlarge(self, WatchList* watching) noexcept
    cdef void watch_clause(self, int clause) noexcept
    cdef void visit(self, int code) noexcept
    cdef void falsify(self, int code, int clause) noexcept
    cdef void bump(self, i64 clause) noexcept
    cdef void demote(self, i64 clause) noexcept
    cdef void reduce(self, i64 room) noexcept
    cdef void compact(self) noexcept
    cdef void keep_reasons(self) noexcept
    cdef int simplified(self, int* codes, int size) noexcept

cdef inline Header* header_of(Clauses clauses, i64 clause) noexcept:
    return <Header*>(<int*>clauses.cells.items + clause)

cdef inline int* codes_of(Clauses clauses, i64 clause) noexcept:
    return <int*>clauses.cells.items + clause + HEADER_CELLS

cdef inline i64 next_clause(Clauses clauses, i64 clause) noexcept:
    return clause + HEADER_CELLS + header_of(clauses, clause).size
