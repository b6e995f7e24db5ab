"""Conflict-driven search: decide, propagate, and at each failure learn a clause and jump back.

Propagators explain their inferences, so a failure can be traced back to a few literals that cannot hold together.
That clause is kept, and the search returns to the earliest level on which it forces a literal. The store's level and
the trail's are always equal, and every clause follows from the constraints and the root. This is lazy clause
generation (Ohrimenko, Stuckey and Codish, 2009), with atomic constraints as literals in place of Boolean variables.
"""

from collections.abc import Iterable, Sequence
from typing import Any

import cython
from cython.cimports.xcspsolve.engine.arena import push
from cython.cimports.xcspsolve.engine.bits import HUGE, i64
from cython.cimports.xcspsolve.engine.domain import p_Dom
from cython.cimports.xcspsolve.engine.implications import entry_at
from cython.cimports.xcspsolve.engine.literal import EQ, GT, LE, NE, Literal, is_false, is_true, p_Literal
from cython.cimports.xcspsolve.engine.propagator import Propagator
from cython.cimports.xcspsolve.learning.activity import Activities
from cython.cimports.xcspsolve.learning.analysis import Analysis
from cython.cimports.xcspsolve.learning.atoms import read_trail
from cython.cimports.xcspsolve.learning.clauses import Clauses, header_of
from cython.cimports.xcspsolve.learning.proof_log import ProofLog
from cython.cimports.xcspsolve.learning.reasons import Reasons, choice_at, p_Choice
from cython.cimports.xcspsolve.papers.control import Control
from cython.cimports.xcspsolve.papers.search.advisor import Advisor
from cython.cimports.xcspsolve.papers.search.order import VariableOrder
from cython.cimports.xcspsolve.papers.search.values import ValueOrder
from cython.cimports.xcspsolve.runtime.budget import work_done
from cython.cimports.xcspsolve.runtime.interruption import interrupt

from xcspsolve.tuning import Learning

# The longest clause that is shared, and how many are: other searches may keep them for good.
SHORT = cython.declare(cython.int, 2)
SHARED = 50_000
# Watching is costly from this share of the work on.
COSTLY_WATCHING = cython.declare(cython.double, 0.3)
# The sums over recent clauses fade by this much at each new one.
DECAY = cython.declare(cython.double, 0.9998)


