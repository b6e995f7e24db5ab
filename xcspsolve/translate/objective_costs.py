"""The cost network of an ordinary instance whose constraints, and the terms of whose sum, are all on a few variables.

Each constraint becomes a table that forbids what it does, and each term a table of costs. The network's cost is the
objective to be minimised, or its negation, less a constant.
"""

from array import array
from collections.abc import Sequence
from itertools import product
from math import prod
from typing import TYPE_CHECKING

from xcspsolve import limits
from xcspsolve.model import constraints as c
from xcspsolve.model.costs import Weights
from xcspsolve.model.domain import Domain
from xcspsolve.model.expression import Call, Parameter, Term, substitute, subterms, variables_of
from xcspsolve.model.expression_value import function_of
from xcspsolve.model.instance import Instance
from xcspsolve.runtime.budget import Budget

if TYPE_CHECKING:
    from xcspsolve.costs.cost_network import CostNetwork

# The most values of a variable, tuples of one table, and tuples in all.
VALUES, TABLE_CELLS, CELLS = 256, 1 << 16, 1 << 23
# Python evaluates a term that is no comparison, and takes as long for a tuple as compiled code does for this many.
EVALUATED = 50
_COMPARISONS = frozenset(("lt", "le", "ge", "gt", "eq", "ne", "and", "or", "not", "in", "notin", "imp", "iff", "xor"))


def _is_condition(term: Term) -> bool:
    return (
        type(term) is Call and term.op in _COMPARISONS and (term.op not in ("and", "or", "xor") or len(term.args) > 1)
    )


def cells_as_costs(instance: Instance, domains: Sequence[Domain]) -> int | None:
    """How large its cost network would be, on these domains. None if it has none, or that is too large."""
    objective = instance.objective
    if objective is None or objective.kind != "sum" or len(objective.terms) < 2:
        return None
    if any(type(k) not in (c.Intension, c.Extension, c.Membership) for k in instance.constraints):
        return None
    if any(type(a) is not int for a in objective.coefficients) or max([d.size for d in domains]) > VALUES:
        return None
    if any(type(part) is Call and part.op in ("div", "mod", "pow") for part in subterms(objective.terms)):
        return None
    total = 0
    for part in (*objective.terms, *instance.constraints):
        is_term = not isinstance(part, tuple)
        scope = variables_of([part]) if is_term else c.scope_of(part)  # type: ignore[list-item, arg-type]
        cells = prod([domains[x.index].size for x in scope])
        is_compiled = _is_condition(part) if is_term else _is_plain(part, len(scope))  # type: ignore[arg-type]
        total += cells if is_compiled else EVALUATED * cells
        if cells > (TABLE_CELLS if is_compiled else TABLE_CELLS >> 4) or total > CELLS:
            return None
    return total


def _is_plain(k: c.Constraint, arity: int) -> bool:
    return type(k) is c.Intension or (type(k) is c.Extension and k.terms == c.scope_of(k) and arity > 0)


def costs_of(instance: Instance, budget: Budget) -> "tuple[Instance, CostNetwork, int]":
    """The weighted instance of its constraints, the network with the objective's costs too, and the constant."""
    from xcspsolve.translate.costs import Translator
    from xcspsolve.translate.intension import abstract

    objective = instance.objective
    assert objective is not None
    constant, most = 0, 0
    conditions: list[tuple[c.Intension, int]] = []
    tables: list[tuple[tuple[int, ...], list[int]]] = []
    for term, coefficient in zip(objective.terms, objective.coefficients):
        assert isinstance(coefficient, int)
        a = coefficient if objective.minimise else -coefficient
        scope = sorted(variables_of([term]), key=lambda x: x.index)
        if _is_condition(term) and scope:
            # It costs |a| when the better of its two values is not the one it has.
            arguments: list[Term] = []
            wanted = abstract(Call("not", term) if a > 0 else term, arguments)
            conditions.append((c.Intension(wanted, tuple(arguments)), abs(a)))
            constant, most = constant + min(a, 0), most + abs(a)
        else:
            places: dict[Term, Term] = {x: Parameter(i) for i, x in enumerate(scope)}
            arguments = []
            value_of = function_of(substitute(abstract(term, arguments), [places.get(x, x) for x in arguments]))
            costs = [a * value_of(t) for t in product(*[x.domain for x in scope])]
            least = min(costs)
            tables.append((tuple([x.index for x in scope]), [cost - least for cost in costs]))
            constant, most = constant + least, most + max(costs) - least
        budget.check()
    limits.require(most + 1, limits.COST, "the sum of the objective's costs")
    hard = instance._replace(objective=None, weights=Weights(most + 1, 0, most + 1))
    translator = Translator(hard, budget)
    for condition, cost in conditions:
        variables = tuple(sorted([x.index for x in c.scope_of(condition)]))
        translator.network.add(variables, translator.tabulate(condition, variables, cost))
        budget.check()
    for variables, costs in tables:
        if variables:
            translator.network.add(variables, array("q", costs))
    return hard, translator.network, constant
