"""Disjunctions of unary conditions, which carry all the logic of decomposed expressions.

A clause infers nothing while two of its literals are undecided. When one is left it is made true, which is unit
propagation. With a head, the clause also sets the head once it is decided, and a false head makes every literal false.
"""

from collections.abc import Sequence

import cython
from cython.cimports.xcspsolve.engine.domain import ON_ANY, ON_BOUNDS, ON_FIX, ON_MAX, ON_MIN
from cython.cimports.xcspsolve.engine.explanation import Explanation
from cython.cimports.xcspsolve.engine.literal import EQ, LE, NE, is_false, is_true, p_Literal
from cython.cimports.xcspsolve.engine.propagator import AT_ONCE, CHEAP, Propagator
from cython.cimports.xcspsolve.engine.store import Store


@cython.final
@cython.cclass
class Clause(Propagator):
    """head ⇔ some literal holds; with no head, some literal holds. Domain consistent on distinct variables."""

    literals: p_Literal
    count: cython.int
    head: p_Literal

    def __init__(self, store: Store, literals: list, head: Sequence[int] | None = None) -> None:
        everything = literals if head is None else [*literals, head]
        self.attach(store, [x for x, _, _ in everything], ON_ANY, AT_ONCE if len(literals) < 20 else CHEAP)
        self.literals = self.new_literals(everything)
        self.count = len(literals)
        if head is not None:
            self.head = self.literals + self.count

    @cython.cfunc
    def events_of(self, i: cython.int) -> cython.int:
        op = self.literals[i].op
        if self.head:
            return ON_ANY if op == EQ or op == NE else ON_BOUNDS
        if op == NE:
            return ON_FIX if self.vars[i].words else ON_BOUNDS
        return ON_ANY if op == EQ else ON_MIN if op == LE else ON_MAX

    @cython.cfunc
    def propagate(self) -> cython.void:
        literals = self.literals
        if self.head and is_false(self.head):
            for i in range(self.count):
                self.store.make(literals + i, False)
            for i in range(self.count):
                if not is_false(literals + i):
                    return
            self.entail()
            return
        required: cython.bint = not self.head or is_true(self.head)
        undecided: cython.int = 0
        for i in range(self.count):
            if is_false(literals + i):
                continue
            if is_true(literals + i):
                self.conclude(self.head if self.head else literals + i, True)
                return
            # Keeping the undecided literals in front makes the next visit short.
            literals[i], literals[undecided] = literals[undecided], literals[i]
            undecided += 1
            if undecided == 2 and required:
                return
        if undecided == 1 and required:
            self.conclude(literals, True)
        elif not undecided and self.head:
            self.conclude(self.head, False)
        elif not undecided:
            self.store.fail()

    @cython.cfunc
    def explain(self, e: Explanation) -> cython.bint:
        if self.head and e.holds(self.head, False):
            for i in range(self.count):
                if self.literals[i].x == e.subject and e.cite(self.literals + i, True):
                    return e.cite(self.head, False)
            for i in range(self.count):
                if e.cite(self.literals + i, True):
                    return e.cite(self.head, False)
            return False
        for i in range(self.count):
            if not e.cite(self.literals + i, False):
                return False
        return not self.head or e.cite(self.head, True)
