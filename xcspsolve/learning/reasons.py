"""Asks why a literal on the trail is true, only when an analysis wants to know.

Most inferences never take part in a conflict, so the trail records only which propagator made each, and the
explanation is computed on demand (Gent, Miguel and Moore, 2010). Every cause in an explanation was true before the
literal that it explains.
"""

from typing import Any

import cython
from cython.cimports.xcspsolve.engine.bits import i64
from cython.cimports.xcspsolve.engine.domain import ceil_index, floor_index, value_at
from cython.cimports.xcspsolve.engine.explanation import Explanation
from cython.cimports.xcspsolve.engine.implications import FIXED, ROOT, SKIP, entry_at, p_Implication
from cython.cimports.xcspsolve.engine.literal import GT, LE, NE
from cython.cimports.xcspsolve.engine.propagator import Propagator
from cython.cimports.xcspsolve.engine.store import Store
from cython.cimports.xcspsolve.learning.reasons import Choice, cause_at, choice_at
from cython.cimports.xcspsolve.runtime.interruption import interrupt


@cython.final
@cython.cclass
class Reasons:
    """Each answer is added to the causes of `e`: literals that were true earlier, and imply what was asked about."""

    def __init__(self, store: Store, audit: Any) -> None:
        self.store = store
        self.trail = store.implications
        self.e = Explanation(self.trail)
        self.choices = store.arena.stack(cython.sizeof(Choice))
        self.audit = audit

    @cython.cfunc
    def is_decision(self, at: cython.int) -> cython.bint:
        choice = choice_at(self, entry_at(self.trail, at).level)
        return choice.start == at and not choice.forced

    @cython.cfunc
    def of_entry(self, at: cython.int, op: cython.int, v: i64) -> cython.void:
        """For a literal `op v` that became true at this position, which is not a decision's."""
        e, entry = self.e, entry_at(self.trail, at)
        x, first = entry.x, e.causes.size
        if entry.kind != SKIP and entry.kind != FIXED:
            # The entry may have passed values that are gone at the root, which the propagator knows nothing of.
            v = min(v, entry.value) if op == entry.op == GT else max(v, entry.value) if op == entry.op == LE else v
            self.ask(entry, at, op, v)
            return
        e.at, e.assumed = at, cython.NULL
        removed = self.trail.histories[x.id].removed
        if entry.kind == FIXED:
            e.at_least(x, entry.value)
            e.at_most(x, entry.value)
        else:
            low: i64 = e.low(x) if entry.op == GT else v + (op == LE)
            high: i64 = v if entry.op == GT else e.high(x)
            e.because(x, entry.op, low - 1 if entry.op == GT else high)
            for a in range(ceil_index(x, low), floor_index(x, high) + 1):
                if removed[a] != ROOT:
                    e.because(x, NE, value_at(x, a))
        if self.audit is not None:
            self.report(entry, at, op, v, first, True)

    @cython.cfunc
    def of_conflict(self) -> cython.void:
        conflict = self.trail.conflict
        self.ask(conflict, self.trail.entries.size, conflict.op, conflict.value)

    @cython.cfunc
    def ask(self, entry: p_Implication, at: cython.int, op: cython.int, v: i64) -> cython.void:
        e = self.e
        first: i64 = e.causes.size
        e.begin(at, entry.x, op, v, entry.note)
        own: cython.bint = True
        if not entry.reason:
            e.assumed = cython.NULL
            for level in range(1, self.choices.size + 1):
                choice = choice_at(self, level)
                if choice.start < at and not choice.forced:
                    e.because(choice.literal.x, choice.literal.op, choice.literal.value)
        elif not cython.cast(Propagator, entry.reason).explain(e):
            own = False
            e.causes.size = first
            e.by_domains(cython.cast(Propagator, entry.reason).vars, cython.cast(Propagator, entry.reason).arity)
        self.store.budget.credit -= 4 + 2 * (e.causes.size - first)
        if self.audit is not None:
            self.report(entry, at, op, v, first, own)

    @cython.cfunc
    def report(
        self, entry: p_Implication, at: cython.int, op: cython.int, v: i64, first: i64, own: cython.bint
    ) -> cython.void:
        e = self.e
        e.assumed = cython.NULL
        try:
            causes, early = [], True
            for k in range(first, e.causes.size):
                causes.append((cause_at(self, k).x.id, cause_at(self, k).op, cause_at(self, k).value))
                early &= e.holds(cause_at(self, k), True)
            conclusion = (entry.x.id, op, v) if at < self.trail.entries.size else None
            source = cython.cast(object, entry.reason) if entry.reason else None
            self.audit.explained(source, causes, conclusion, early, own)
        except BaseException as error:
            interrupt(self.store.budget, error)
