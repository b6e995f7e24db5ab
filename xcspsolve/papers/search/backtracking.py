"""MAC, FC and MACc: depth-first search with binary branching (section 4 of the propagation-control paper)."""

from __future__ import annotations

import cython
from cython.cimports.xcspsolve.engine.arena import push
from cython.cimports.xcspsolve.engine.bits import HUGE, i64
from cython.cimports.xcspsolve.engine.domain import index_of, p_Dom
from cython.cimports.xcspsolve.engine.literal import EQ, Literal, p_Literal
from cython.cimports.xcspsolve.papers.control import Control
from cython.cimports.xcspsolve.papers.failed_values.fvc import FailedValues
from cython.cimports.xcspsolve.papers.search.backtracking import FORCED, OPEN, REFUTED, Decision, p_Decision
from cython.cimports.xcspsolve.papers.search.order import VariableOrder
from cython.cimports.xcspsolve.papers.search.values import ValueOrder


@cython.cclass
class Guide:
    """The three points at which a strategy may steer the search. This one does not."""

    @cython.cfunc
    def propose(self, search: Backtracking, decision: p_Literal) -> cython.bint:
        """True if it has written a decision to take before the orders are asked."""
        return False

    @cython.cfunc
    def refuted(self, search: Backtracking) -> cython.void:
        """A decision has been refuted, and is about to be propagated."""

    @cython.cfunc
    def solved(self, search: Backtracking) -> cython.void:
        # With no restart from here on, no solution can be met twice.
        search.cutoff = HUGE


@cython.final
@cython.cclass
class Backtracking:
    """`control` says how far each decision is propagated. The root must be propagated first."""

    def __init__(
        self, control: Control, order: VariableOrder, value_order: ValueOrder, failed_values: FailedValues | None
    ) -> None:
        self.control = control
        self.scheme = control.scheme
        self.store = self.scheme.store
        self.order = order
        self.value_order = value_order
        self.failed_values = failed_values
        self.guide = Guide()
        self.declared = self.scheme.network.declared
        self.branch = self.store.arena.stack(cython.sizeof(Decision))
        # The relaxation may have refuted the root, and left every variable with one value.
        self.exhausted, self.at_dead_end = False, self.store.failed
        self.solution = self.store.arena.longs(self.store.n)
        self.cutoff = HUGE
        self.nodes = self.assignments = self.failures = self.solutions = 0

    def values(self) -> list[int]:
        """The last solution."""
        return [self.solution[x] for x in range(self.declared)]

    def decisions(self) -> list[tuple[int, int, int]]:
        """The literals of the branch. A refuted decision stands as its opposite."""
        steps = cython.cast(p_Decision, self.branch.items)
        literals = []
        for k in range(self.branch.size):
            # Without its type, it would be handed to Python as a truth value.
            op: cython.int = steps[k].literal.op ^ (steps[k].state == REFUTED)
            literals.append((steps[k].literal.x.id, op, steps[k].literal.value))
        return literals

    @cython.cfunc
    def explore(self, target: i64) -> cython.void:
        """Goes on until `target` solutions have been found in all, or the cutoff, or the end of the tree."""
        literal = cython.declare(Literal)
        while not self.store.budget.stopped and not self.exhausted and self.solutions < target:
            if self.at_dead_end:
                self.backtrack()
            elif self.failures >= self.cutoff:
                return
            elif self.choose(cython.address(literal)):
                self.decide(cython.address(literal))
            else:
                for x in range(self.store.n):
                    self.solution[x] = self.store.vars[x].min
                self.solutions += 1
                if self.store.observer is not None:
                    self.store.tell("solved", -1, 0, 0)
                self.at_dead_end = True
                self.guide.solved(self)

    @cython.cfunc
    def choose(self, literal: p_Literal) -> cython.bint:
        """False when nothing is left to decide. A variable that a cut-short call left with one value comes first."""
        # An explicit order will reach a declared variable by itself.
        x = self.scheme.next_unpropagated(self.declared if self.order.explicit else 0)
        if not x and self.guide.propose(self, literal):
            return True
        x = x if x else self.order.select()
        if x:
            self.value_order.choose(x, literal)
        return x != cython.NULL

    @cython.cfunc
    def decide(self, literal: p_Literal) -> cython.void:
        """The positive decision x = a, after which x is a past variable."""
        x = literal.x
        decision = cython.cast(p_Decision, push(self.store.arena, self.branch))
        decision.literal = literal[0]
        decision.state = FORCED if x.size == 1 else OPEN
        decision.solutions = self.solutions
        decision.share = 1.0 / x.size if literal.op == EQ else 0.5
        self.nodes += 1
        self.assignments += 1
        self.store.push_level()
        if self.store.observer is not None:
            self.store.tell("deciding", x.id, literal.op, literal.value)
        if x.id < self.declared and literal.op == EQ:
            x.past = True
            self.order.assigned(x)
        if x.size == 1:
            self.scheme.force(x)
        else:
            self.store.make(literal, True)
        self.filter(x, True, decision.state == FORCED)

    @cython.cfunc
    def filter(self, x: p_Dom, positive: cython.bint, forced: cython.bint) -> cython.void:
        consistent = self.control.after_decision(positive, forced)
        while consistent and self.failed_values is not None:
            self.store.cause = self.scheme.network.conflict = -1
            consistent = self.failed_values.enforce() and not self.store.budget.stopped
            if not consistent or self.store.head == self.store.tail:
                break
            consistent = self.control.after_removals(positive and not forced)
        self.order.propagated(x, positive, consistent)
        self.at_dead_end = not consistent
        self.failures += not consistent
        if not consistent and self.store.observer is not None:
            self.store.tell("failed", -1, 0, 0)

    @cython.cfunc
    def backtrack(self) -> cython.void:
        """The negative decision x ≠ a, for the deepest positive one that has not been refuted."""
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
                if self.store.observer is not None:
                    self.store.tell("refuting", x.id, decision.literal.op ^ 1, decision.literal.value)
                self.store.make(cython.address(decision.literal), False)
                self.guide.refuted(self)
                self.filter(x, False, False)
                return
            self.branch.size -= 1
        self.exhausted = True

    @cython.cfunc
    def undo(self, decision: p_Decision) -> cython.void:
        self.order.undoing()
        self.store.pop_level()
        x = decision.literal.x
        if x.past:
            x.past = False
            self.order.unassigned(x)

    @cython.cfunc
    def undo_branch(self) -> cython.void:
        """Pops the level of every decision, and leaves the branch to be read."""
        decisions = cython.cast(p_Decision, self.branch.items)
        for k in range(self.branch.size - 1, -1, -1):
            if decisions[k].state != REFUTED:
                self.undo(decisions + k)

    @cython.cfunc
    def propagate_root(self) -> cython.void:
        self.at_dead_end = not self.control.after_removals(False)
