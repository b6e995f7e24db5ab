"""The cost network of an ordinary instance whose constraints, and the terms of whose sum, are all on a few variables.

Each constraint becomes a table that forbids what it does, and each term a table of costs. A cost variable, which is a
term of the sum and a column of one table and nothing else, is left out: its column gives the costs of that table. The
network's cost is the objective to be minimised, or its negation, less a constant.
"""

from array import array
from collections import Counter
from collections.abc import Sequence
from itertools import product
from math import prod
from typing import TYPE_CHECKING, Any

from xcspsolve import limits
from xcspsolve.model import constraints as c
from xcspsolve.model.costs import Weights
from xcspsolve.model.domain import Domain
from xcspsolve.model.expression import Call, Parameter, Term, Variable, substitute, variables_of
from xcspsolve.model.expression_value import function_of
from xcspsolve.model.instance import Instance
from xcspsolve.runtime.budget import Budget
from xcspsolve.translate.intension import abstract
from xcspsolve.translate.normal import is_total

if TYPE_CHECKING:
    from xcspsolve.costs.cost_network import CostNetwork

# The most values of a variable, tuples of one table, and tuples in all.
VALUES, TABLE_CELLS, CELLS = 256, 1 << 16, 1 << 24
# Python takes as long for a tuple as compiled code does for this many.
EVALUATED = 30
_CONDITIONS = frozenset(("lt", "le", "ge", "gt", "eq", "ne", "and", "or", "not", "in", "notin", "imp", "iff", "xor"))


def _is_condition(term: Term) -> bool:
    return type(term) is Call and term.op in _CONDITIONS and bool(variables_of([term]))


def _is_plain_table(k: c.Constraint) -> bool:
    return type(k) is c.Extension and len(k.terms) > 0 and k.terms == c.scope_of(k)


def _cost_variables(instance: Instance) -> dict[int, Variable]:
    """By the position of its table."""
    assert instance.objective is not None
    uses = Counter([x for term in instance.objective.terms for x in variables_of([term])])
    uses.update([x for k in instance.constraints for x in c.scope_of(k)])
    lone = {x for x in instance.objective.terms if type(x) is Variable and uses[x] == 2}
    found = {}
    for position, k in enumerate(instance.constraints):
        if type(k) is c.Extension and _is_plain_table(k) and k.supports and not k.table.starred and len(k.terms) > 1:
            if candidates := [x for x in c.scope_of(k) if x in lone]:
                found[position] = max(candidates, key=lambda x: x.domain.size)
    return found


def cells_as_costs(instance: Instance, domains: Sequence[Domain]) -> int | None:
    """How large its cost network would be, on these domains. None if it has none, or that is too large."""
    objective = instance.objective
    if objective is None or objective.kind != "sum" or len(objective.terms) < 2:
        return None
    if any(type(k) not in (c.Intension, c.Extension, c.Membership) for k in instance.constraints):
        return None
    if any(type(a) is not int for a in objective.coefficients):
        return None
    if not all(is_total(term, set()) for term in objective.terms):
        return None
    priced, sizes = _cost_variables(instance), [domain.size for domain in domains]
    for x in priced.values():
        sizes[x.index] = 1
    tables = [(variables_of([term]), _is_condition(term), TABLE_CELLS) for term in objective.terms]
    for position, k in enumerate(instance.constraints):
        is_compiled = type(k) is c.Intension or _is_plain_table(k)
        # The evaluator fills only small tables.
        tables.append((c.scope_of(k), is_compiled and position not in priced, TABLE_CELLS if is_compiled else 1 << 12))
    total = 0
    for scope, is_compiled, most in tables:
        cells = prod([sizes[x.index] for x in scope])
        total += cells if is_compiled else EVALUATED * cells
        if cells > most:
            return None
    return total if total <= CELLS and max(sizes) <= VALUES else None


