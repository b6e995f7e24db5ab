"""From a weighted instance to its cost network, and back."""

import warnings
from array import array
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import product
from typing import Any

from xcspsolve import limits
from xcspsolve.errors import LimitError, UnsupportedError, UsageError
from xcspsolve.model.constraints import Constraint, CostFunction, Extension, Intension, SoftAllDifferent, scope_of
from xcspsolve.model.costs import INFINITE, CostTable, Weights
from xcspsolve.model.evaluator import Evaluator
from xcspsolve.model.expression import Variable
from xcspsolve.model.instance import Instance
from xcspsolve.network.budget import Budget
from xcspsolve.weighted.network import dense_costs
from xcspsolve.weighted.network.cost_network import CostNetwork, Scope, WideFunction
from xcspsolve.weighted.network.dense_costs import Costs

# A function with more tuples stays wide. The evaluator is slower than compiled code, so it tabulates less.
DENSE_CELLS = 1 << 22
EVALUATED_CELLS = 1 << 12
# In these, whatever is not a table of costs is a keyword function.
KEYWORD_FORMATS = ("WCSP", "CFN")


def finite_k(instance: Instance) -> int:
    """The instance's k, or if that is past the limit, a lower one that forbids the same assignments."""
    weights = instance.weights
    assert weights is not None
    if weights.k <= limits.COST:
        return weights.k
    total = 1 + weights.constant * (weights.constant < weights.k)
    for f in instance.constraints:
        costs: Sequence[int] = (f.table.default, *f.table.costs()) if type(f) is CostFunction else (weights.violation,)
        costs = range(0, f.cost * len(f.terms) ** 2 + 1, f.cost or 1) if type(f) is SoftAllDifferent else costs
        total += max([cost for cost in costs if cost < weights.k], default=0)
    if total > limits.COST:
        raise LimitError("the allowed costs can add up to more than 2^61, the limit of exact arithmetic")
    return total


class _Translator:
    def __init__(self, instance: Instance, budget: Budget) -> None:
        if instance.weights is None:
            raise UsageError("the instance has no costs: add --max-csp to charge 1 per violated constraint")
        self.instance = instance
        self.budget = budget
        sizes = [x.domain.size for x in instance.variables]
        limits.require(sum(sizes), limits.WEIGHTED_VALUES, "the number of values in a weighted instance")
        self.network = CostNetwork([size or 1 for size in sizes], finite_k(instance))
        self.network.maximise, self.network.offset = instance.weights.maximise, instance.weights.offset
        self.network.decimals = instance.weights.decimals
        self.violation = min(instance.weights.violation, self.network.k)
        self.network.own(())[0] = min(instance.weights.constant if all(sizes) else INFINITE, self.network.k)
        self.values = {domain: array("q", domain) for domain in {x.domain for x in instance.variables}}
        self.shared: dict[tuple, Costs] = {}
        self.evaluator = Evaluator()
        self.assignment = [0] * len(sizes)
        self.cells = 0
        for constraint in instance.constraints if all(sizes) else ():
            self.add(constraint)
            budget.check()

    def add(self, f: Constraint) -> None:
        variables = sorted(scope_of(f), key=lambda x: x.index)
        scope = tuple([x.index for x in variables])
        cells = self.network.cells(scope)
        plain = isinstance(f, CostFunction | Extension) and len(f.terms) == len(scope) > 0
        plain = plain and all(type(term) is Variable for term in f[0])  # type: ignore[union-attr]
        compiled = plain or (type(f) is Intension and scope and max([x.domain.size for x in variables]) < 1 << 17)
        keyword = self.instance.format in KEYWORD_FORMATS and type(f) is not CostFunction
        if len(scope) > 1 and (keyword or cells > (DENSE_CELLS if compiled else EVALUATED_CELLS)):
            self.network.wide.append(self.wide(f, variables, plain))
            return
        if not compiled:
            cost = self.wide(f, variables, False).cost
            self.network.add(scope, array("q", map(cost, product(*[range(x.domain.size) for x in variables]))))
            return
        terms: Any = f.arguments if type(f) is Intension else f[0]
        places = [(scope.index(term.index), term.domain) if type(term) is Variable else term for term in terms]
        key = f[0] if type(f) is Intension else f[1:], *places
        if key not in self.shared:
            self.cells += cells
            limits.require(self.cells, limits.COST_CELLS, "the number of tuples in the cost tables")
            self.shared[key] = self.tabulate(f, scope)
        self.network.add(scope, self.shared[key])

    @cached_property
    def relations(self) -> Any:
        from xcspsolve.translate.builder import Builder, Encoding
        from xcspsolve.translate.relations import Relations

        builder = Builder(self.instance._replace(variables=()), Encoding(reformulate=False), self.budget)
        for x in self.instance.variables:
            builder.new(x.domain, x.domain.size)
        return Relations(builder)

    def tabulate(self, f: Any, scope: Scope) -> Costs:
        k = self.network.k
        if type(f) is CostFunction:
            table = dense_costs.filled(min(f.table.default, k), self.network.cells(scope))
            strides = self.network.strides(scope)
            terms: Any = f.terms
            steps = array("q", [strides[x.index] for x in terms])
            dense_costs.scatter(table, f.table.data, [self.values[x.domain] for x in terms], steps, k)
            return table
        from xcspsolve.network.relation import Bitmap
        from xcspsolve.network.rows import TableRows

        if type(f) is Intension:
            relation = self.relations.predicate(f.predicate, f.arguments, list(scope))
        else:
            positions = tuple([scope.index(x.index) for x in f.terms])
            relation = Bitmap.of(TableRows(self.relations.b.store, list(scope), f.table, positions), f.supports)
        table = dense_costs.filled(0, self.network.cells(scope))
        dense_costs.penalise(table, relation, self.violation)
        return table

    def wide(self, f: Any, variables: list[Variable], plain: bool) -> WideFunction:
        scope = tuple([x.index for x in variables])
        k, violation, evaluator, assignment = self.network.k, self.violation, self.evaluator, self.assignment
        constraint = None if type(f) is CostFunction else f
        if plain and not (type(f) is Extension and f.table.starred):
            if type(f) is CostFunction:
                rows, default = list(f.table.rows()), min(f.table.default, k)
            else:
                rows, default = [(t, violation * (not f.supports)) for t in f.table], violation * f.supports
            places = [(f.terms.index(x), {v: a for a, v in enumerate(x.domain)}) for x in variables]
            listed = {tuple([ranks.get(t[i], -1) for i, ranks in places]): min(cost, k) for t, cost in rows}
            listed = {t: cost for t, cost in listed.items() if -1 not in t}
            return WideFunction(scope, lambda t: listed.get(t, default), listed, default, constraint)
        values = [self.values[x.domain] for x in variables]

        def cost(t: tuple[int, ...]) -> int:
            for x, domain, a in zip(scope, values, t):
                assignment[x] = domain[a]
            return min(evaluator.charge(f, assignment, violation), k)

        return WideFunction(scope, cost, constraint=constraint)


