"""States a soft global cost function as hard constraints on counters.

A counter is a new variable, from 0 up, that the constraints make a function of the terms. Each of its values has a
cost, and the costs of the counters add up to that of the function.
"""

from collections.abc import Callable, Sequence
from itertools import combinations
from math import comb
from typing import TypeAlias

from xcspsolve.model import constraints as c
from xcspsolve.model.domain import Domain
from xcspsolve.model.expression import Call, Parameter, Variable

# Makes a counter, given the cost of each of its values.
NewCounter: TypeAlias = Callable[[Sequence[int]], Variable]


def with_counters(f: c.SoftGlobal, forbidden: int, counter: NewCounter) -> list[c.Constraint]:
    """A cost of `forbidden` or more is not allowed. The constraints may rule it out, or leave it to a counter."""
    if isinstance(f, c.SoftAllDifferent):
        return _all_different(f, forbidden, counter)
    if isinstance(f, c.SoftAmong):
        quota = c.Quota(0, f.low, f.high, f.cost, f.cost)
        return [c.Count(f.terms, tuple(f.values), _occurrences(quota, len(f.terms), forbidden, counter))]
    values = tuple([quota.value for quota in f.quotas])
    if f.metric == "var" and f.quotas and 0 < f.quotas[0].excess < forbidden:
        return _variables_to_change(f, values, forbidden, counter)
    occurs = [_occurrences(quota, len(f.terms), forbidden, counter) for quota in f.quotas]
    return [c.Cardinality(f.terms, values, tuple(occurs))] if values else []


def _multiples(cost: int, most: int, forbidden: int) -> range:
    """The cost of 0, 1 and so on up to `most` violations, as far as they are allowed."""
    return range(0, max(min(most * cost + 1, forbidden), 1), cost)


def _all_different(f: c.SoftAllDifferent, forbidden: int, counter: NewCounter) -> list[c.Constraint]:
    n = len(f.terms)
    if f.cost >= forbidden:
        return [c.AllDifferent(f.terms)]
    if not f.cost or n < 2:
        return []
    if f.metric == "var":
        changes = counter(_multiples(f.cost, n - 1, forbidden))
        return [c.NValues(f.terms, c.Condition("eq", Call("sub", n, changes)))]
    equal = counter(_multiples(f.cost, comb(n, 2), forbidden))
    pairs = [Call("eq", x, y) for x, y in combinations(f.terms, 2)]
    return [
        c.NValues(f.terms, c.Condition("ge", Call("sub", n, equal))),
        c.Sum(tuple(pairs), (1,) * len(pairs), c.Condition("eq", equal)),
    ]


def _costs_by_count(quota: c.Quota, n: int) -> list[int]:
    return [max(quota.shortage * (quota.low - count), quota.excess * (count - quota.high), 0) for count in range(n + 1)]


def _occurrences(quota: c.Quota, n: int, forbidden: int, counter: NewCounter) -> c.Condition:
    """The condition on a number of occurrences among n terms. It needs no counter if no allowed number costs."""
    costs = _costs_by_count(quota, n)
    if any(0 < cost < forbidden for cost in costs):
        return c.Condition("eq", counter(costs))
    return c.Condition("in", Domain.of([count for count, cost in enumerate(costs) if not cost]))


def _variables_to_change(
    f: c.SoftCardinality, values: tuple[int, ...], forbidden: int, counter: NewCounter
) -> list[c.Constraint]:
    """Changing one variable mends one excess and one shortage, so the greater of their totals must change."""
    n = len(f.terms)
    counts = [counter([0] * (n + 1)) for _ in values]
    changes = counter(_multiples(f.quotas[0].excess, n, forbidden))
    shortages = [Call("max", 0, Call("sub", quota.low, Parameter(i))) for i, quota in enumerate(f.quotas, 1)]
    excesses = [Call("max", 0, Call("sub", Parameter(i), quota.high)) for i, quota in enumerate(f.quotas, 1)]
    greater = Call("max", Call("add", 0, *shortages), Call("add", 0, *excesses))
    return [
        c.Cardinality(f.terms, values, tuple([c.Condition("eq", count) for count in counts])),
        c.Intension(Call("eq", Parameter(0), greater), (changes, *counts)),
    ]


def largest_allowed_cost(f: c.SoftGlobal, forbidden: int) -> int:
    """No assignment has a cost above this and below `forbidden`."""
    largest = []

    def counter(costs: Sequence[int]) -> Variable:
        largest.append(max([cost for cost in costs if cost < forbidden], default=0))
        return Variable(-1, "", Domain.between(0, len(costs) - 1))

    with_counters(f, forbidden, counter)
    return min(sum(largest), forbidden - 1)


def repriced(f: c.SoftGlobal, price: Callable[[int], int]) -> c.SoftGlobal:
    """With each cost of one violation replaced by its price."""
    if not isinstance(f, c.SoftCardinality):
        return f._replace(cost=price(f.cost))
    quotas = [quota._replace(shortage=price(quota.shortage), excess=price(quota.excess)) for quota in f.quotas]
    return f._replace(quotas=tuple(quotas))
