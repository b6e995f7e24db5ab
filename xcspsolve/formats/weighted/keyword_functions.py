"""The functions that .wcsp and .cfn name by a keyword, from their parameters. A value is its rank in its domain."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import TypeAlias

from xcspsolve import limits
from xcspsolve.errors import InputError, UnsupportedError, excerpt
from xcspsolve.model import constraints as c
from xcspsolve.model.costs import INFINITE
from xcspsolve.model.domain import Domain
from xcspsolve.model.expression import Variable
from xcspsolve.model.instance import Instance, rebound

Scope: TypeAlias = tuple[Variable, ...]


def refusal(keyword: str) -> UnsupportedError:
    read = "alldiff, salldiff, gcc, sgcc, samong, knapsack, knapsackp, knapsackv, clique, wcsp, cfnconstraint"
    return UnsupportedError(
        f"the keyword function {excerpt(keyword)} is not supported: only {read} and the comparisons are read"
    )


def _require_metric(keyword: str, metric: str, *known: str) -> None:
    if metric not in known:
        use = known[0] if len(known) == 1 else f"{', '.join(known[:-1])} or {known[-1]}"
        raise UnsupportedError(f"{keyword} with the metric {excerpt(metric)} is not supported: use {use}")


def _require_costs(keyword: str, *costs: int) -> None:
    if min(costs, default=0) < 0:
        raise UnsupportedError(f"a {keyword} that rewards its violations is not supported")


def _require_range(keyword: str, low: int, high: int) -> None:
    if not 0 <= low <= high:
        raise InputError(f"{keyword} asks for {low} to {high} occurrences")
    limits.require_magnitude(high)


def alldiff(scope: Scope, excepted: Sequence[int]) -> c.AllDifferent:
    limits.require_magnitude(*excepted)
    return c.AllDifferent(scope, Domain.of(excepted))


def salldiff(scope: Scope, metric: str, cost: int) -> c.SoftAllDifferent:
    _require_metric("salldiff", metric, "var", "dec", "decbi")
    _require_costs("salldiff", cost)
    return c.SoftAllDifferent(scope, metric, cost)


def require_plain_deltas(hard: c.AllDifferent | c.Cardinality, deltas: Sequence[Sequence[int]]) -> None:
    """Delta costs are what toulbar2's propagation has moved into a constraint: a cost for each value left unused."""
    if deltas and (type(hard) is c.Cardinality or hard[1].size):  # type: ignore[union-attr]
        keyword = "gcc" if type(hard) is c.Cardinality else "alldiff that has excepted values"
        raise UnsupportedError(f"delta costs in a {keyword} are not supported: dump the problem before solving it")
    _require_costs("delta cost", *[cost for _, cost in deltas])
    limits.require_magnitude(*[value for value, _ in deltas])


def unused_values(scope: Scope, deltas: Sequence[Sequence[int]]) -> c.SoftCardinality:
    """Charges for each of the values that no variable takes."""
    costs = {row[0]: row[1] for row in deltas}
    quotas = [c.Quota(value, 1, max(len(scope), 1), cost, 0) for value, cost in costs.items()]
    return c.SoftCardinality(scope, "wdec", tuple(quotas))


def gcc(scope: Scope, bounds: Iterable[Sequence[int]]) -> c.Cardinality:
    """Each row of `bounds` is a value, and the least and most times that it may occur. Other values are free."""
    occurs = {value: Domain.between(max(low, 0), min(high, len(scope))) for value, low, high in bounds}
    limits.require_magnitude(*occurs)
    return c.Cardinality(scope, tuple(occurs), tuple([c.Condition("in", counts) for counts in occurs.values()]))


