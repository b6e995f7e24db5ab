"""The plain search: runs of backtracking, as `Runs` deals them, with nogoods between them.

A restart loses nothing that was proved. Each refuted decision of the last branch, with the open decisions above it,
is kept as a nogood: these are the reduced nld-nogoods of Lecoutre, Saïs, Tabary and Vidal (2007). So no part of the
space is searched twice, and the search stays complete.
"""

from array import array
from collections.abc import Sequence
from typing import Any

import cython
from cython.cimports.xcspsolve.engine.bits import HUGE, i64
from cython.cimports.xcspsolve.engine.literal import EQ, Literal
from cython.cimports.xcspsolve.papers.search.backtracking import FORCED, OPEN, REFUTED, Backtracking, p_Decision
from cython.cimports.xcspsolve.papers.search.nogoods import Nogoods
from cython.cimports.xcspsolve.runtime.budget import work_done
from cython.cimports.xcspsolve.subsolvers.branch_and_bound import BranchAndBound
from cython.cimports.xcspsolve.subsolvers.incumbent import Incumbent

# The longest nogood that is shared.
SHORT = cython.declare(cython.int, 3)


@cython.final
@cython.cclass
class Restarting:
    """A `Search`. With no `runs`, it is one run to the end."""

    search = cython.declare(Backtracking, visibility="readonly")
    incumbent = cython.declare(Incumbent, visibility="readonly")
    exchange = cython.declare(object, visibility="public")
    optimiser: BranchAndBound
    runs = cython.declare(object, visibility="public")
    nogoods: Nogoods
    # While other jobs search the rest of the tree: the decisions that mark off this part, and what holds at its top.
    cube: tuple
    facts: tuple
    restarts: i64
    solutions_before: i64

    def __init__(self, search: Backtracking, runs: Any) -> None:
        self.search = search
        self.runs = runs
        self.exchange = None
        self.cube = self.facts = ()
        if runs is not None:
            search.cutoff = runs.cutoff
            self.nogoods = Nogoods(search.store)

    def optimise(self, incumbent: Incumbent) -> None:
        self.incumbent = incumbent
        self.search.guide = self.optimiser = BranchAndBound(incumbent, self.runs is not None)
        incumbent.cut()
        self.search.propagate_root()

    def advise(self, advisor: Any) -> None:
        if self.optimiser is not None:
            self.optimiser.advisor = advisor

    @property
    def exhausted(self) -> bool:
        return self.search.exhausted and not self.cube

    @property
    def is_part_closed(self) -> bool:
        return self.search.exhausted and bool(self.cube)

    @property
    def is_at_start(self) -> bool:
        """Of a run: no decision has been taken."""
        return not self.cube and not self.search.branch.size and not self.search.at_dead_end

    @property
    def solutions(self) -> int:
        return self.search.solutions

    def values(self) -> list[int]:
        return self.search.values()

    def counts(self) -> dict[str, int]:
        counts = {name: getattr(self.search, name) for name in ("nodes", "assignments", "failures")}
        return counts | {"restart_count": self.restarts}

    def lengths(self) -> dict[bool, dict[int, int]]:
        return self.search.control.histograms()

    def advance(self, wanted: i64, work: i64 = HUGE) -> bool:
        """Also returns at the first restart after the run has done this much `work` in all."""
        search = self.search
        target: i64 = search.solutions + wanted
        while search.solutions < target and not search.exhausted and not search.store.budget.stopped:
            if search.failures >= search.cutoff and not search.at_dead_end:
                if self.runs is None:
                    break
                before = self.restarts
                self.end_period()
                if self.restarts > before and not search.at_dead_end and work_done(search.store.budget) >= work:
                    break
            else:
                search.explore(target)
        return search.solutions == target

    def assignment(self) -> array:
        """The last solution, with the network's own variables."""
        return array("q", cython.cast(cython.p_char, self.search.solution)[: 8 * self.search.store.n])

    def follow(self, assignment: Sequence[int]) -> None:
        """From now on these values come first."""
        search = self.search
        for x in range(search.store.n):
            search.solution[x] = assignment[x]
        search.value_order.follow(search.solution)

    def resume(self) -> bool:
        """At the root, which another search may have narrowed. False if it fails."""
        search, store = self.search, self.search.store
        search.scheme.nogoods = self.nogoods
        if self.nogoods is not None:
            for x in range(store.n):
                self.nogoods.wake(store.vars[x])
        search.order.restarted(True)
        return self.settle_root()

    def extended(self, values: Sequence[int]) -> array | None:
        return self.search.scheme.extended(values)

    def settle_root(self) -> bool:
        """False if it fails."""
        if self.incumbent is not None:
            self.incumbent.cut()
        self.search.propagate_root()
        if self.incumbent is not None and not self.search.at_dead_end:
            self.incumbent.note_root()
        return not self.search.at_dead_end

    def end_period(self) -> None:
        search, runs, optimiser = self.search, self.runs, self.optimiser
        optimises: cython.bint = optimiser is not None
        if runs.restarts(self.explored(), search.solutions > self.solutions_before, optimises and optimiser.cut_short):
            self.restart()
            self.set_style(runs.style)
        if optimises:
            optimiser.cut_short = False
        search.cutoff = search.failures + runs.cutoff

    def set_style(self, style: str) -> None:
        search = self.search
        search.order.greedy = style == "greedy"
        search.value_order.reversed = style == "reversed"
        search.value_order.forgetful = search.order.greedy or search.value_order.reversed

    @cython.cfunc
    def explored(self) -> cython.double:
        """An estimate of the share of the current run's tree that is behind it."""
        decisions = cython.cast(p_Decision, self.search.branch.items)
        done: cython.double = 0
        here: cython.double = 1
        for k in range(self.search.branch.size):
            if decisions[k].state == REFUTED:
                done += here * decisions[k].share
                here *= 1 - decisions[k].share
            else:
                here *= decisions[k].share
        return done

    def restart(self) -> None:
        search = self.search
        search.undo_branch()
        if self.cube:
            self.pop_levels()
        short = self.record_nogoods()
        self.cube = self.facts = ()
        if self.exchange is not None:
            self.receive(self.exchange(short))
        search.branch.size = 0
        search.scheme.nogoods = self.nogoods
        self.restarts += 1
        search.order.restarted(search.solutions > self.solutions_before)
        self.solutions_before = search.solutions
        if self.incumbent is not None:
            self.incumbent.cut()
        if self.restarts >= 8 and not self.restarts & (self.restarts - 1):
            search.scheme.cycles.examine_intervals(search.failures)
        search.propagate_root()

    def record_nogoods(self) -> list[tuple]:
        """Returns the short ones, if there is anyone to share them with."""
        decisions = cython.cast(p_Decision, self.search.branch.items)
        self.begin_nogoods(self.cube)
        above: tuple = self.cube
        short = []
        for k in range(self.search.branch.size):
            literal = cython.address(decisions[k].literal)
            if decisions[k].state == OPEN:
                self.nogoods.add_positive(literal)
            elif decisions[k].state == REFUTED:
                self.nogoods.add_refuted(literal)
            if self.exchange is not None and len(above) < SHORT and decisions[k].state != FORCED:
                cube = above + ((literal.x.id, literal.op, literal.value),)
                if decisions[k].state == OPEN:
                    above = cube
                else:
                    short.append(cube)
        return short

    def receive(self, nogoods: list) -> None:
        literal = cython.declare(Literal)
        for nogood in nogoods:
            *above, (x, literal.op, literal.value) = nogood
            self.begin_nogoods(above)
            literal.x = self.search.store.find(x)
            self.nogoods.add_refuted(cython.address(literal))

    def begin_nogoods(self, cube: Sequence[tuple]) -> None:
        """Those that are added next all start with these literals."""
        literal = cython.declare(Literal)
        self.nogoods.begin_branch()
        for x, literal.op, literal.value in cube:
            literal.x = self.search.store.find(x)
            self.nogoods.add_positive(cython.address(literal))

    def cut(self) -> None:
        """At any node: asks for a better solution than the incumbent, which has just changed."""
        self.incumbent.cut()
        self.search.propagate_root()

    def give_away(self) -> tuple | None:
        """Leaves the other branch of the highest open decision to someone else. None if there is none to leave.

        Returns that branch's cube, all the literals that hold at its top, and its share of the current run's tree.
        """
        decisions = cython.cast(p_Decision, self.search.branch.items)
        here: cython.double = 1
        for k in range(self.search.branch.size):
            if decisions[k].state == OPEN:
                # An interval cannot lose an inner value, so another search could not keep out of this branch.
                if decisions[k].literal.op == EQ and not decisions[k].literal.x.words:
                    break
                *above, (x, op, value) = self.search.decisions()[: k + 1]
                cube, opposite = self.cube, (x, op ^ 1, value)
                # Backtracking never refutes a forced decision.
                decisions[k].state = FORCED
                self.cube = (*cube, (x, op, value))
                return (*cube, opposite), (*self.facts, *above, opposite), here * (1 - decisions[k].share)
            here *= 1 - decisions[k].share if decisions[k].state == REFUTED else decisions[k].share
        return None

    def take_part(self, cube: tuple, facts: tuple, style: str, failures: i64) -> None:
        """At the root: starts a run on what another search has given away."""
        self.set_style(style)
        self.enter(facts, failures)
        self.cube, self.facts = cube, facts

    def close_part(self) -> tuple:
        """Goes back to the root from a part that is exhausted. Returns its cube, which is now a nogood."""
        cube, self.cube, self.facts = self.cube, (), ()
        self.release()
        self.receive([cube, *self.exchange([cube])])
        self.settle_root()
        return cube

    def warm_up(self, nodes: i64) -> None:
        """Searches a little, so that the variable order learns, and forgets the rest."""
        search = self.search
        self.confine(())
        while search.nodes < nodes and not search.exhausted and not search.store.budget.stopped:
            search.cutoff = search.failures + 100
            search.explore(search.solutions + 1)
        self.release()
        search.cutoff = HUGE
        search.nodes = search.assignments = search.failures = search.solutions = 0

    def confine(self, cube: tuple) -> None:
        self.enter(cube, HUGE >> 1)

    def enter(self, facts: Sequence[tuple], failures: i64) -> None:
        """Starts again where these literals hold, for so many failures. `release` goes back to the root."""
        self.release()
        search, store = self.search, self.search.store
        search.scheme.nogoods = self.nogoods
        store.push_level()
        for x, op, value in facts:
            store.impose(store.find(x), op, value)
        if self.incumbent is not None:
            self.incumbent.cut()
        search.propagate_root()
        search.cutoff = min(search.failures + failures, HUGE)

    def release(self) -> None:
        search = self.search
        search.undo_branch()
        self.pop_levels()
        search.branch.size = 0
        search.exhausted = False
        search.order.restarted(True)

    @cython.cfunc
    def pop_levels(self) -> cython.void:
        while self.search.store.level:
            self.search.order.undoing()
            self.search.store.pop_level()
