"""Constraints that compare the terms of a list."""

from collections import Counter
from itertools import combinations, pairwise

from xcspsolve.model import constraints as c
from xcspsolve.model.domain import Domain
from xcspsolve.model.expression import Call, Variable
from xcspsolve.translate.builder import Builder, indexes
from xcspsolve.translate.flatten import Flattener
from xcspsolve.translate.functions import union_of

# Propagators on value sets keep a bit per variable and value.
VALUE_SET_CELLS = 1 << 26


def fit_value_sets(b: Builder, xs: list[Variable]) -> bool:
    return all(map(b.is_enumerated, xs)) and len(xs) * union_of(xs).size <= VALUE_SET_CELLS


def all_different(f: Flattener, k: c.AllDifferent) -> None:
    occurrences = Counter(f.variables(k.terms))
    for x, count in occurrences.items():
        if count > 1:
            f.b.restrict(x, k.excepted)
    post_all_different(f.b, list(occurrences), k.excepted)


def post_all_different(b: Builder, xs: list[Variable], excepted: Domain) -> None:
    from xcspsolve.engine.propagators.all_different import Elimination, HallIntervals, Matching

    if len(xs) < 2:
        return
    scope = indexes(xs)
    b.post(Elimination(b.store, scope, excepted))
    if fit_value_sets(b, xs):
        b.post(Matching(b.store, scope, [x.domain for x in xs], excepted, b.encoding.reformulate))
    elif not excepted.size:
        b.post(HallIntervals(b.store, scope, b.encoding.reformulate))


def instantiation(f: Flattener, k: c.Instantiation) -> None:
    for term, value in zip(k.terms, k.values):
        f.require(Call("eq", term, value))


def clause(f: Flattener, k: c.Clause) -> None:
    f.clause(
        [f.literal(Call("eq", term, sign)) for sign, terms in enumerate((k.negative, k.positive)) for term in terms]
    )


def all_different_list(f: Flattener, k: c.AllDifferentList) -> None:
    from xcspsolve.engine.propagators.vectors import DistinctVectors

    rows = [f.variables(terms) for terms in k.lists]
    for xs, ys in combinations(rows, 2):
        pairs = [(x, y) for x, y in zip(xs, ys) if x is not y]
        if k.excepted:
            excepted = [Call("and", 1, *[Call("eq", x, v) for x, v in zip(xs, row)]) for row in k.excepted]
            f.clause([f.literal(term) for term in [*excepted, *(Call("ne", x, y) for x, y in pairs)]])
        elif pairs:
            f.b.post(DistinctVectors(f.b.store, [x.index for x, _ in pairs], [y.index for _, y in pairs]))
        else:
            f.b.fail()


def all_equal(f: Flattener, k: c.AllEqual) -> None:
    xs = f.variables(k.terms)
    if not k.excepted.size:
        for x, y in pairwise(xs):
            f.require(Call("eq", x, y))
        return
    excepted = [f.member(x, k.excepted) for x in xs]
    for i, j in combinations(range(len(xs)), 2):
        f.clause([excepted[i], excepted[j], f.literal(Call("eq", xs[i], xs[j]))])


def ordered(f: Flattener, k: c.Ordered) -> None:
    for (before, after), length in zip(pairwise(k.terms), k.lengths):
        f.require(Call(k.op, Call("add", before, length), after))


def lex(f: Flattener, k: c.Lex) -> None:
    from xcspsolve.engine.propagators.vectors import Lex

    rows = [f.variables(terms) for terms in k.lists]
    for xs, ys in pairwise(rows if k.op in ("lt", "le") else rows[::-1]):
        pairs = [(x.index, y.index) for x, y in zip(xs, ys) if x is not y]
        strict = k.op in ("lt", "gt")
        if pairs:
            f.b.post(Lex(f.b.store, [x for x, _ in pairs], [y for _, y in pairs], strict))
        elif strict:
            f.b.fail()


def precedence(f: Flattener, k: c.Precedence) -> None:
    from xcspsolve.engine.propagators.vectors import Precedence

    xs = f.variables(k.terms)
    if xs and len(k.values) > 1:
        f.b.post(Precedence(f.b.store, indexes(xs), k.values))
    if k.covered and k.values:
        f.clause([f.literal(Call("eq", x, k.values[-1])) for x in xs])
