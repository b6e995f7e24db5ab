"""The variable that holds the objective's value."""

from math import gcd

from xcspsolve.flat.goal import Goal
from xcspsolve.model.constraints import Objective
from xcspsolve.model.expression import Call
from xcspsolve.translate.flatten import Flattener
from xcspsolve.translate.sums import weighted_sum
from xcspsolve.translate.sums_and_counts import post_n_values

_OPERATORS = {"product": "mul", "minimum": "min", "maximum": "max"}


def post_objective(f: Flattener, objective: Objective, many: int) -> Goal:
    """With `many` expressions among its terms, they are first lowered in bulk."""
    calls = tuple([term for term, a in zip(objective.terms, objective.coefficients) if type(term) is Call and a != 0])
    if f.b.encoding.reformulate and len(calls) >= many:
        from xcspsolve.translate.repeats import Repeats

        Repeats(f.b, f.sums).post_all(calls, f.form, False)
    if objective.kind == "sum":
        return _sum(f, objective)
    parts = tuple(term if a == 1 else Call("mul", a, term) for a, term in zip(objective.coefficients, objective.terms))
    rising = []
    if objective.kind == "nValues":
        x = f.b.between(0 if objective.excepted.size else 1, len(parts))
        post_n_values(f, parts, objective.excepted, x)
    else:
        x = f.variable(Call(_OPERATORS[objective.kind], *parts))
        rising = [] if objective.minimise else [y.index for y in f.variables(parts)]
    return Goal(x.index, objective.minimise, rising if objective.minimise else [*rising, x.index], {})


def _sum(f: Flattener, objective: Objective) -> Goal:
    total = weighted_sum(objective.terms, objective.coefficients)
    form = f.form(total)
    terms, spans = form.terms, form.spans()
    unit, offset = 1, 0
    if f.b.encoding.reformulate and gcd(*terms.values()) > 1:
        # A better solution is then better by a whole unit, and every bound rounds up to one.
        unit, offset = gcd(*terms.values()), form.constant
        total = weighted_sum(tuple(terms), tuple([a // unit for a in terms.values()]))
    x = f.variable(total)
    rising = [y.index for y, a in terms.items() if (a < 0) == objective.minimise]
    return Goal(x.index, objective.minimise, rising if objective.minimise else [*rising, x.index], spans, unit, offset)
