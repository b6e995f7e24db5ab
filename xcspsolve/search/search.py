"""Depth-first search with binary branching, without recursion."""

from collections.abc import Iterator

import cython
from cython.cimports.xcspsolve.consistency.control import Control
from cython.cimports.xcspsolve.consistency.failed_values import FailedValues
from cython.cimports.xcspsolve.consistency.scheme import Scheme
from cython.cimports.xcspsolve.network.arena import p_Stack, push
from cython.cimports.xcspsolve.network.bits import HUGE, i64, p_i64
from cython.cimports.xcspsolve.network.domain import index_of, p_Dom
from cython.cimports.xcspsolve.network.literal import EQ, Literal, p_Literal
from cython.cimports.xcspsolve.network.store import Store
from cython.cimports.xcspsolve.search.nogoods import Nogoods
from cython.cimports.xcspsolve.search.objective import Objective
from cython.cimports.xcspsolve.search.order import VariableOrder
from cython.cimports.xcspsolve.search.search import FORCED, OPEN, REFUTED, Decision, p_Decision
from cython.cimports.xcspsolve.search.values import ValueOrder

# A solution that took fewer failures than this came easily.
EASY_FAILURES = cython.declare(cython.int, 100)
# Under --var auto, a run that has this share of its tree behind it goes on rather than restart.
PATIENCE = cython.declare(cython.double, 0.05)


