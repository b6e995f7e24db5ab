"""The learning search: conflict-driven runs, with restarts and an objective.

Restarts follow Luby's series, and keep the clauses. Several styles of branching take turns, since none is best on
every problem. With an objective, the search starts again after each solution, so that the new bound is a fact of the
root and every clause stays true from then on.
"""

from array import array
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import cython
from cython.cimports.libc.string import memcpy
from cython.cimports.xcspsolve.engine.bits import HUGE, i64, p_i64
from cython.cimports.xcspsolve.engine.literal import Literal
from cython.cimports.xcspsolve.learning.conflict_driven import ConflictDriven
from cython.cimports.xcspsolve.papers.search.advisor import Advisor
from cython.cimports.xcspsolve.runtime.budget import work_done
from cython.cimports.xcspsolve.subsolvers.incumbent import Incumbent

from xcspsolve.learning.vivification import Vivifier
from xcspsolve.tuning import Learning


class Style(NamedTuple):
    """A way to branch."""

    # How much a domain's size counts against its variable: see `Activities.weigh`.
    size_penalty: int
    by_literals: bool = False
    # Whether the last values taken come first. Otherwise the best solution's do, or with none the longest trail's.
    saves_phases: bool = False
    # Whether to ask first for a solution that is halfway to the bound.
    halves: bool = False
    # Whether to forget the activities.
    afresh: bool = False
    # What the number of failures between two restarts is multiplied by.
    patience: int = 1


STYLES = (
    Style(1, halves=True),
    Style(2, saves_phases=True),
    Style(1, True),
    Style(0, saves_phases=True),
    Style(1, afresh=True),
)
# Where no variable has more than two values, sizes say nothing. As in SAT solvers, a style with frequent restarts then
# alternates with one that has few (Oh, 2015).
FOCUSED, STABLE = Style(0, saves_phases=True), Style(0, patience=50)
BOOLEAN_STYLES = (*[FOCUSED, STABLE] * 3, Style(0, afresh=True), STABLE)


