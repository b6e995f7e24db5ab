"""Constraints that compare the terms of a list."""

from collections import Counter

from xcspsolve.model import constraints as c
from xcspsolve.model.domain import Domain
from xcspsolve.model.expression import Call, Variable
from xcspsolve.translate.builder import Builder, indexes
from xcspsolve.translate.flatten import Flattener

# Matching keeps a bit per variable and value.
MATCHING_CELLS = 1 << 26


def all_different(f: Flattener, k: c.AllDifferent) -> None:
    occurrences = Counter(f.variables(k.terms))
    for x, count in occurrences.items():
        if count > 1:
            f.b.restrict(x, k.excepted)
    post_all_different(f.b, list(occurrences), k.excepted)


def post_all_different(b: Builder, xs: list[Variable], excepted: Domain) -> None:
    from xcspsolve.propagators.all_different import Elimination, HallIntervals, Matching

    if len(xs) < 2:
        return
    scope, domains = indexes(xs), [x.domain for x in xs]
    b.post(Elimination(b.store, scope, excepted))
    values = Domain([pair for domain in set(domains) for pair in domain.ranges]).size
    if all(map(b.is_enumerated, xs)) and len(xs) * values <= MATCHING_CELLS:
        b.post(Matching(b.store, scope, domains, excepted, b.encoding.reformulate))
    elif not excepted.size:
        b.post(HallIntervals(b.store, scope, b.encoding.reformulate))


def instantiation(f: Flattener, k: c.Instantiation) -> None:
    for term, value in zip(k.terms, k.values):
        f.require(Call("eq", term, value))