class ObjectiveCosts:
    """`hard` is the weighted instance of the constraints alone, in which each cost variable has a single value."""

    def __init__(self, instance: Instance, budget: Budget) -> None:
        objective = instance.objective
        assert objective is not None
        self.constant, self._most = 0, 0
        self._conditions: list[tuple[c.Intension, int]] = []
        # A cost of None forbids its tuple.
        self._tables: list[tuple[list[Variable], list[int | None]]] = []
        # Each cost variable, the other variables of its table, and its best value for each of their tuples.
        self._recoveries: list[tuple[Variable, list[Variable], dict[tuple, int]]] = []
        priced = _cost_variables(instance)
        table_of = {x: instance.constraints[position] for position, x in priced.items()}
        coefficient: Any
        for term, coefficient in zip(objective.terms, objective.coefficients):
            a = coefficient if objective.minimise else -coefficient
            if type(term) is Variable and term in table_of:
                self._add_column(term, a, table_of[term])
            elif _is_condition(term):
                self._add_condition(term, a)
            else:
                self._add_expression(term, a)
            budget.check()
        limits.require(self._most + 1, limits.COST, "the sum of the objective's costs")
        variables = [Variable(x.index, x.name, Domain.of([0])) if x in table_of else x for x in instance.variables]
        others = instance.with_constraints([p for p in range(len(instance.constraints)) if p not in priced])
        weights = Weights(self._most + 1, 0, self._most + 1)
        self.hard = others._replace(variables=tuple(variables), objective=None, weights=weights)
        self.network = self._network(budget)

    def _add_condition(self, term: Term, a: int) -> None:
        """It costs |a| when it does not have the better of its two values."""
        arguments: list[Term] = []
        wanted = abstract(Call("not", term) if a > 0 else term, arguments)
        self._conditions.append((c.Intension(wanted, tuple(arguments)), abs(a)))
        self.constant, self._most = self.constant + min(a, 0), self._most + abs(a)

    def _add_expression(self, term: Term, a: int) -> None:
        scope = sorted(variables_of([term]), key=lambda x: x.index)
        places: dict[Term, Term] = {x: Parameter(i) for i, x in enumerate(scope)}
        leaves: list[Term] = []
        value_of = function_of(substitute(abstract(term, leaves), [places.get(leaf, leaf) for leaf in leaves]))
        self._add_table(scope, [a * value_of(t) for t in product(*[x.domain for x in scope])])

    def _add_column(self, x: Variable, a: int, k: Any) -> None:
        scope = sorted([y for y in k.terms if y is not x], key=lambda y: y.index)
        columns, own = [k.terms.index(y) for y in scope], k.terms.index(x)
        allowed = {value for value in k.table.column(own) if value in x.domain}
        best: dict[tuple, int] = {}
        for row in k.table:
            t = tuple([row[column] for column in columns])
            if row[own] in allowed and (t not in best or a * row[own] < a * best[t]):
                best[t] = row[own]
        self._recoveries.append((x, scope, best))
        self._add_table(scope, [a * best[t] if t in best else None for t in product(*[y.domain for y in scope])])

    def _add_table(self, scope: list[Variable], costs: list[int | None]) -> None:
        finite = [cost for cost in costs if cost is not None] or [0]
        least = min(finite)
        self._tables.append((scope, [None if cost is None else cost - least for cost in costs]))
        self.constant, self._most = self.constant + least, self._most + max(finite) - least

    def _network(self, budget: Budget) -> "CostNetwork":
        from xcspsolve.translate.costs import Translator

        translator = Translator(self.hard, budget)
        network = translator.network
        for condition, cost in self._conditions:
            scope = tuple(sorted([x.index for x in c.scope_of(condition)]))
            network.add(scope, translator.tabulate(condition, scope, cost))
            budget.check()
        for variables, costs in self._tables:
            if variables:
                table = array("q", [network.k if cost is None else cost for cost in costs])
                network.add(tuple([x.index for x in variables]), table)
        return network

    def completed(self, values: Sequence[int]) -> list[int]:
        """A solution of the instance, from one of `hard` that the network allows."""
        whole = list(values)
        for x, scope, best in self._recoveries:
            whole[x.index] = best[tuple([values[y.index] for y in scope])]
        return whole

    def shortened(self, values: Sequence[int]) -> list[int]:
        """The other way."""
        short = list(values)
        for x, _, _ in self._recoveries:
            short[x.index] = 0
        return short
