"""From a weighted instance to its cost network, and back."""

import warnings
from array import array
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import product
from math import prod
from typing import Any

from xcspsolve import limits
from xcspsolve.costs import dense_costs
from xcspsolve.costs.cost_network import CostNetwork, Scope, WideFunction
from xcspsolve.costs.dense_costs import Costs
from xcspsolve.errors import LimitError, UnsupportedError, UsageError
from xcspsolve.model.constraints import Constraint, CostFunction, Extension, Intension, SoftGlobal, scope_of
from xcspsolve.model.costs import INFINITE, CostTable, Weights
from xcspsolve.model.domain import Domain
from xcspsolve.model.evaluator import Evaluator
from xcspsolve.model.expression import Variable
from xcspsolve.model.instance import Instance
from xcspsolve.model.soft_globals import largest_allowed_cost, repriced
from xcspsolve.runtime.budget import Budget
from xcspsolve.translate.table_layouts import Layouts

# A function with more tuples stays wide. The evaluator is slower than compiled code, so it tabulates less.
DENSE_CELLS = 1 << 22
EVALUATED_CELLS = 1 << 12
# In these, whatever is not a table of costs is a keyword function.
KEYWORD_FORMATS = ("WCSP", "CFN")


def largest_total(instance: Instance) -> int:
    """The sum of each function's greatest cost below k. No solution costs more."""
    weights = instance.weights
    assert weights is not None
    total = weights.constant if weights.constant < weights.k else 0
    for f in instance.constraints:
        costs: Sequence[int] = (weights.violation,)
        if type(f) is CostFunction:
            costs = (f.table.default, *f.table.costs())
        elif isinstance(f, SoftGlobal):
            costs = (largest_allowed_cost(f, weights.k),)
        total += max([cost for cost in costs if cost < weights.k], default=0)
    return total


def finite_k(instance: Instance) -> int:
    """The instance's k, or if that is past the limit, a lower one that forbids the same assignments."""
    assert instance.weights is not None
    k = instance.weights.k if instance.weights.k <= limits.COST else largest_total(instance) + 1
    if k > limits.COST:
        raise LimitError("the allowed costs can add up to more than 2^61, the limit of exact arithmetic")
    return k


def _is_plain_table(f: Constraint, scope: Scope) -> bool:
    """Whether it is a table on distinct variables."""
    return isinstance(f, CostFunction | Extension) and 0 < len(scope) == len(f.terms) and _are_variables(f.terms)


def _are_variables(terms: Iterable[object]) -> bool:
    return all(type(term) is Variable for term in terms)