@cython.final
@cython.cclass
class ConflictDriven:
    """Every clause follows from the constraints and the root, so an enumeration adds none for its solutions.

    It negates the last open decision instead, and keeps the levels down to that one as its `floor`.
    """

    def __init__(
        self, control: Control, order: VariableOrder, value_order: ValueOrder, tuning: Learning, audit: Any = None
    ) -> None:
        self.control, self.order, self.value_order = control, order, value_order
        self.scheme = control.scheme
        self.store = self.scheme.store
        self.trail = self.store.start_learning()
        self.reasons = Reasons(self.store, audit)
        self.clauses = Clauses(self.store)
        self.scheme.nogoods = self.clauses
        self.activities: Activities = order if isinstance(order, Activities) else None
        self.analysis = Analysis(self.reasons, self.clauses, self.activities)
        self.solution = self.store.arena.longs(self.store.n)
        self.phases = self.store.arena.long_array([HUGE] * self.store.n)
        self.objective_probe: Literal = Literal(cython.NULL, 0, EQ)
        if self.activities is not None:
            value_order.guide = self.phases
        self.saves_phases, self.by_literals = True, False
        self.longest = -1
        self.capacity, self.room, self.shareable = tuning.clauses, tuning.literals, SHARED
        self.interval, self.interval_growth, self.has_model = (tuning.clauses + 1) // 2, tuning.clause_growth, False
        self.short: list = []
        self.exhausted = self.at_solution = self.at_dead_end = False
        self.nodes = self.assignments = self.failures = self.solutions = self.learned = 0
        self.floor = self.base = self.audited = self.worked = 0
        self.advisor = Advisor()
        self.recent_lbds = self.recent_depths = 0.0

    def decisions(self) -> list[tuple[int, int, int]]:
        """The literal of each level."""
        choices = cython.cast(p_Choice, self.reasons.choices.items)
        return [
            (choices[k].literal.x.id, choices[k].literal.op, choices[k].literal.value)
            for k in range(self.base, self.reasons.choices.size)
        ]

    def log_to(self, log: ProofLog) -> None:
        """From now on, each nogood goes to the log with its derivation."""
        self.analysis.log, log.clauses = log, self.clauses

    def resume(self) -> None:
        self.store.start_learning()
        self.scheme.nogoods = self.clauses
        self.scheme.set_aside(self.has_model)
        self.clauses.compact()
        self.propagate_root()

    @cython.cfunc
    def explore(self, target: i64, cutoff: i64, work: i64) -> cython.void:
        """Goes on until there have been `target` solutions, or `cutoff` failures, or `work`, or nothing is left."""
        self.worked -= work_done(self.store.budget)
        self.search(target, cutoff, work)
        self.worked += work_done(self.store.budget)

    @cython.cfunc
    def search(self, target: i64, cutoff: i64, work: i64) -> cython.void:
        literal = cython.declare(Literal)
        while not self.store.budget.stopped and not self.exhausted and self.solutions < target:
            if self.at_solution:
                self.step_past(self.store.level)
            elif self.at_dead_end:
                self.learn()
            elif self.failures >= cutoff or work_done(self.store.budget) >= work:
                return
            elif self.has_too_many_clauses():
                self.delete_clauses()
            elif self.choose(cython.address(literal)):
                self.decide(cython.address(literal), True, False)
            elif self.advisor.halted:
                return
            else:
                for x in range(self.store.n):
                    self.solution[x] = self.store.vars[x].min
                self.solutions += 1
                if self.store.observer is not None:
                    self.store.tell("solved", -1, 0, 0)
                self.at_solution = True

    @cython.cfunc
    def learned_cells(self) -> i64:
        return self.clauses.cells.size - self.clauses.model_cells

    @cython.cfunc
    def has_too_many_clauses(self) -> cython.bint:
        """Where watching them is much of the work, as with few other constraints, it keeps fewer."""
        if self.clauses.count >= self.capacity or self.learned_cells() >= self.room:
            return True
        is_costly: cython.bint = self.clauses.work > COSTLY_WATCHING * (self.worked + work_done(self.store.budget))
        return is_costly and self.clauses.count >= self.capacity - 2 * self.interval // 3

    @cython.cfunc
    def delete_clauses(self) -> cython.void:
        is_early: cython.bint = self.clauses.count < self.capacity
        self.clauses.reduce(self.room >> 1)
        # The clauses that are reasons stay, and may be over the limits by themselves.
        self.interval += self.interval_growth // (3 if is_early else 1)
        self.capacity = self.clauses.count + self.interval
        self.room = max(self.room, self.learned_cells() + 1)
        if not self.store.level:
            self.propagate_root()

    @cython.cfunc
    def choose(self, literal: p_Literal) -> cython.bint:
        x = self.scheme.next_unpropagated(self.scheme.network.declared if self.order.explicit else 0)
        probe: p_Literal = cython.address(self.objective_probe)
        if not x and probe.x and not is_true(probe) and not is_false(probe):
            literal[0] = self.objective_probe
        elif x or not self.advisor.propose(literal):
            x = x if x or self.advisor.halted else self.order.select()
            if not x:
                return False
            self.choose_value(x, literal)
        x = literal.x
        if not x.words and literal.op == EQ and x.size > 1:
            literal.op, literal.value = (GT, x.max - 1) if literal.value == x.max else (LE, literal.value)
        return True

    @cython.cfunc
    def choose_value(self, x: p_Dom, literal: p_Literal) -> cython.void:
        """Its phase, if it still has that. `by_literals` goes only as far that way as its last conflict's literal."""
        wanted: i64 = self.phases[x.id]
        self.value_order.choose(x, literal)
        if self.value_order.named:
            return
        if not x.words and (wanted == x.min or wanted == x.max):
            literal.op, literal.value = EQ, wanted
        latest: p_Literal = self.activities.latest + x.id if self.by_literals and x.size > 2 else cython.NULL
        if latest and latest.x and not is_true(latest) and not is_false(latest):
            if wanted == HUGE:
                wanted = x.max if self.value_order.rising[x.id] else x.min
            literal.value = latest.value
            if latest.op >= LE:
                literal.op = LE if wanted <= latest.value else GT
            else:
                literal.op = EQ if wanted == latest.value else NE

    @cython.cfunc
    def decide(self, literal: p_Literal, positive: cython.bint, closed: cython.bint) -> cython.void:
        x, store = literal.x, self.store
        choice = cython.cast(p_Choice, push(store.arena, self.reasons.choices))
        choice.literal, choice.start = literal[0], self.trail.entries.size
        choice.forced = x.size == 1
        choice.closed = closed or choice.forced
        self.nodes += 1
        self.assignments += positive
        store.push_level()
        self.trail.level = store.level
        if store.observer is not None:
            store.tell("deciding", x.id, literal.op, literal.value)
        if self.order.explicit and positive and x.id < self.scheme.network.declared and literal.op == EQ:
            x.past = True
            self.order.assigned(x)
        store.reason = cython.NULL
        if choice.forced:
            self.scheme.force(x)
        else:
            store.make(literal, True)
        self.filter(x, positive, choice.forced)

    @cython.cfunc
    def filter(self, x: p_Dom, positive: cython.bint, forced: cython.bint) -> cython.void:
        self.at_dead_end = not self.control.after_decision(positive, forced)
        self.order.propagated(x, positive, not self.at_dead_end)
        self.failures += self.at_dead_end
        if self.at_dead_end and self.store.observer is not None:
            self.store.tell("failed", -1, 0, 0)
        if self.store.level == self.base:
            self.rebase()
        if self.reasons.audit is not None and self.store.level > self.base and self.reasons.audit.every_inference:
            for at in range(self.audited, self.trail.entries.size):
                if not self.reasons.is_decision(at):
                    self.reasons.of_entry(at, entry_at(self.trail, at).op, entry_at(self.trail, at).value)
            self.audited = self.trail.entries.size

    @cython.cfunc
    def learn(self) -> cython.void:
        """Afterwards the clause has made its first literal false, on the earliest level where it can."""
        analysis, store = self.analysis, self.store
        if store.level > self.floor:
            analysis.begin()
        if store.level <= self.floor or analysis.level <= self.floor:
            if store.level > self.floor:
                analysis.forget()
                if analysis.log is not None:
                    analysis.log.derive(cython.NULL, 0)
            if not store.budget.stopped:
                self.step_past(self.floor)
            return
        analysis.finish()
        if store.budget.stopped:
            return
        self.note_progress()
        self.backjump(max(analysis.backjump, self.floor))
        self.note_clause()
        literals = cython.cast(p_Literal, analysis.clause.items)
        store.reason = cython.cast(cython.p_void, self.clauses)
        store.note = self.keep(literals, analysis.clause.size, analysis.lbd)
        if store.observer is not None:
            store.tell("refuting", literals.x.id, literals.op ^ 1, literals.value)
        store.make(literals, False)
        self.nodes += 1
        self.filter(literals.x, False, False)

    @cython.cfunc
    def keep(self, literals: p_Literal, size: cython.int, lbd: cython.int) -> cython.int:
        """Adds the nogood that was announced last to the clauses. Returns its clause, or -1."""
        clause = self.clauses.add(literals, size, lbd)
        if clause >= 0 and self.analysis.log is not None:
            header_of(self.clauses, clause).constraint = self.analysis.log.count - 1
        return clause

    @cython.cfunc
    def note_progress(self) -> cython.void:
        size: cython.int = choice_at(self.reasons, self.analysis.level).start
        if 0 <= self.longest < size:
            self.longest = size
            for at in range(size):
                entry = entry_at(self.trail, at)
                if entry.low == entry.high:
                    self.phases[entry.x.id] = entry.low

    @cython.cfunc
    def note_clause(self) -> cython.void:
        self.learned += 1
        self.recent_lbds = self.recent_lbds * DECAY + self.analysis.lbd
        self.recent_depths = self.recent_depths * DECAY + self.analysis.level
        if self.activities is not None:
            self.activities.age()
        self.announce(cython.cast(p_Literal, self.analysis.clause.items), self.analysis.clause.size)

    @cython.cfunc
    def announce(self, literals: p_Literal, size: cython.int) -> cython.void:
        """A new nogood goes to the proof and the audit, and if it is short, to the other searches."""
        if self.analysis.log is not None:
            self.analysis.log.derive(literals, size)
        shared: cython.bint = 0 < size <= SHORT and self.shareable > 0 and not self.base
        self.shareable -= shared
        if shared or self.reasons.audit is not None:
            try:
                nogood = tuple([(literals[k].x.id, literals[k].op, literals[k].value) for k in range(size)])
                if shared:
                    self.short.append(nogood)
                if self.reasons.audit is not None:
                    self.reasons.audit.learned(nogood)
            except BaseException as error:
                interrupt(self.store.budget, error)

    @cython.cfunc
    def step_past(self, level: cython.int) -> cython.void:
        """Nothing is left below this level: negates the deepest open decision down to it."""
        literal = cython.declare(Literal)
        while level and choice_at(self.reasons, level).closed:
            level -= 1
        self.at_solution = False
        self.exhausted = not level
        if level:
            literal = choice_at(self.reasons, level).literal
            literal.op ^= 1
            self.backjump(level - 1)
            self.floor = level
            self.decide(cython.address(literal), False, True)

    @cython.cfunc
    def backjump(self, level: cython.int) -> cython.void:
        store, trail = self.store, self.trail
        if store.level <= level:
            return
        start: cython.int = choice_at(self.reasons, level + 1).start
        store.budget.credit -= 2 * (trail.entries.size - start)
        if self.activities is not None:
            for at in range(start, trail.entries.size):
                entry = entry_at(trail, at)
                if entry.low == entry.high:
                    self.activities.restore(entry.x.id)
                    if self.saves_phases:
                        self.phases[entry.x.id] = entry.low
        trail.undo(start)
        while store.level > level:
            choice = choice_at(self.reasons, store.level)
            store.pop_level()
            if choice.literal.x.past and choice.literal.op == EQ:
                choice.literal.x.past = False
                self.order.unassigned(choice.literal.x)
        trail.level = self.reasons.choices.size = level
        self.clauses.atoms.undo(start)
        self.audited = min(self.audited, start)
        self.at_dead_end = self.at_solution = False

    @cython.cfunc
    def restart(self) -> cython.void:
        self.backjump(self.floor)

    @cython.cfunc
    def propagate_root(self) -> cython.void:
        self.at_solution = False
        self.at_dead_end = not self.control.after_removals(False)
        self.rebase()

    @cython.cfunc
    def rebase(self) -> cython.void:
        if self.analysis.log is not None:
            self.analysis.log.log_root()
            self.analysis.log.root_end *= self.at_dead_end
        if not self.at_dead_end:
            read_trail(self.clauses.atoms)
            self.clauses.atoms.rebase()
            self.trail.rebase()
            self.audited = 0

    def add_nogood(self, nogood: Sequence[tuple], constraint: int = -1) -> bool:
        """At the root: one that another search has found, or a constraint's. `propagate_root` must follow.

        False if it says that an interval differs from a value, which no clause can.
        """
        literals = []
        for x, op, v in nogood:
            if op >= LE or self.store.is_enumerated(x):
                literals.append((x, op, v))
            elif op == EQ:
                literals += (x, GT, v - 1), (x, LE, v)
            else:
                return False
        self.clauses.add_at_root(literals, constraint)
        return True

    def nogoods(self, variables: cython.int, longest: cython.int) -> list[list[tuple[int, int, int]]]:
        """The learned ones that have few literals, and none beyond the first so many variables."""
        return self.clauses.learned_on(variables, longest)

    def take_over(self, clausal: Iterable[tuple]) -> None:
        """At the root: watches the nogoods of each of these propagators, which are not woken while this search runs."""
        p: Propagator
        for p, nogoods in clausal:
            p.aside = False not in [self.add_nogood(nogood, p.constraint) for nogood in nogoods]
            self.has_model |= p.aside
            self.store.budget.credit -= 100 * p.arity
        if self.has_model:
            self.scheme.sort_aside()
            self.scheme.set_aside(True)

    def confine(self, cube: tuple) -> None:
        """Starts again, below decisions on these bounds that are never negated."""
        literal = cython.declare(Literal)
        self.backjump(0)
        self.exhausted = self.store.failed
        for x, literal.op, literal.value in cube:
            literal.x = self.store.find(x)
            self.exhausted |= self.at_dead_end or is_false(cython.address(literal))
            if not self.exhausted and not is_true(cython.address(literal)):
                self.decide(cython.address(literal), True, True)
        self.floor = self.store.level
        self.at_solution = False

    def enter(self, facts: Sequence[tuple]) -> None:
        """Starts again, with no clause, on a level where these literals hold and need no explanation."""
        self.release()
        store = self.store
        self.clauses.clear()
        self.exhausted = store.failed
        if self.exhausted:
            return
        self.scheme.nogoods = self.clauses
        choice = cython.cast(p_Choice, push(store.arena, self.reasons.choices))
        choice.start, choice.forced, choice.closed = 0, True, True
        store.push_level()
        self.trail.level = self.floor = self.base = 1
        for x, op, value in facts:
            store.impose(store.find(x), op, value)
        self.exhausted = not self.control.after_removals(False) and not store.budget.stopped
        store.start_learning()
        if self.activities is not None:
            self.activities.weigh(self.activities.size_penalty, False)

    def release(self) -> None:
        """Leaves the store at the root, for another search. What was learned since `enter` is forgotten."""
        self.backjump(self.base)
        self.store.learning = False
        self.scheme.set_aside(False)
        if self.base:
            self.trail.undo(0)
            self.store.pop_level()
            self.trail.catch_up()
            self.clauses.clear()
            self.at_dead_end = self.at_solution = self.exhausted = False
        self.trail.level = self.reasons.choices.size = self.floor = self.base = self.audited = 0
