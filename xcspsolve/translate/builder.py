"""The network under construction: its variables, and the posting of propagators."""

from typing import NamedTuple

from xcspsolve.engine.network import Network
from xcspsolve.engine.propagator import Propagator
from xcspsolve.engine.store import Store
from xcspsolve.limits import require_magnitude
from xcspsolve.model.domain import Domain
from xcspsolve.model.expression import Variable
from xcspsolve.model.instance import Instance
from xcspsolve.runtime.budget import Budget

# Larger domains keep only their bounds, unless they are mostly holes.
ENUMERATED = 1 << 12
ENUMERATED_AS_STATED = 1 << 17
VALUES_PER_RANGE = 4


class Encoding(NamedTuple):
    """With `reformulate`, constraints may be merged, decomposed and added; without, the AC closure is the file's.

    With `any_solution`, it is enough that some solution survives. With `exact`, an expression that could overflow is
    evaluated slowly instead of refused. If the search `learns`, some globals give way to decompositions.
    An objective gets so many `spares`, variables from 0 to `spare_span` that nothing constrains yet.
    """

    ac: str = "bit"
    table: str = "ct"
    queue: str = "variable"
    reformulate: bool = True
    any_solution: bool = False
    exact: bool = False
    learns: bool = False
    spares: int = 0
    spare_span: int = 0


class Builder:
    def __init__(self, instance: Instance, encoding: Encoding, budget: Budget) -> None:
        self.encoding = encoding
        self.budget = budget
        self.store = Store(budget)
        self.network = Network(self.store, len(instance.variables))
        self.variables: list[Variable] = []
        # By variable: equal for equal initial domains, and -1 for an interval.
        self.layouts: list[int] = []
        # When the file's constraints are kept as stated, the one being posted.
        self.constraint: int | None = None
        # Linear equations that are enforced as tables, each as its (coefficient, variable) pairs and its total.
        self.equations: list[tuple[list[tuple[int, int]], int]] = []
        # The pairs of tasks that are apart, as `post_disjunction` takes them, and the origins of each noOverlap.
        self.disjunctions: dict[tuple[int, int, int, int], None] = {}
        self.machines: list[frozenset[int]] = []
        self._layout_numbers: dict[Domain, int] = {}
        self._constants: dict[int, Variable] = {}
        largest = ENUMERATED if encoding.reformulate else ENUMERATED_AS_STATED
        for x in instance.variables:
            self._add(x, largest)
            if not x.index % 1024:
                budget.check()
        for x in instance.variables:
            if self.layouts[x.index] < 0 and len(x.domain.ranges) > 1:
                self.restrict(x, x.domain)

    def _add(self, x: Variable, largest: int) -> Variable:
        domain = x.domain
        if not domain.size:
            self.fail()
            domain = Domain.of([0])
            x = Variable(x.index, x.name, domain)
        if domain.size <= max(largest, 1) or (largest and domain.size <= VALUES_PER_RANGE * len(domain.ranges)):
            self.store.add_enumerated(domain)
            self.layouts.append(self._layout_numbers.setdefault(domain, len(self._layout_numbers)))
        else:
            self.store.add_interval(domain.min, domain.max)
            self.layouts.append(-1)
        self.variables.append(x)
        return x

    def new(self, domain: Domain, largest: int | None = None) -> Variable:
        """An auxiliary variable. What is posted on it must make it a function of the declared ones."""
        if domain.size:
            require_magnitude(domain.min, domain.max)
        x = Variable(len(self.variables), f"#{len(self.variables)}", domain)
        return self._add(x, ENUMERATED if largest is None else largest)

    def between(self, low: int, high: int) -> Variable:
        return self.new(Domain.between(low, high))

    def constant(self, value: int) -> Variable:
        if value not in self._constants:
            self._constants[value] = self.between(value, value)
        return self._constants[value]

    def bounds(self, x: Variable) -> tuple[int, int]:
        return self.store.bounds(x.index)

    def is_enumerated(self, x: Variable) -> bool:
        return self.layouts[x.index] >= 0

    def enumerated(self, x: Variable, values: Domain) -> Variable:
        """Restricts x to `values`, and returns it or an equal variable that can lose inner values."""
        self.restrict(x, values)
        if self.is_enumerated(x):
            return x
        from xcspsolve.engine.propagators.equal import Equal

        twin = self.new(values & x.domain, values.size + 1)
        self.post(Equal(self.store, twin.index, x.index, 0))
        return twin

    def restrict(self, x: Variable, values: Domain) -> None:
        self.store.restrict(x.index, values)
        if not self.is_enumerated(x) and len(values.ranges) > 1:
            from xcspsolve.engine.propagators.membership import Member

            self.post(Member(self.store, x.index, values))

    def exclude(self, x: Variable, values: Domain) -> None:
        self.restrict(x, values.complement(*self.bounds(x)))

    def fail(self) -> None:
        self.store.refute()

    def constraint_on(self, scope: list[int]) -> int:
        return self.network.add_constraint(scope) if self.constraint is None else self.constraint

    def post(self, propagator: Propagator) -> None:
        self.network.add_propagator(propagator, self.constraint_on(propagator.scope()))
        if not len(self.network.propagators) % 64:
            self.budget.check()


def indexes(variables: list[Variable]) -> list[int]:
    return [x.index for x in variables]
