"""Constraints that add or count."""

from xcspsolve.flat.items import Kind
from xcspsolve.model import constraints as c
from xcspsolve.model.domain import Domain
from xcspsolve.model.expression import Call, Variable
from xcspsolve.translate.builder import implied
from xcspsolve.translate.flatten import Flattener
from xcspsolve.translate.sums import weighted_sum

# On so few values, an nValues with one of these conditions is a clause for each value: some variable has another.
FEW_VALUES = 4
NOT_ALL_EQUAL = c.Condition("gt", 1), c.Condition("ge", 2), c.Condition("ne", 1)


def sum_(f: Flattener, k: c.Sum) -> None:
    f.meet(weighted_sum(k.terms, k.coefficients), k.condition)


def knapsack(f: Flattener, k: c.Knapsack) -> None:
    sum_(f, k.weights)
    sum_(f, k.profits)


def _count(f: Flattener, xs: list[Variable], values: c.Terms, condition: c.Condition) -> Variable:
    total = f.result(condition, Domain.between(0, len(xs)))
    constants = [value for value in values if isinstance(value, int)]
    if len(constants) == len(values) and all(map(f.b.is_enumerated, xs)):
        f.b.add(Kind.AMONG, xs, constants, results=[total])
    else:
        hits = [Call("or", 0, *[Call("eq", x, value) for value in values]) for x in xs]
        f.equate(total, Call("add", 0, *hits))
    return total


def count(f: Flattener, k: c.Count) -> None:
    _count(f, f.variables(k.terms), k.values, k.condition)


def cardinality(f: Flattener, k: c.Cardinality) -> None:
    xs = f.variables(k.terms)
    values = [value for value in k.values if isinstance(value, int)]
    constants, domains = Domain.of(values), {x.domain for x in xs}
    shared = domains.pop() if len(domains) == 1 and f.b.is_enumerated(xs[0]) else Domain()
    if shared.size <= 64 and constants.size == len(k.values) > 2 and constants & shared == constants:
        totals = [f.result(occurs, Domain.between(0, len(xs))) for occurs in k.occurs]
        f.b.add(Kind.OCCURRENCES, xs, values, results=totals)
    else:
        totals = [_count(f, xs, (value,), occurs) for value, occurs in zip(k.values, k.occurs)]
    if constants.size < len(k.values):
        if k.closed:
            for x in xs:
                f.clause([f.literal(Call("eq", x, value)) for value in k.values])
        return
    if k.closed:
        for x in xs:
            f.b.restrict(x, constants)
    # Each variable takes one value, which the separate counts do not know.
    covered = k.closed or all(domain & constants == domain for domain in {x.domain for x in xs})
    with implied(f.b):
        f.require(Call("eq" if covered else "le", Call("add", 0, *totals), len(xs)))


def post_n_values(f: Flattener, terms: c.Terms, excepted: Domain, total: Variable) -> None:
    f.b.add(Kind.N_VALUES, list(dict.fromkeys(f.variables(terms))), data=excepted, results=[total])


def n_values(f: Flattener, k: c.NValues) -> None:
    if f.b.encoding.reformulate and not k.excepted.size and k.condition in NOT_ALL_EQUAL and k.terms:
        xs = f.variables(k.terms)
        if (values := min([x.domain for x in xs], key=lambda domain: domain.size)).size <= FEW_VALUES:
            for value in values:
                f.clause([f.literal(Call("ne", x, value)) for x in xs])
            return
    post_n_values(f, k.terms, k.excepted, f.result(k.condition, Domain.between(0, len(k.terms))))
