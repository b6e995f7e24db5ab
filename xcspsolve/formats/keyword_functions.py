"""The functions that .wcsp and .cfn name by a keyword. A value is its rank in its domain."""

from collections.abc import Sequence
from typing import Any

from xcspsolve import limits
from xcspsolve.errors import InputError, UnsupportedError, excerpt
from xcspsolve.model.constraints import Clique, Condition, Constraint, CostFunction, SoftAllDifferent, Sum
from xcspsolve.model.costs import INFINITE, CostTable
from xcspsolve.model.domain import Domain
from xcspsolve.model.expression import Variable

Scope = tuple[Variable, ...]
# By how much x misses y + c, for each of the soft comparisons, given x - y and c.
COMPARISONS = {
    ">=": lambda difference, c: c - difference,
    ">": lambda difference, c: c + 1 - difference,
    "<=": lambda difference, c: difference - c,
    "<": lambda difference, c: difference + 1 - c,
    "=": lambda difference, c: abs(difference - c),
}


def refusal(keyword: str) -> UnsupportedError:
    read = "salldiff, knapsack, clique and the comparisons of two variables"
    return UnsupportedError(f"the keyword function {excerpt(keyword)} is not supported: only {read} are read")


def salldiff(scope: Scope, metric: str, cost: int) -> SoftAllDifferent:
    if metric not in ("var", "dec", "decbi"):
        raise UnsupportedError(f"salldiff with the metric {excerpt(metric)} is not supported: use var, dec or decbi")
    if cost < 0:
        raise UnsupportedError("a salldiff that rewards its violations is not supported")
    return SoftAllDifferent(scope, metric, cost)


def knapsack(scope: Scope, capacity: int, weights: Sequence[int]) -> Sum:
    """The weights of the variables that are 1 reach the capacity."""
    if len(weights) != len(scope):
        raise InputError(f"knapsack has {len(weights)} weights for {len(scope)} variables")
    for x in scope:
        if x.domain.size > 2:
            raise InputError(f"knapsack takes variables of two values, and {excerpt(x.name)} has {x.domain.size}")
    limits.require_magnitude(capacity, sum(map(abs, weights)))
    return Sum(scope, tuple(weights), Condition("ge", capacity))


def clique(scope: Scope, most: int, values: Sequence[Sequence[int]]) -> Clique:
    if len(values) != len(scope):
        raise InputError(f"clique has {len(values)} lists of values for {len(scope)} variables")
    for x, listed in zip(scope, values):
        for value in listed:
            if value not in x.domain:
                raise InputError(f"in clique, {value} is outside the domain of {excerpt(x.name)}")
    limits.require_magnitude(most)
    return Clique(scope, tuple(map(Domain.of, values)), most)


def comparison(scope: Scope, op: str, constant: int, tolerance: int) -> CostFunction:
    """Costs the amount by which it is missed, and forbids more than the tolerance."""
    if len(scope) != 2:
        raise InputError(f"{op} compares two variables, not {len(scope)}")
    x, y = scope
    limits.require(x.domain.size * y.domain.size, limits.COMPARED_PAIRS, f"the number of pairs that {op} compares")
    limits.require_magnitude(2 * constant)
    misses = (((a, b), COMPARISONS[op](a - b, constant)) for a in x.domain for b in y.domain)
    rows = ((t, max(miss, 0)) for t, miss in misses if miss <= tolerance)
    return CostFunction(scope, CostTable.of(2, rows, INFINITE))


def is_keyword_function(f: Constraint) -> bool:
    """Whether it can be written as one."""
    if type(f) is Sum:
        boolean = all(type(x) is Variable and x.domain in (Domain.of([0]), Domain.of([0, 1])) for x in f.terms)
        return boolean and f.condition.op == "ge" and all(type(n) is int for n in (*f.coefficients, f.condition[1]))
    return type(f) in (SoftAllDifferent, Clique)


def parameters_of(f: Any) -> tuple[str, dict[str, Any]]:
    """The keyword, and its parameters under their names in .cfn."""
    if type(f) is SoftAllDifferent:
        return "salldiff", {"metric": f.metric, "cost": f.cost}
    if type(f) is Clique:
        return "clique", {"rhs": f.most, "values": list(map(list, f.values))}
    return "knapsack", {"capacity": f.condition.operand, "weights": list(f.coefficients)}