@cython.final
@cython.cclass
class Learner:
    """A `Search`."""

    search = cython.declare(ConflictDriven, visibility="readonly")
    incumbent = cython.declare(Incumbent, visibility="readonly")
    exchange = cython.declare(object, visibility="public")
    vivifier = cython.declare(object, visibility="readonly")
    cutoffs: Any
    # Whether the user has asked for these cutoffs, so that no style may stretch them.
    is_named: cython.bint
    cutoff: i64
    limit: i64
    restarts: i64
    style: Any
    styles_tried: i64
    style_end: i64
    # A style lasts this many failures, and a twentieth of those so far.
    style_failures: i64
    best: p_i64
    guided: cython.bint
    failures_at_solution: i64

    def __init__(
        self,
        search: ConflictDriven,
        cutoffs: Iterator[int] | None,
        incumbent: Incumbent | None,
        tuning: Learning,
        is_named: bool = False,
    ) -> None:
        self.is_named = is_named
        self.style_failures, self.vivifier = tuning.style_failures, Vivifier(search, tuning)
        self.search, self.cutoffs, self.incumbent = search, cutoffs, incumbent
        self.exchange = None
        self.cutoff = HUGE if cutoffs is None else next(cutoffs)
        self.limit = HUGE
        self.restarts = self.failures_at_solution = 0
        self.style, self.best = Style(0), search.store.arena.longs(search.store.n)
        self.settle()

    @property
    def exhausted(self) -> bool:
        return self.search.exhausted

    @property
    def solutions(self) -> int:
        return self.search.solutions

    def values(self) -> list[int]:
        return [self.search.solution[x] for x in range(self.search.scheme.network.declared)]

    def counts(self) -> dict[str, int]:
        counts = {name: getattr(self.search, name) for name in ("nodes", "assignments", "failures", "learned")}
        return counts | {"restart_count": self.restarts}

    def lengths(self) -> dict[bool, dict[int, int]]:
        return self.search.control.histograms()

    def relative_lbd(self) -> float:
        """A clause's LBD over its conflict's depth, on recent average: the share of the decisions that it involves."""
        return self.search.recent_lbds / self.search.recent_depths if self.search.recent_depths else 0.0

    def advance(self, wanted: i64, work: i64 = HUGE) -> bool:
        """Also returns once the run has done this much `work` in all."""
        search, budget = self.search, self.search.store.budget
        target: i64 = search.solutions + wanted
        while search.solutions < target and not search.exhausted and not budget.stopped:
            if search.at_solution and self.incumbent is not None:
                self.restart()
            cutoff: i64 = min(self.cutoff, self.limit)
            search.explore(target if self.incumbent is None else search.solutions + 1, cutoff, work)
            if search.exhausted or budget.stopped:
                break
            if search.at_solution:
                self.solved()
            elif search.failures >= self.limit:
                break
            elif search.failures >= self.cutoff:
                self.restarts += 1
                self.restart()
                patience = 1 if self.is_named else self.style.patience
                self.cutoff = search.failures + min(next(self.cutoffs) * patience, 1 << 60)
            elif work_done(budget) >= work:
                break
        return search.solutions == target

    def solved(self) -> None:
        search = self.search
        if self.incumbent is not None:
            self.incumbent.improve(search.solution[self.incumbent.x.id], search.failures - self.failures_at_solution)
            self.failures_at_solution = search.failures
            memcpy(self.best, search.solution, 8 * search.store.n)
            self.guided = True
            self.set_phases()

    def follow(self, assignment: Sequence[int]) -> None:
        """From now on these values come first."""
        for x in range(min(self.search.store.n, len(assignment))):
            self.best[x] = assignment[x]
        self.guided = True
        self.set_phases()

    def set_phases(self) -> None:
        search = self.search
        search.saves_phases = self.style.saves_phases
        search.longest = -1 if search.saves_phases or self.guided else 0
        if self.guided and search.activities is not None:
            for x in range(search.store.n):
                search.phases[x] = self.best[x]

    def change_style(self) -> None:
        search = self.search
        styles = BOOLEAN_STYLES if search.activities.is_boolean else STYLES
        self.style = styles[self.styles_tried % len(styles)]
        self.styles_tried += 1
        self.style_end = search.failures + self.style_failures + search.failures // 20
        search.activities.weigh(self.style.size_penalty, self.style.afresh)
        search.by_literals = self.style.by_literals
        self.set_phases()

    def assignment(self) -> array:
        return array("q", cython.cast(cython.p_char, self.search.solution)[: 8 * self.search.store.n])

    def advise(self, advisor: Any) -> None:
        self.search.advisor = advisor or Advisor()

    def release(self) -> None:
        self.search.release()

    def resume(self) -> None:
        self.search.resume()
        self.restart()

    def restart(self) -> None:
        search = self.search
        search.restart()
        if search.floor > search.base:
            return
        if self.exchange is not None and not search.base:
            short, search.short = search.short, []
            for nogood in self.exchange(short):
                search.add_nogood(nogood)
        if self.restarts >= 8 and not self.restarts & (self.restarts - 1):
            search.scheme.cycles.examine_intervals(search.failures)
        self.settle()

    def settle_root(self) -> bool:
        """False if it fails."""
        search, incumbent = self.search, self.incumbent
        search.store.reason = cython.NULL
        if incumbent is not None:
            incumbent.cut()
        search.propagate_root()
        if incumbent is not None and not search.at_dead_end and not search.base:
            incumbent.note_root()
        return not search.at_dead_end

    def settle(self) -> None:
        """At the root: asks for a better solution, and for a much better one first if they have been easy."""
        search, incumbent = self.search, self.incumbent
        literal = cython.declare(Literal)
        if self.settle_root() and not search.base:
            self.vivifier.run_if_due()
        if search.activities is not None and search.failures >= self.style_end:
            self.change_style()
        search.objective_probe.x = cython.NULL
        if incumbent is not None and not search.at_dead_end and not search.store.budget.stopped:
            if incumbent.probe(cython.address(literal)):
                search.objective_probe = literal
            elif self.style.halves and incumbent.halve(cython.address(literal)):
                search.objective_probe = literal

    def confine(self, cube: tuple) -> None:
        self.search.confine(cube)

    def enter(self, facts: Sequence[tuple], failures: i64) -> None:
        """As `Restarting.enter`."""
        search = self.search
        search.enter([*facts, *([self.incumbent.wanted()] if self.incumbent is not None else [])])
        search.objective_probe.x = cython.NULL
        self.limit = min(search.failures + failures, HUGE)
