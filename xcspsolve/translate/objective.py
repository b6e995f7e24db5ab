"""The variable that holds the objective's value."""

from math import gcd
from typing import NamedTuple

from xcspsolve.model.constraints import Objective
from xcspsolve.model.domain import Domain
from xcspsolve.model.expression import Call
from xcspsolve.translate.flatten import Flattener
from xcspsolve.translate.sums_and_counts import post_n_values, weighted_sum

_OPERATORS = {"product": "mul", "minimum": "min", "maximum": "max"}


class Goal(NamedTuple):
    """The objective is `unit` times the variable, plus `offset`.

    `rising` lists the variables whose greater values are known to be better.

    `spans` has, for each variable of a sum, how much it can change the objective.
    """

    variable: int
    minimise: bool
    rising: list[int]
    spans: dict[int, int]
    unit: int = 1
    offset: int = 0
    spares: range = range(0)

    @property
    def sign(self) -> int:
        """A cost is the variable's value times this, so that less is always better."""
        return 1 if self.minimise else -1

    def stated(self, value: int) -> int:
        return self.unit * value + self.offset

    def objective_of(self, cost: int) -> int:
        return self.stated(self.sign * cost)

    def cost_of(self, objective: int) -> int:
        return self.sign * ((objective - self.offset) // self.unit)


def post_objective(f: Flattener, objective: Objective) -> Goal:
    parts = tuple(term if a == 1 else Call("mul", a, term) for a, term in zip(objective.coefficients, objective.terms))
    rising, spans, unit, offset = [], {}, 1, 0
    if objective.kind == "sum":
        total = weighted_sum(objective.terms, objective.coefficients)
        form = f.form(total)
        terms = form.terms
        spans = {x.index: abs(a) * (f.b.bounds(x)[1] - f.b.bounds(x)[0]) for x, a in terms.items()}
        rising = [x.index for x, a in terms.items() if (a < 0) == objective.minimise]
        if f.b.encoding.reformulate and gcd(*terms.values()) > 1:
            # A better solution is then better by a whole unit, and every bound rounds up to one.
            unit, offset = gcd(*terms.values()), form.constant
            total = weighted_sum(tuple(terms), tuple([a // unit for a in terms.values()]))
        x = f.variable(total)
    elif objective.kind == "nValues":
        x = f.b.between(0 if objective.excepted.size else 1, len(parts))
        post_n_values(f, parts, objective.excepted, x)
    else:
        x = f.variable(Call(_OPERATORS[objective.kind], *parts))
        rising = [] if objective.minimise else [y.index for y in f.variables(parts)]
    first = len(f.b.variables)
    for _ in range(f.b.encoding.spares):
        f.b.new(Domain.between(0, f.b.encoding.spare_span), 0)
    rising = rising if objective.minimise else [*rising, x.index]
    return Goal(x.index, objective.minimise, rising, spans, unit, offset, range(first, len(f.b.variables)))