class Translator:
    """Checks the sizes of all the tables before it fills the first."""

    def __init__(self, instance: Instance, budget: Budget) -> None:
        if instance.weights is None:
            raise UsageError("the instance has no costs: add --max-csp to charge 1 per violated constraint")
        self.instance = instance
        self.budget = budget
        sizes = [x.domain.size for x in instance.variables]
        limits.require(sum(sizes), limits.WEIGHTED_VALUES, "the number of values in a weighted instance")
        constraints = instance.constraints if all(sizes) else ()
        self.sizes = sizes
        numbers: dict[Domain, int] = {}
        domain_numbers = [numbers.setdefault(x.domain, len(numbers)) for x in instance.variables]
        distinct = [array("q", domain) for domain in numbers]
        self.values = [distinct[number] for number in domain_numbers]
        self.layouts = Layouts(self.values)
        # The cells of each table that compiled code is to fill, by a key that is equal for equal tables.
        self.planned: dict[tuple, int] = {}
        places = [self.place(f) for f in constraints]
        limits.require(sum(self.planned.values()), limits.COST_CELLS, "the number of tuples in the cost tables")
        self.network = CostNetwork([size or 1 for size in sizes], finite_k(instance))
        self.network.maximise, self.network.offset = instance.weights.maximise, instance.weights.offset
        self.network.decimals = instance.weights.decimals
        self.violation = min(instance.weights.violation, self.network.k)
        self.network.own(())[0] = min(instance.weights.constant if all(sizes) else INFINITE, self.network.k)
        self.shared: dict[tuple, Costs] = {}
        self.evaluator = Evaluator()
        self.assignment = [0] * len(sizes)
        for f, (scope, key) in zip(constraints, places):
            self.add(f, scope, key)
            budget.check()

    def cells(self, scope: Scope) -> int:
        return prod(map(self.sizes.__getitem__, scope))

    def place(self, f: Any) -> tuple[Scope, tuple | None]:
        """The scope, and the key of its table if that is now `planned`."""
        key: tuple
        if (type(f) is CostFunction or type(f) is Extension) and (found := self.layouts.of(f.terms)):
            scope, layout = found
            if len(scope) == 1 or layout.cells <= DENSE_CELLS:
                self.planned[key := (layout, *f[1:])] = layout.cells
                return scope, key
        scope = tuple(sorted([x.index for x in scope_of(f)]))
        if type(f) is not Intension or not scope or max([self.sizes[x] for x in scope]) >= 1 << 17:
            return scope, None
        if len(scope) > 1 and self.cells(scope) > DENSE_CELLS:
            return scope, None
        places = [(scope.index(term.index), term.domain) if type(term) is Variable else term for term in f.arguments]
        self.planned[key := (f.predicate, *places)] = self.cells(scope)
        return scope, key

    def add(self, f: Constraint, scope: Scope, key: tuple | None) -> None:
        if key is not None:
            if (table := self.shared.get(key)) is None:
                if type(f) is CostFunction:
                    table = self.shared[key] = key[0].dense(f.table, self.network.k)
                else:
                    table = self.shared[key] = self.tabulate(f, scope, self.violation)
            self.network.add_unchecked(scope, table)
            return
        function = self.wide(f, scope)
        keyword = self.instance.format in KEYWORD_FORMATS and type(f) is not CostFunction
        if len(scope) > 1 and (keyword or self.cells(scope) > EVALUATED_CELLS):
            self.network.wide.append(function)
        else:
            self.network.add(scope, array("q", map(function.cost, product(*[range(self.sizes[x]) for x in scope]))))

    @cached_property
    def predicates(self) -> Any:
        """On a store in which every variable is enumerated."""
        from xcspsolve.engine.store import Store
        from xcspsolve.translate.program import Predicates

        store = Store(self.budget)
        for x in self.instance.variables:
            store.add_enumerated(x.domain)
        return Predicates(store)

    def tabulate(self, f: Any, scope: Scope, violation: int) -> Costs:
        """A predicate or a table of allowed tuples, as costs."""
        from xcspsolve.engine.relation import Bitmap
        from xcspsolve.engine.rows import TableRows

        if type(f) is Intension:
            relation = self.predicates.of(f.predicate, f.arguments, list(scope))
        else:
            positions = tuple([scope.index(x.index) for x in f.terms])
            relation = Bitmap.of(TableRows(self.predicates.store, list(scope), f.table, positions), f.supports)
        table = dense_costs.filled(0, self.network.cells(scope))
        dense_costs.penalise(table, relation, violation)
        return table

    def wide(self, f: Any, scope: Scope) -> WideFunction:
        variables = [self.instance.variables[x] for x in scope]
        k, violation, evaluator, assignment = self.network.k, self.violation, self.evaluator, self.assignment
        constraint = None if type(f) is CostFunction else f
        if _is_plain_table(f, scope) and not (type(f) is Extension and f.table.starred):
            if type(f) is CostFunction:
                rows, default = list(f.table.rows()), min(f.table.default, k)
            else:
                rows, default = [(t, violation * (not f.supports)) for t in f.table], violation * f.supports
            places = [(f.terms.index(x), {v: a for a, v in enumerate(x.domain)}) for x in variables]
            listed = {tuple([ranks.get(t[i], -1) for i, ranks in places]): min(cost, k) for t, cost in rows}
            listed = {t: cost for t, cost in listed.items() if -1 not in t}
            return WideFunction(scope, lambda t: listed.get(t, default), listed, default, constraint)
        values = [self.values[x.index] for x in variables]

        def cost(t: tuple[int, ...]) -> int:
            for x, domain, a in zip(scope, values, t):
                assignment[x] = domain[a]
            return min(evaluator.charge(f, assignment, violation), k)

        return WideFunction(scope, cost, constraint=constraint)


def network_of(instance: Instance, budget: Budget | None = None) -> CostNetwork:
    """Variables keep their order, and a value's number is its rank in its domain."""
    return Translator(instance, budget or Budget()).network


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
            if isinstance(kept, SoftGlobal):
                kept = repriced(kept, lambda cost: min(cost * network.scale, network.k))
            functions.append(kept)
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
