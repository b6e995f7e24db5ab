"""Narrows wide declared domains to the values that tables allow, before any variable is laid out.

Models often declare a price as 0..100000 and then look it up in a list of twenty. Propagation would remove the other
values too, but every bitset and bit matrix on the variable would keep its full width, or it would be only an interval.
Every solution is kept.
"""

from collections.abc import Iterator
from functools import cache
from typing import Any

from xcspsolve.model import constraints as c
from xcspsolve.model.domain import Domain
from xcspsolve.model.expression import Call, Term, Variable
from xcspsolve.model.instance import Instance
from xcspsolve.model.table import Table

# A domain is narrowed if it has more values than this, and would keep no more than this share of them.
WIDE, SHARE = 64, 0.25


def _is_wide(term: object) -> bool:
    return type(term) is Variable and term.domain.size > WIDE


def _listed(instance: Instance) -> Iterator[tuple[Any, Domain]]:
    """Wide variables, each with a set that some constraint keeps it in."""

    @cache
    def column(table: Table, position: int) -> Domain:
        return Domain.of(table.column(position))

    for k in instance.constraints:
        if type(k) is c.Extension and k.supports and not k.table.starred:
            yield from [(x, column(k.table, i)) for i, x in enumerate(k.terms) if _is_wide(x)]
        elif isinstance(k, c.Element | c.ElementMatrix) and k.condition.op == "eq" and _is_wide(k.condition.operand):
            terms = k.terms if isinstance(k, c.Element) else [term for row in k.rows for term in row]
            if len(constants := [term for term in terms if type(term) is int]) == len(terms):
                yield k.condition.operand, Domain.of(constants)


def _replaced(part: Any, done: dict[Term, Term]) -> Any:
    """A term, a constraint or a tuple of such parts, with the variables that `done` has replaced."""
    if type(part) is Call and part not in done:
        done[part] = Call(part.op, *[_replaced(arg, done) for arg in part.args])
    if type(part) is Call or type(part) is Variable:
        return done.get(part, part)
    if isinstance(part, tuple) and not isinstance(part, Domain):
        return tuple.__new__(type(part), [each if type(each) is int else _replaced(each, done) for each in part])
    return part


def narrowed(instance: Instance) -> Instance:
    """With the same solutions, and its constraints in the same order."""
    domains: dict[Variable, Domain] = {}
    for x, values in _listed(instance):
        domains[x] = domains.get(x, x.domain) & values
    done: dict[Term, Term] = {
        x: Variable(x.index, x.name, domain, x.symbolic)
        for x, domain in domains.items()
        if 0 < domain.size <= SHARE * x.domain.size
    }
    if not done:
        return instance
    parts = tuple(instance.variables), tuple(instance.constraints), instance.objective
    variables, constraints, objective = _replaced(parts, done)
    return instance._replace(variables=variables, constraints=constraints, objective=objective)
