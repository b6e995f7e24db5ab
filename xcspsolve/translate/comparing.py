"""Constraints that compare the terms of a list."""

from collections import Counter
from itertools import combinations, pairwise

from xcspsolve.flat.items import Kind
from xcspsolve.model import constraints as c
from xcspsolve.model.domain import Domain
from xcspsolve.model.expression import Call, Variable
from xcspsolve.translate.builder import Builder
from xcspsolve.translate.flatten import Flattener


def all_different(f: Flattener, k: c.AllDifferent) -> None:
    occurrences = Counter(f.variables(k.terms))
    for x, count in occurrences.items():
        if count > 1:
            f.b.restrict(x, k.excepted)
    post_all_different(f.b, list(occurrences), k.excepted)


def post_all_different(b: Builder, xs: list[Variable], excepted: Domain) -> None:
    if len(xs) > 1:
        b.add(Kind.ALL_DIFFERENT, xs, data=excepted)


def instantiation(f: Flattener, k: c.Instantiation) -> None:
    for term, value in zip(k.terms, k.values):
        f.require(Call("eq", term, value))


def clause(f: Flattener, k: c.Clause) -> None:
    f.clause(
        [f.literal(Call("eq", term, sign)) for sign, terms in enumerate((k.negative, k.positive)) for term in terms]
    )


def all_different_list(f: Flattener, k: c.AllDifferentList) -> None:
    rows = [f.variables(terms) for terms in k.lists]
    for xs, ys in combinations(rows, 2):
        pairs = [(x, y) for x, y in zip(xs, ys) if x is not y]
        if k.excepted:
            excepted = [Call("and", 1, *[Call("eq", x, v) for x, v in zip(xs, row)]) for row in k.excepted]
            f.clause([f.literal(term) for term in [*excepted, *(Call("ne", x, y) for x, y in pairs)]])
        elif pairs:
            f.b.add(Kind.DISTINCT_VECTORS, [x for x, _ in pairs] + [y for _, y in pairs])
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
    rows = [f.variables(terms) for terms in k.lists]
    for xs, ys in pairwise(rows if k.op in ("lt", "le") else rows[::-1]):
        pairs = [(x, y) for x, y in zip(xs, ys) if x is not y]
        strict = k.op in ("lt", "gt")
        if pairs:
            f.b.add(Kind.LEX, [x for x, _ in pairs] + [y for _, y in pairs], [strict])
        elif strict:
            f.b.fail()


def precedence(f: Flattener, k: c.Precedence) -> None:
    xs = f.variables(k.terms)
    if xs and len(k.values) > 1:
        f.b.add(Kind.PRECEDENCE, xs, k.values)
    if k.covered and k.values:
        f.clause([f.literal(Call("eq", x, k.values[-1])) for x in xs])
