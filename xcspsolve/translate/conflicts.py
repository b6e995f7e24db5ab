"""The constraints whose conflicts the failed-value consistencies can enumerate."""

from collections.abc import Iterable
from itertools import combinations
from math import prod

from xcspsolve.engine.relation import Bitmap, Relation, Tuples
from xcspsolve.engine.rows import TableRows
from xcspsolve.model import constraints as c
from xcspsolve.model.expression import Call, Parameter, Variable
from xcspsolve.model.instance import Instance
from xcspsolve.papers.failed_values.compatibility import Compatibility
from xcspsolve.translate.build import Translation
from xcspsolve.translate.program import Predicates

# Smaller relations are tabulated, and a wider allDifferent is left out.
TABULATED_CELLS = 1 << 14
PAIRWISE_ARITY = 100
_DIFFERENT = Call("ne", Parameter(0), Parameter(1))


def _simple_parts(k: c.Constraint) -> Iterable[c.Intension | c.Extension] | None:
    if isinstance(k, c.Intension):
        return [k]
    if isinstance(k, c.Extension | c.AllDifferent) and all(type(term) is Variable for term in k.terms):
        if isinstance(k, c.Extension):
            return [k]
        if not k.excepted.size and len(k.terms) <= PAIRWISE_ARITY:
            return [c.Intension(_DIFFERENT, pair) for pair in combinations(k.terms, 2)]
    return None


def _relation(predicates: Predicates, k: c.Intension | c.Extension, scope: list[int]) -> Relation:
    small = prod([x.domain.size or 1 for x in c.scope_of(k)]) <= TABULATED_CELLS
    if isinstance(k, c.Intension):
        predicate = predicates.of(k.predicate, k.arguments, scope)
        return predicate.tabulate() if small else predicate
    positions = [scope.index(x.index) for x in k.terms if type(x) is Variable]
    rows = TableRows(predicates.store, scope, k.table, positions)
    return Bitmap.of(rows, k.supports) if small else Tuples(rows, k.supports)


def compatibility_of(instance: Instance, translation: Translation) -> tuple[Compatibility, set[int]]:
    """Also returns the variables that get no failed value: those of an objective or of any other constraint."""
    flat, store = translation.flat, translation.network.store
    predicates = Predicates(store)
    excluded = {x.index for x in instance.variables if flat.layout(x.index) < 0}
    excluded.update(x.index for x in c.scope_of(instance.objective or ()))
    shared: dict[tuple, Relation] = {}
    constraints = []
    for constraint in instance.constraints:
        store.budget.check()
        involved = [x.index for x in c.scope_of(constraint)]
        parts = _simple_parts(constraint) if all(flat.layout(x) >= 0 for x in involved) else None
        # Unary tables and predicates are already in the domains. Under FC, a unary global may not be.
        in_domain = type(constraint) is c.Membership and constraint.condition.op in ("in", "notin")
        if parts is None and not (in_domain and type(constraint[0]) is Variable):
            excluded.update(involved)
        for k in parts or ():
            scope = [x.index for x in c.scope_of(k)]
            if len(scope) > 1:
                source, terms = (k.predicate, k.arguments) if isinstance(k, c.Intension) else (k[1:], k.terms)
                places = [(scope.index(x.index), flat.layout(x.index)) if type(x) is Variable else x for x in terms]
                key = source, *places
                if key not in shared:
                    shared[key] = _relation(predicates, k, scope)
                constraints.append((scope, shared[key]))
    return Compatibility(store, constraints, set(range(len(instance.variables))) - excluded), excluded
