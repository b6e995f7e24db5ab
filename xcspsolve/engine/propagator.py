"""The interface between constraints and the propagation schemes."""

from collections.abc import Sequence

import cython
from cython.cimports.xcspsolve.engine.arena import p_Stack, push
from cython.cimports.xcspsolve.engine.bits import i64
from cython.cimports.xcspsolve.engine.domain import ON_ANY, p_Dom, pp_Dom
from cython.cimports.xcspsolve.engine.explanation import Explanation
from cython.cimports.xcspsolve.engine.literal import Literal, is_false, is_true, p_Literal
from cython.cimports.xcspsolve.engine.propagator import CHEAP, p_Difference
from cython.cimports.xcspsolve.engine.store import Store, set_int


def at_most(x: int, y: int, gap: int = 0) -> tuple:
    """x + gap ≤ y, as a row of `linear_cases`."""
    return None, {x: 1, y: -1} if x != y else {}, -gap


@cython.cclass
class Propagator:
    """Filters the domains of `vars` through the store, and reports a dead end with `store.fail()`.

    A propagator may run at any time, having missed any number of events, since MACc and FC drop
    some. Run with all its variables fixed, it must fail unless they satisfy it. Unless it says that
    it is `idempotent`, its own changes wake it again.
    """

    def __init__(
        self, store: Store, scope: Sequence[int], events: cython.int = ON_ANY, priority: cython.int = CHEAP
    ) -> None:
        self.attach(store, list(scope), events, priority)

    @cython.cfunc
    @cython.exceptval(check=True)
    def attach(self, store: Store, scope: list, events: cython.int, priority: cython.int) -> cython.void:
        """What `__init__` does, at the cost of a C call, for the kinds of which a model can have millions."""
        self.store = store
        self.arity = len(scope)
        self.vars = cython.cast(pp_Dom, store.arena.allocate(self.arity, cython.sizeof(p_Dom)))
        for i in range(self.arity):
            self.vars[i] = store.find(scope[i])
        self.events = events
        self.priority = priority
        self.entailed = 0
        self.item = -1

    def scope(self) -> list[int]:
        return [self.vars[i].id for i in range(self.arity)]

    @cython.cfunc
    def events_of(self, i: cython.int) -> cython.int:
        """The changes of vars[i] that wake this propagator."""
        return self.events

    @cython.cfunc
    def propagate(self) -> cython.void:
        """Filters every variable."""
        for i in range(self.arity):
            self.revise(i)

    @cython.cfunc
    def advise(self, i: cython.int) -> cython.bint:
        """Notes that vars[i] may have changed, and changes no domain. True if `propagate` may have work to do.

        What an advised propagator has noted may lag behind the domains, which only weakens it. Every fixed variable
        is told of before it can be part of a solution. Only the queue of `--ac bit` advises.
        """
        return True

    @cython.cfunc
    def wake(self, x: p_Dom) -> cython.void:
        """Filters because x was taken from the queue."""
        self.propagate()

    @cython.cfunc
    def revise(self, i: cython.int) -> cython.void:
        """Filters vars[i] alone. The arc queue calls this when `by_arcs` is set."""

    @cython.cfunc
    def explain(self, e: Explanation) -> cython.bint:
        """Cites why the constraint fails in the view. After False, the whole domains of its scope are cited instead."""
        return False

    @cython.cfunc
    def entail(self) -> cython.void:
        """Sleeps until the search backtracks."""
        set_int(self.store, cython.address(self.entailed), 1)

    @cython.cfunc
    def conclude(self, literal: p_Literal, truth: cython.bint) -> cython.void:
        """Makes the last inference of this branch, unless an interval domain cannot hold it yet."""
        self.store.make(literal, truth)
        if is_true(literal) if truth else is_false(literal):
            self.entail()

    @cython.cfunc
    @cython.exceptval(check=True)
    def new_literals(self, literals: list) -> p_Literal:
        """From (variable, op, value) triples."""
        array = cython.cast(p_Literal, self.store.arena.allocate(len(literals), cython.sizeof(Literal)))
        for i in range(len(literals)):
            x, array[i].op, array[i].value = literals[i]
            array[i].x = self.store.find(x)
        return array

    def guarded_relations(self) -> list[tuple[bool, int, int, int, int, int]]:
        """If it can have the guards of queues/guards.py: what it enforces on x and y, its first two variables.

        Each is (is_equality, first, gap, op, value, span). It says that x + gap ≤ y, or = y, with the two swapped if
        `first` is 1. A third variable is the head: the relation holds where `head op value` does, and an equality
        nowhere else. While the head is open, x or y can make holes in the other if its bounds differ by under `span`.
        """
        return []

    def linear_cases(self) -> list:
        """What it implies on the current branch, as the `Cases` of queues/linear_cases.py."""
        return [[]]

    @cython.cfunc
    def list_differences(self, found: p_Stack) -> cython.void:
        """Adds the inequalities x + gap ≤ y that this propagator enforces on the current branch."""

    @cython.cfunc
    def cite_difference(self, e: Explanation, x: p_Dom, y: p_Dom) -> cython.void:
        """Cites why the difference from x to y that it has just listed is enforced."""
        e.by_domains(self.vars, self.arity)

    @cython.cfunc
    def add_difference(self, found: p_Stack, x: p_Dom, gap: i64, y: p_Dom) -> cython.void:
        difference = cython.cast(p_Difference, push(self.store.arena, found))
        difference.x = x
        difference.y = y
        difference.gap = gap
        difference.propagator = cython.cast(cython.p_void, self)
