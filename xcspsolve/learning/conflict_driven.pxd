cimport cython

from xcspsolve.papers.control cimport Control
from xcspsolve.engine.queues.scheme cimport Scheme
from xcspsolve.learning.activity cimport Activities
from xcspsolve.learning.analysis cimport Analysis
from xcspsolve.learning.clauses cimport Clauses
from xcspsolve.learning.reasons cimport Reasons
from xcspsolve.engine.bits cimport i64
from xcspsolve.engine.domain cimport Dom
from xcspsolve.engine.implications cimport Implications
from xcspsolve.engine.literal cimport Literal
from xcspsolve.engine.store cimport Store
from xcspsolve.papers.search.advisor cimport Advisor
from xcspsolve.papers.search.order cimport VariableOrder
from xcspsolve.papers.search.values cimport ValueOrder

@cython.final
cdef class ConflictDriven:
    cdef Store store
    cdef Scheme scheme
    cdef Control control
    cdef Implications trail
    cdef Reasons reasons
    cdef Analysis analysis
    cdef readonly Clauses clauses
    cdef VariableOrder order
    cdef Activities activities
    cdef ValueOrder value_order
    cdef i64* phases
    cdef i64* solution
    cdef bint saves_phases, by_literals
    cdef int longest        # unless -1, the phases are those of the longest trail that met no failure
    cdef Literal objective_probe       # decided first while it is open, unless its x is NULL
    cdef public Advisor advisor
    cdef int base           # 1 after `enter`: that level stands in for the root
    cdef int floor          # an enumeration jumps back no further than this level
    cdef bint at_dead_end, at_solution
    cdef i64 capacity, interval, interval_growth, room, shareable
    cdef bint has_model     # it has taken over some clauses of the model
    cdef int audited
    cdef list short         # the short clauses not yet handed over
    cdef readonly i64 nodes, assignments, failures, solutions, learned
    cdef double recent_lbds, recent_depths   # of recent clauses: their levels, and those of their conflicts
    cdef readonly bint exhausted
    cdef i64 worked     # in `explore`; during it, less the run's work at its start

    cdef void explore(self, i64 target, i64 cutoff, i64 work) noexcept
    cdef i64 learned_cells(self) noexcept
    cdef bint has_too_many_clauses(self) noexcept
    cdef void search(self, i64 target, i64 cutoff, i64 work) noexcept
    cdef void delete_clauses(self) noexcept
    cdef bint choose(self, Literal* literal) noexcept
    cdef void choose_value(self, Dom* x, Literal* literal) noexcept
    cdef void decide(self, Literal* literal, bint positive, bint closed) noexcept
    cdef void filter(self, Dom* x, bint positive, bint forced) noexcept
    cdef void learn(self) noexcept
    cdef int keep(self, Literal* literals, int size, int lbd) noexcept
    cdef void note_progress(self) noexcept
    cdef void note_clause(self) noexcept
    cdef void announce(self, Literal* literals, int size) noexcept
    cdef void step_past(self, int level) noexcept
    cdef void backjump(self, int level) noexcept
    cdef void restart(self) noexcept
    cdef void rebase(self) noexcept
    cdef void propagate_root(self) noexcept
