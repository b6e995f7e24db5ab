"""Constraints that add or count."""

from xcspsolve.model import constraints as c
from xcspsolve.model.expression import Call, Term
from xcspsolve.translate.flatten import Flattener


def weighted_sum(terms: c.Terms, coefficients: c.Terms) -> Term:
    return Call("add", 0, *[term if a == 1 else Call("mul", a, term) for a, term in zip(coefficients, terms)])


def sum_(f: Flattener, k: c.Sum) -> None:
    f.meet(weighted_sum(k.terms, k.coefficients), k.condition)
