"""Constraints that connect a list with an index or a value."""

from xcspsolve.model import constraints as c
from xcspsolve.model.domain import Domain
from xcspsolve.model.expression import Call, Term, Variable
from xcspsolve.model.table import Table
from xcspsolve.translate.builder import indexes
from xcspsolve.translate.flatten import Flattener
from xcspsolve.translate.functions import union_of
from xcspsolve.translate.literal import Literal, negated


def meets(f: Flattener, term: Term, condition: c.Condition) -> Literal | bool:
    op, operand = condition
    if not isinstance(operand, Domain):
        return f.literal(Call(op, term, operand))
    inside = f.member(f.variable(term), operand)
    return inside if op == "in" else negated(inside)


def post_element(f: Flattener, terms: c.Terms, index: Variable, start: int, condition: c.Condition) -> None:
    from xcspsolve.propagators.element import Element

    index = f.b.enumerated(index, Domain.between(start, start + len(terms) - 1))
    constants = [term for term in terms if isinstance(term, int)]
    if len(constants) == len(terms):
        result = f.result(condition, Domain.of(constants))
        f.relations.post_table([index, result], Table.of(2, enumerate(constants, start)), True)
        return
    xs = f.variables(terms)
    result = f.result(condition, union_of(f, xs))
    f.b.post(Element(f.b.store, indexes(xs), index.index, start, result.index))


def element(f: Flattener, k: c.Element) -> None:
    if k.position is None:
        f.clause([meets(f, term, k.condition) for term in k.terms])
        return
    index = f.variable(k.position)
    post_element(f, k.terms, index, k.start, k.condition)
    if k.rank != "any":
        for i, term in enumerate(k.terms, k.start):
            not_passed = f.literal(Call("le" if k.rank == "first" else "ge", index, i))
            f.clause([negated(meets(f, term, k.condition)), not_passed])