def sgcc(scope: Scope, metric: str, cost: int, bounds: Iterable[Sequence[int]]) -> c.SoftCardinality | c.Cardinality:
    """As `gcc`. Under `wdec`, a row goes on with its own costs for a shortage and for an excess."""
    _require_metric("sgcc", metric, "var", "dec", "wdec")
    quotas = {row[0]: c.Quota(*row) if metric == "wdec" else c.Quota(*row[:3], cost, cost) for row in bounds}  # type: ignore[call-arg]
    for quota in quotas.values():
        _require_costs("sgcc", quota.shortage, quota.excess)
        _require_range("sgcc", quota.low, quota.high)
    limits.require_magnitude(*quotas)
    if metric == "var" and not _can_be_met(scope, quotas):
        # No number of changes would mend it, so its cost is infinite.
        return gcc(scope, [quota[:3] for quota in quotas.values()])
    return c.SoftCardinality(scope, metric, tuple(quotas.values()))


def _can_be_met(scope: Scope, quotas: dict[int, c.Quota]) -> bool:
    values = max([x.domain.size for x in scope], default=0)
    some_free = sum([0 <= value < values for value in quotas]) < values
    least, most = sum([quota.low for quota in quotas.values()]), sum([quota.high for quota in quotas.values()])
    return least <= len(scope) and (some_free or len(scope) <= most)


def samong(scope: Scope, metric: str, cost: int, low: int, high: int, values: Sequence[int]) -> c.SoftAmong:
    _require_metric("samong", metric, "var")
    _require_costs("samong", cost)
    _require_range("samong", low, high)
    limits.require_magnitude(*values)
    return c.SoftAmong(scope, Domain.of(values), low, high, cost)


def knapsack(scope: Scope, capacity: int, weights: Sequence[int]) -> c.Sum:
    """The weights of the variables that are 1 reach the capacity."""
    if len(weights) != len(scope):
        raise InputError(f"knapsack has {len(weights)} weights for {len(scope)} variables")
    for x in scope:
        if x.domain.size > 2:
            raise InputError(f"knapsack takes variables of two values, and {excerpt(x.name)} has {x.domain.size}")
    limits.require_magnitude(capacity, sum(map(abs, weights)))
    return c.Sum(scope, tuple(weights), c.Condition("ge", capacity))


def knapsackv(scope: Scope, capacity: int, weighted: Iterable[tuple[Variable, int, int]]) -> c.Relabelled:
    """The weights of the values that are taken reach the capacity. The weights of a repeated value add up."""
    weights: dict[Variable, Counter[int]] = {x: Counter() for x in scope}
    for x, value, weight in weighted:
        if x not in weights:
            raise InputError(f"knapsackv has a weight for {excerpt(x.name)}, which is not in its scope")
        if value in x.domain:
            weights[x][value] += weight
    limits.require_magnitude(capacity, sum([max(map(abs, own.values()), default=0) for own in weights.values()]))
    total = c.Sum(tuple(weights), (1,) * len(weights), c.Condition("ge", capacity))
    return c.Relabelled(total, tuple(map(dict, weights.values())))


def clique(scope: Scope, most: int, values: Sequence[Sequence[int]]) -> c.Clique:
    if len(values) != len(scope):
        raise InputError(f"clique has {len(values)} lists of values for {len(scope)} variables")
    for x, listed in zip(scope, values):
        for value in listed:
            if value not in x.domain:
                raise InputError(f"in clique, {value} is outside the domain of {excerpt(x.name)}")
    limits.require_magnitude(most)
    return c.Clique(scope, tuple(map(Domain.of, values)), most)


def cost_range(scope: Scope, inner: Instance, low: int, high: int) -> c.CostRange:
    """The scope is a solution of the inner network, at a cost of at least `low` and below `high`."""
    weights = inner.weights
    assert weights is not None
    if weights.maximise:
        raise UnsupportedError("an inner network that maximises is not supported")
    if [x.domain for x in inner.variables] != [x.domain for x in scope]:
        raise InputError("the variables of the inner network do not have the domain sizes of the scope")
    shift = weights.offset + weights.constant
    high = max(min(high - shift, weights.k - weights.constant, INFINITE), 0)
    return c.CostRange(scope, rebound(inner.constraints, scope), min(max(low - shift, 0), high), high)