@cython.final
@cython.cclass
class Search:
    """Resumable: each call of `advance` goes on from the last solution. The root must be propagated first."""

    store: Store
    scheme: Scheme
    control: Control
    order: VariableOrder
    nogoods: Nogoods
    failed_values: FailedValues
    value_order: ValueOrder
    objective: Objective
    failures_at_solution: i64
    cutoffs: object
    declared: cython.int
    branch: p_Stack
    solution: p_i64
    at_dead_end: cython.bint
    restart_at: i64
    patience: cython.double
    nodes = cython.declare(i64, visibility="readonly")
    assignments = cython.declare(i64, visibility="readonly")
    failures = cython.declare(i64, visibility="readonly")
    restarts = cython.declare(i64, visibility="readonly")
    solutions = cython.declare(i64, visibility="readonly")
    exhausted = cython.declare(cython.bint, visibility="readonly")

    def __init__(
        self, control: Control, order: VariableOrder, value_order: ValueOrder, cutoffs: Iterator[int] | None
    ) -> None:
        self.control = control
        self.scheme = control.scheme
        self.store = self.scheme.store
        self.order = order
        self.value_order = value_order
        self.declared = self.scheme.network.declared
        self.branch = self.store.arena.stack(cython.sizeof(Decision))
        self.solution = self.store.arena.longs(self.store.n)
        self.cutoffs = cutoffs
        self.patience = 2 if order.explicit else PATIENCE
        self.restart_at = HUGE if cutoffs is None else next(cutoffs)
        if cutoffs is not None:
            self.nogoods = Nogoods(self.store)

    def maintain(self, failed_values: FailedValues) -> None:
        self.failed_values = failed_values

    def optimise(self, objective: Objective) -> None:
        """From now on, each solution is better than the one before."""
        self.objective = objective
        objective.cut()
        self.propagate_root()

    def values(self) -> list[int]:
        """The last solution."""
        return [self.solution[x] for x in range(self.declared)]

    def advance(self, wanted: i64) -> bool:
        """Finds `wanted` more solutions. False if the space is exhausted or the budget spent first."""
        target: i64 = self.solutions + wanted
        while self.solutions < target and not self.exhausted and not self.store.budget.stopped:
            if self.failures >= self.restart_at and not self.at_dead_end:
                if self.explored() < self.patience:
                    self.restart()
                self.restart_at = self.failures + next(self.cutoffs)  # type: ignore[call-overload]
            else:
                self.explore(target)
        return self.solutions == target

    @cython.cfunc
    def explored(self) -> cython.double:
        """An estimate of the share of the current run's tree that is behind it."""
        decisions = cython.cast(p_Decision, self.branch.items)
        done: cython.double = 0
        here: cython.double = 1
        for k in range(self.branch.size):
            if decisions[k].state == REFUTED:
                done += here * decisions[k].share
                here *= 1 - decisions[k].share
            else:
                here *= decisions[k].share
        return done

    @cython.cfunc
    def explore(self, target: i64) -> cython.void:
        literal = cython.declare(Literal)
        while not self.store.budget.stopped:
            if self.at_dead_end:
                self.backtrack()
                if self.exhausted:
                    return
            elif self.failures >= self.restart_at:
                return
            else:
                if self.choose(cython.address(literal)):
                    self.decide(cython.address(literal))
                    continue
                self.record_solution()
                if self.solutions == target:
                    return

    @cython.cfunc
    def choose(self, literal: p_Literal) -> cython.bint:
        """False when nothing is left to decide."""
        x = self.scheme.next_unpropagated()
        # An explicit order will reach a declared variable by itself.
        while x and self.order.explicit and x.id < self.declared:
            x = self.scheme.next_unpropagated()
        if not x and self.objective is not None:
            if not self.store.level:
                self.objective.note_root()
            if self.objective.probe(literal):
                return True
        x = x if x else self.order.select()
        if x:
            self.value_order.choose(x, literal)
        return x != cython.NULL

    @cython.cfunc
    def decide(self, literal: p_Literal) -> cython.void:
        x = literal.x
        decision = cython.cast(p_Decision, push(self.store.arena, self.branch))
        decision.literal = literal[0]
        decision.state = FORCED if x.size == 1 else OPEN
        decision.solutions = self.solutions
        decision.share = 1.0 / x.size if literal.op == EQ else 0.5
        self.nodes += 1
        self.assignments += 1
        self.store.push_level()
        if self.order.explicit and x.id < self.declared and literal.op == EQ:
            x.past = True
            self.order.assigned(x)
        if x.size == 1:
            self.store.touch(x)
        else:
            self.store.make(literal, True)
        self.filter(x, True)

    @cython.cfunc
    def filter(self, x: p_Dom, positive: cython.bint) -> cython.void:
        consistent = self.control.after_decision(positive)
        while consistent and self.failed_values is not None:
            self.store.cause = self.scheme.network.conflict = -1
            consistent = self.failed_values.enforce() and not self.store.budget.stopped
            if not consistent or self.store.head == self.store.tail:
                break
            consistent = self.scheme.propagate(0 if self.control.forward_checking else self.control.threshold)
        self.order.propagated(x, positive, consistent)
        self.at_dead_end = not consistent
        self.failures += not consistent

    @cython.cfunc
    def undo(self, decision: p_Decision) -> cython.void:
        self.store.pop_level()
        x = decision.literal.x
        if x.past:
            x.past = False
            self.order.unassigned(x)

    @cython.cfunc
    def backtrack(self) -> cython.void:
        """Refutes the deepest open decision."""
        while self.branch.size:
            decision = cython.cast(p_Decision, self.branch.items) + self.branch.size - 1
            if decision.state != REFUTED:
                self.undo(decision)
            if decision.state == OPEN:
                decision.state = REFUTED
                self.nodes += 1
                x = decision.literal.x
                assigned: cython.bint = x.words and decision.literal.op == EQ
                # A value under which a solution was found has not failed.
                if self.failed_values is not None and decision.solutions == self.solutions and assigned:
                    self.failed_values.record(x, index_of(x, decision.literal.value))
                self.store.make(cython.address(decision.literal), False)
                if self.objective is not None:
                    self.objective.cut()
                self.filter(x, False)
                return
            self.branch.size -= 1
        self.exhausted = True

    @cython.cfunc
    def record_solution(self) -> cython.void:
        for x in range(self.store.n):
            self.solution[x] = self.store.vars[x].min
        self.solutions += 1
        self.at_dead_end = True
        if self.objective is None:
            # With no restart from here on, no solution can be met twice.
            self.restart_at = HUGE
            return
        self.objective.improve(self.objective.x.min, self.failures - self.failures_at_solution < EASY_FAILURES)
        self.failures_at_solution = self.failures
        self.value_order.follow(self.solution)
        if self.objective.probe_due and self.nogoods is not None:
            self.restart()

    @cython.cfunc
    def restart(self) -> cython.void:
        decisions = cython.cast(p_Decision, self.branch.items)
        for k in range(self.branch.size - 1, -1, -1):
            if decisions[k].state != REFUTED:
                self.undo(decisions + k)
        self.nogoods.begin_branch()
        for k in range(self.branch.size):
            if decisions[k].state == OPEN:
                self.nogoods.add_positive(cython.address(decisions[k].literal))
            elif decisions[k].state == REFUTED:
                self.nogoods.add_refuted(cython.address(decisions[k].literal))
        self.branch.size = 0
        self.scheme.nogoods = self.nogoods
        self.restarts += 1
        self.order.restarted()
        if self.objective is not None:
            self.objective.cut()
        self.propagate_root()

    @cython.cfunc
    def propagate_root(self) -> cython.void:
        self.at_dead_end = not self.scheme.propagate(0 if self.control.forward_checking else HUGE)
