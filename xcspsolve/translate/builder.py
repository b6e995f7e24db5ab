"""The flat model under construction, as the lowering of a constraint sees it.

`repeats.py` copies what was built for one constraint onto the variables of a similar one. So a lowering may depend
only on the constraint, on the initial domains of its variables, and on what it learns here: from `bounds`, `precedes`,
and the mappings `variables` and `literals`. Each of those notes that it was asked.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import cython
from cython.cimports.xcspsolve.flat.model import FlatModel
from cython.cimports.xcspsolve.model.expression import Call, Variable
from cython.cimports.xcspsolve.translate.known import Known

from xcspsolve.flat.items import Definition, Kind, Rule
from xcspsolve.flat.literal import EQ, NE, Literal, negated
from xcspsolve.limits import require_magnitude
from xcspsolve.model.domain import Domain
from xcspsolve.model.instance import Instance
from xcspsolve.runtime.budget import Budget
from xcspsolve.translate.known import Column

# Larger domains keep only their bounds, unless they are mostly holes.
ENUMERATED = 1 << 12
ENUMERATED_AS_STATED = 1 << 17
_BIT = Domain.between(0, 1)
VALUES_PER_RANGE = 4


class Encoding(NamedTuple):
    """With `reformulate`, constraints may be merged, decomposed and added; without, the AC closure is the file's.

    With `any_solution`, it is enough that some solution survives. With `exact`, an expression that could overflow is
    evaluated slowly instead of refused. If the search `learns`, some globals give way to decompositions.
    `reviser` makes the revisers of a user's own AC variant. The objective must be better than the `cutoff`.
    """

    ac: str = "bit"
    table: str = "ct"
    queue: str = "variable"
    reformulate: bool = True
    any_solution: bool = False
    exact: bool = False
    learns: bool = False
    reviser: Any = None
    cutoff: Any = None

    @property
    def advises(self) -> bool:
        """Whether propagators may count on being told what has changed."""
        return self.reformulate and (self.ac, self.queue) == ("bit", "variable")


@cython.final
@cython.cclass
class Builder:
    """`variables` and `literals` have what stands for the value, and for the truth, of each expression so far."""

    def __init__(self, instance: Instance, encoding: Encoding, budget: Budget) -> None:
        self.encoding, self.budget = encoding, budget
        self.flat = FlatModel(instance.variables, budget)
        # Relations are made on it. Its current domains are read only through `bounds`.
        self.store = self.flat.store
        self.known = Known(self.flat)
        self.variables, self.literals = Column(self.known, False), Column(self.known, True)
        self.has_read_bounds = False
        # While it is a list, it gains the lesser and the greater of each two variables whose order matters.
        self.orders: list = None  # type: ignore[assignment]
        largest = ENUMERATED if encoding.reformulate else ENUMERATED_AS_STATED
        x: Variable
        domain = layout = None
        with_holes = []
        has_holes: cython.bint = False
        for x in instance.variables:
            if x.domain is not domain:
                domain, layout = x.domain, self._layout_of(x.domain, largest)
                has_holes = len(domain.ranges) > 1 and not _is_enumerated(domain, largest)
            self.flat.add_variable(layout)
            if has_holes:
                with_holes.append(x)
            if not x.index % 4096:
                budget.check()
        for x in with_holes:
            self.restrict(x, x.domain)

    def _layout_of(self, domain: Domain, largest: int) -> int:
        if not domain.size:
            self.fail()
            domain = Domain.of([0])
        return self.flat.layout_of(domain, _is_enumerated(domain, largest))

    def new(self, domain: Domain, largest: int | None = None) -> Variable:
        """An auxiliary variable. What is added on it must make it a function of the declared ones."""
        if domain.size:
            require_magnitude(domain.min, domain.max)
        layout = self._layout_of(domain, ENUMERATED if largest is None else largest)
        return self.flat.variable(self.flat.add_variable(layout))

    def between(self, low: int, high: int) -> Variable:
        return self.new(_BIT if low == 0 and high == 1 else Domain.between(low, high))

    def constant(self, value: Any) -> Variable:
        key = Call("constant", int(value))
        if (x := self.variables.get(key)) is None:
            x = self.variables[key] = self.between(int(value), int(value))
        return x

    def variable(self, index: cython.int) -> Variable:
        return self.flat.variable(index)

    def bounds(self, x: Variable) -> tuple[int, int]:
        self.has_read_bounds = True
        domain = self.flat.store.find(x.index)
        return domain.min, domain.max

    def precedes(self, x: Variable, y: Variable) -> bool:
        """Whether x has the lesser index. The two differ."""
        if self.orders is not None:
            self.orders.append((min(x.index, y.index), max(x.index, y.index)))
        return x.index < y.index

    def is_enumerated(self, x: Variable) -> bool:
        return self.flat.store.find(x.index).words > 0

    def enumerated(self, x: Variable, values: Domain) -> Variable:
        """Restricts x to `values`, and returns it or an equal variable that can lose inner values."""
        self.restrict(x, values)
        if self.is_enumerated(x):
            return x
        twin = self.new(values & x.domain, values.size + 1)
        self.flat.add(Kind.EQUATION, [twin.index, x.index], [0, 1, -1])
        self.flat.define(twin.index)
        return twin

    def restrict(self, x: Variable, values: Domain) -> None:
        initial = self.flat.variable(x.index).domain
        if len(values.ranges) != 1 or values.min > initial.min or values.max < initial.max:
            self.flat.add(Kind.MEMBER, [x.index], (), values)

    def exclude(self, x: Variable, values: Domain) -> None:
        self.restrict(x, values.complement(*self.bounds(x)))

    def fail(self) -> None:
        self.flat.add(Kind.CLAUSE, ())

    def impose(self, literal: Any) -> None:
        """Takes a Literal, True or False."""
        if literal is False:
            self.fail()
        elif literal is not True and literal.op == NE:
            self.exclude(self.flat.variable(literal.x), Domain.of([literal.value]))
        elif literal is not True:
            self.flat.add(Kind.CLAUSE, [literal.x], literal[1:])

    def decide(self, literal: Any) -> None:
        """Imposes a head. If that is a new 0/1 variable, its value is then its definition."""
        if type(literal) is Literal and self.flat.awaits_definition(literal.x) and literal[1:] in ((EQ, 1), (NE, 1)):
            self.define(self.flat.variable(literal.x), [], int(literal.op == EQ))
        self.impose(literal)

    def define(self, x: Variable, inputs: Sequence[Variable], value: Any, condition: Any = 1) -> None:
        """Says which function of the inputs x is. The items that enforce that must be added as `implied`."""
        self.add(Kind.FUNCTION, inputs, data=Definition(value, condition), results=[x])

    def clause(self, literals: Iterable[Literal | bool], head: Any = True) -> None:
        """Adds head ⇔ some literal holds."""
        undecided = dict.fromkeys([literal for literal in literals if literal is not False])
        if True in undecided or not undecided:
            self.decide(head if undecided else negated(head))
        elif head is False or (head is True and len(undecided) == 1):
            for literal in undecided:
                self.impose(literal if head else negated(literal))
        else:
            proper: list = list(undecided)
            numbers = [number for literal in proper for number in literal[1:]]
            self.flat.add(Kind.CLAUSE, [literal.x for literal in proper], numbers, None, head)

    def add(
        self,
        kind: Kind,
        inputs: Sequence[Variable],
        numbers: Sequence[int] = (),
        data: Any = None,
        results: Sequence[Variable] = (),
        head: Any = True,
    ) -> None:
        """An item whose scope is the inputs and then the `results`, which it makes functions of the inputs."""
        number = self.flat.add(kind, indexes([*inputs, *results]), numbers, data, head, indexes(results))
        if not number % 64:
            self.budget.check()

    def post(self, propagator: Any) -> None:
        """Adds a propagator that was made on `store`. Subsolvers that need a copy of the network are then left out."""
        self.flat.add(Kind.PROPAGATOR, propagator.scope(), (), propagator)


@contextmanager
def implied(b: Builder) -> Iterator[None]:
    """What is added meanwhile follows from the other items of its constraint."""
    outer, b.flat.rule = b.flat.rule, Rule.IMPLIED
    try:
        yield
    finally:
        b.flat.rule = outer


def _is_enumerated(domain: Domain, largest: int) -> bool:
    return domain.size <= max(largest, 1) or bool(largest and domain.size <= VALUES_PER_RANGE * len(domain.ranges))


def indexes(variables: Iterable[Variable]) -> list[int]:
    return [x.index for x in variables]
