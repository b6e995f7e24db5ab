"""Chooses the keywords under which a constraint is written in .wcsp and .cfn.

What is written must mean the same to toulbar2. Where its own keyword would not, a constraint is written as knapsacks,
which both read alike.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import product
from typing import Any, NamedTuple

from xcspsolve.formats.weighted.keyword_functions import knapsackv
from xcspsolve.model import constraints as c
from xcspsolve.model.costs import INFINITE, CostTable, Weights
from xcspsolve.model.domain import Domain
from xcspsolve.model.evaluator import Evaluator
from xcspsolve.model.expression import Variable
from xcspsolve.model.instance import Instance, rebound

_BOOLEAN = Domain.between(0, 1)


class Cost(int):
    """A parameter that is a cost, which a format may have to scale or cap."""


class Total(int):
    """A parameter that is a total cost of an inner network, which a format may have to scale."""


class Statement(NamedTuple):
    """The parameters are in their order, under their names in .cfn."""

    keyword: str
    scope: Sequence[Variable]
    parameters: dict[str, Any]


def is_keyword_function(f: c.Constraint) -> bool:
    """Whether it can be written as keyword functions."""
    if type(f) is c.Sum:
        boolean = all(type(x) is Variable and x.domain in (Domain.of([0]), _BOOLEAN) for x in f.terms)
        return boolean and f.condition.op == "ge" and all(type(n) is int for n in (*f.coefficients, f.condition[1]))
    return isinstance(f, c.SoftGlobal | c.Clique | c.AllDifferent | c.Cardinality | c.Relabelled | c.CostRange)


def functions_of(
    instance: Instance, value_names: Mapping[int, Sequence[str]]
) -> tuple[list[c.CostFunction], list[Statement]]:
    """The tables and the keyword functions to write. `value_names` are those that the file will have, by variable."""
    tables, statements = [], []
    for f in instance.constraints:
        if type(f) is c.CostFunction:
            tables.append(f)
        elif len(c.scope_of(f)) < 2:
            tables.append(_table(f))
        else:
            for statement in _statements(f, value_names):
                if len(statement.scope) > 1:
                    statements.append(statement)
                else:
                    # A knapsack that one of its parts has come down to.
                    capacity, rows = statement.parameters.values()
                    weighted = [(instance.variables[x], value, weight) for x, value, weight in rows]
                    tables.append(_table(knapsackv(tuple(statement.scope), capacity, weighted)))
    return tables, statements


def _table(f: c.Constraint) -> c.CostFunction:
    """Of a function on one variable or none."""
    scope, evaluator = c.scope_of(f), Evaluator()
    rows = []
    for t in product(*[x.domain for x in scope]):
        values: Any = {x.index: value for x, value in zip(scope, t)}
        rows.append((t, min(evaluator.charge(f, values, INFINITE), INFINITE)))
    return c.CostFunction(scope, CostTable.of(len(scope), rows, 0))


def _statements(f: Any, value_names: Mapping[int, Sequence[str]]) -> Iterator[Statement]:
    scope = f.terms
    if type(f) is c.Sum:
        yield _knapsack_on_booleans(f)
    elif type(f) is c.Clique:
        yield _knapsack([(x, value, -1) for x, values in zip(scope, f.values) for value in values], -f.most)
    elif type(f) is c.Relabelled and type(f.constraint) is c.Sum:
        weighted = [(x, value, weight) for x, weights in zip(scope, f.labels) for value, weight in weights.items()]
        yield _knapsack(weighted, f.constraint.condition.operand)  # type: ignore[arg-type]
    elif type(f) is c.Relabelled:
        yield from _knapsack_for_each_label(f.constraint, f.labels)
    elif isinstance(f, c.AllDifferent | c.Cardinality):
        yield from _by_position(f, value_names)
    elif type(f) is c.SoftAllDifferent:
        yield Statement("salldiff", scope, {"metric": f.metric, "cost": Cost(f.cost)})
    elif type(f) is c.SoftAmong:
        yield _samong(scope, f.cost, f.low, f.high, list(f.values))
    elif type(f) is c.SoftCardinality:
        yield from _soft_cardinality(f)
    elif f.low == f.high:
        yield _knapsack([], 1)
    else:
        yield _cost_range(f, value_names)


def _knapsack(weighted: Iterable[tuple[Variable, int, int]], capacity: int) -> Statement:
    weights: dict[Variable, Counter[int]] = defaultdict(Counter)
    for x, value, weight in weighted:
        weights[x][value] += weight
    rows = [[x.index, value, weight] for x, own in weights.items() for value, weight in own.items()]
    return Statement("knapsackv", list(weights), {"capacity": capacity, "weightedvalues": rows})


def _knapsack_on_booleans(f: Any) -> Statement:
    if len(set(f.terms)) == len(f.terms) and all(x.domain == _BOOLEAN for x in f.terms):
        return Statement("knapsack", f.terms, {"capacity": f.condition.operand, "weights": list(f.coefficients)})
    return _knapsack([(x, 1, a) for x, a in zip(f.terms, f.coefficients) if 1 in x.domain], f.condition.operand)


def _knapsack_for_each_label(f: Any, labels: Sequence[Mapping[int, int]]) -> Iterator[Statement]:
    takers = defaultdict(list)
    for x, own in zip(f.terms, labels):
        for value, label in own.items():
            takers[label].append((x, value))
    if type(f) is c.AllDifferent:
        allowed = {label: _BOOLEAN for label in takers if label not in f.excepted}
    else:
        allowed = {label: occurs.operand for label, occurs in zip(f.values, f.occurs)}
    for label, counts in allowed.items():
        low, high = (counts.min, counts.max) if counts.size else (1, 0)
        if low > 0:
            yield _knapsack([(x, value, 1) for x, value in takers[label]], low)
        if high < len(takers[label]):
            yield _knapsack([(x, value, -1) for x, value in takers[label]], -high)


def _by_position(f: Any, value_names: Mapping[int, Sequence[str]]) -> Iterator[Statement]:
    """toulbar2 compares values by name, so its keywords do only where every variable has the same names."""
    scope = f.terms
    alike = len({(x.domain, value_names.get(x.index)) for x in scope}) == 1
    if not alike or len(set(scope)) < len(scope):
        yield from _knapsack_for_each_label(f, [{value: value for value in x.domain} for x in scope])
    elif type(f) is c.AllDifferent:
        yield Statement("alldiff", scope, {"exceptedvalues": list(f.excepted & scope[0].domain), "deltacosts": []})
    elif all(value in scope[0].domain and occurs.operand.size for value, occurs in zip(f.values, f.occurs)):
        bounds = [[value, occurs.operand.min, occurs.operand.max] for value, occurs in zip(f.values, f.occurs)]
        yield Statement("gcc", scope, {"bounds": bounds, "deltacosts": []})
    else:
        yield from _knapsack_for_each_label(f, [{value: value for value in x.domain} for x in scope])


def _samong(scope: Sequence[Variable], cost: int, low: int, high: int, values: list[int]) -> Statement:
    return Statement("samong", scope, {"metric": "var", "cost": Cost(cost), "min": low, "max": high, "values": values})


def _soft_cardinality(f: Any) -> Iterator[Statement]:
    costs = {cost for quota in f.quotas for cost in (quota.shortage, quota.excess)}
    bounds = [list(quota[:3]) for quota in f.quotas]
    if f.metric == "wdec":
        bounds = [[*quota[:3], Cost(quota.shortage), Cost(quota.excess)] for quota in f.quotas]
    yield Statement("sgcc", f.terms, {"metric": f.metric, "cost": Cost(max(costs, default=0)), "bounds": bounds})


def _cost_range(f: Any, value_names: Mapping[int, Sequence[str]]) -> Statement:
    scope = list(dict.fromkeys(f.terms))
    inner = {x.index: Variable(i, x.name, x.domain) for i, x in enumerate(scope)}
    network = Instance(
        tuple(inner.values()),
        rebound(f.functions, inner),
        weights=Weights(f.high, 0, f.high),
        value_names={i: value_names[x.index] for i, x in enumerate(scope) if x.index in value_names},
    )
    parameters = {"cfn": network, "lb": Total(f.low), "ub": Total(f.high), "duplicatehard": 0, "strongduality": 0}
    return Statement("cfnconstraint", scope, parameters)
