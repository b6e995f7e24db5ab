"""Makes each solution of a backtracking search better than the one before."""

import cython
from cython.cimports.xcspsolve.engine.literal import p_Literal
from cython.cimports.xcspsolve.papers.search.advisor import Advisor
from cython.cimports.xcspsolve.papers.search.backtracking import Backtracking, Guide
from cython.cimports.xcspsolve.subsolvers.incumbent import Incumbent


@cython.final
@cython.cclass
class BranchAndBound(Guide):
    def __init__(self, incumbent: Incumbent, may_restart: bool) -> None:
        self.incumbent = incumbent
        self.advisor: Advisor = None
        self.may_restart = may_restart
        self.failures_at_solution = 0

    @cython.cfunc
    def propose(self, search: Backtracking, decision: p_Literal) -> cython.bint:
        if not search.store.level:
            self.incumbent.note_root()
        return self.incumbent.probe(decision) or (self.advisor is not None and self.advisor.propose(decision))

    @cython.cfunc
    def refuted(self, search: Backtracking) -> cython.void:
        self.incumbent.cut()

    @cython.cfunc
    def solved(self, search: Backtracking) -> cython.void:
        self.incumbent.improve(self.incumbent.x.min, search.failures - self.failures_at_solution)
        self.failures_at_solution = search.failures
        search.value_order.follow(search.solution)
        self.cut_short = self.incumbent.probe_due and self.may_restart
        if self.cut_short:
            search.cutoff = 0