def network_of(instance: Instance, budget: Budget | None = None) -> CostNetwork:
    """Variables keep their order, and a value's number is its rank in its domain."""
    return _Translator(instance, budget or Budget()).network


def instance_of(network: CostNetwork, variables: Sequence[Variable], keywords: bool = False) -> Instance:
    """Functions that cost nothing are left out. With `keywords`, a wide constraint is kept as it is."""
    values = [list(x.domain) or [0] for x in variables]

    def function(scope: Scope, rows: Iterable[tuple[Sequence[int], int]], default: int) -> CostFunction:
        named = (([values[x][a] for x, a in zip(scope, t)], cost) for t, cost in rows if cost != default)
        return CostFunction(tuple([variables[x] for x in scope]), CostTable.of(len(scope), named, default))

    functions: list[Constraint] = []
    for scope, table in network.functions.items():
        if scope and not dense_costs.is_zero(table):
            rows = zip(product(*[range(network.sizes[x]) for x in scope]), table)
            functions.append(function(scope, rows, max((0, network.k), key=table.count)))
    for f in network.wide:
        if keywords and (kept := f.constraint) is not None:
            functions.append(
                kept._replace(cost=min(kept.cost * network.scale, network.k))
                if type(kept) is SoftAllDifferent
                else kept
            )
            continue
        if f.listed is None:
            raise UnsupportedError(f"a constraint on {len(f.scope)} variables has too many tuples to write as a table")
        functions.append(function(f.scope, f.listed.items(), f.default))
    if network.proven * network.scale > network.constant:
        warnings.warn(
            "the costs are too large to scale, so the network's constant is weaker than the bound", stacklevel=2
        )
    weights = Weights(
        network.k, network.constant, network.k, network.maximise, network.offset * network.scale, network.decimals
    )
    return Instance(tuple(variables), tuple(functions), format="WCSP", weights=weights)


def restated(network: CostNetwork, source: Instance) -> Instance:
    """The instance that the network came from, with the network's functions."""
    keywords = source.format in KEYWORD_FORMATS
    plain = instance_of(network, source.variables, keywords)
    form = source.format if keywords else plain.format
    return source._replace(constraints=plain.constraints, format=form, weights=plain.weights, lines=(), labels=())
