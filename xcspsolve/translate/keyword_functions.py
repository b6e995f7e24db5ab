"""Breaks up the hard keyword functions of weighted files into constraints that have propagators.

A label, or the cost of a function, becomes a term: an expression where that loses nothing, and otherwise an
auxiliary variable that a table ties to the variables it depends on.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from math import prod
from typing import Any

from xcspsolve.model import constraints as c
from xcspsolve.model.domain import Domain
from xcspsolve.model.expression import Call, Term, Variable
from xcspsolve.model.soft_globals import with_counters
from xcspsolve.model.table import Table
from xcspsolve.translate.flatten import Flattener

# A function with more tuples than this is not listed in full.
LISTED_TUPLES = 1 << 16


def parts_of(f: Flattener, k: c.Clique | c.Relabelled | c.CostRange) -> Iterator[c.Constraint]:
    """Constraints that together mean the same. Each must be posted before the next is asked for."""
    if isinstance(k, c.Clique):
        yield k.as_sum()
    elif isinstance(k, c.Relabelled):
        terms = [_label(f, f.variable(term), labels) for term, labels in zip(k.terms, k.labels)]
        yield k.constraint._replace(terms=tuple(terms))
    else:
        yield from _cost_range(f, k)


def _label(f: Flattener, x: Variable, labels: Mapping[int, int]) -> Term:
    labels = {value: label for value, label in labels.items() if label and value in x.domain}
    if not labels:
        return 0
    if x.domain.size == 1:
        return labels[x.domain.min]
    if len(labels) >= x.domain.size - 1 and (line := _line(x, labels)):
        return line
    if len(set(labels.values())) == 1:
        [label] = set(labels.values())
        taken = Call("eq", x, *labels) if len(labels) == 1 else Call("in", x, Call("set", *labels))
        return Call("mul", label, taken)
    return _function(f, [x], {(value,): label for value, label in labels.items()}, 0)


def _line(x: Variable, labels: Mapping[int, int]) -> Term | None:
    """The labels as a·x + b, if they are that."""
    first, last = x.domain.min, x.domain.max
    slope = (labels.get(last, 0) - labels.get(first, 0)) // (last - first)
    intercept = labels.get(first, 0) - slope * first
    if any(labels.get(value, 0) != slope * value + intercept for value in x.domain):
        return None
    return Call("add", Call("mul", slope, x), intercept)


def _function(f: Flattener, xs: list[Variable], rows: Mapping[tuple[int, ...], int], default: int) -> Term:
    """A term that equals rows[t] where the variables are t, and `default` on every other tuple."""
    if prod([x.domain.size for x in xs]) <= max(LISTED_TUPLES, 2 * len(rows)):
        return _listed(f, xs, {t: rows.get(t, default) for t in product(*[x.domain for x in xs])})
    return Call("add", default, *[Call("mul", number - default, _takes(xs, t)) for t, number in rows.items()])


def _takes(xs: list[Variable], values: tuple[int, ...]) -> Term:
    return Call("and", *[Call("eq", x, value) for x, value in zip(xs, values)])


def _listed(f: Flattener, xs: list[Variable], rows: Mapping[tuple[int, ...], int]) -> Variable:
    """A variable that equals rows[t] where the variables are t. Every other tuple is forbidden."""
    result = f.b.new(Domain.of(rows.values()), len(rows))
    f.relations.post_table(
        [*xs, result], Table.of(len(xs) + 1, [(*t, number) for t, number in rows.items()]), True, defines=True
    )
    return result


def _cost_range(f: Flattener, k: c.CostRange) -> Iterator[c.Constraint]:
    """Each cost is cut down to `high`, which is then enough to break the constraint."""
    costs: list[Term] = []

    def counter(prices: Sequence[int]) -> Variable:
        x = f.b.between(0, len(prices) - 1)
        costs.append(_label(f, x, {count: min(price, k.high) for count, price in enumerate(prices)}))
        return x

    function: Any
    for function in k.functions:
        if type(function) is c.CostFunction:
            xs, default = f.variables(function.terms), min(function.table.default, k.high)
            rows = {t: min(cost, k.high) for t, cost in function.table.rows()}
            costs.append(_listed(f, xs, rows) if default == k.high else _function(f, xs, rows, default))
        elif isinstance(function, c.SoftGlobal):
            yield from with_counters(function, k.high, counter)
        else:
            yield function
    yield c.Sum(tuple(costs), (1,) * len(costs), c.Condition("lt", k.high))
    yield c.Sum(tuple(costs), (1,) * len(costs), c.Condition("ge", k.low))
