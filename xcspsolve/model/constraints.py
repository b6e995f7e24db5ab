"""One immutable record per kind of constraint. `evaluator.py` gives each its meaning."""

from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

from xcspsolve.model.domain import Domain
from xcspsolve.model.expression import Call, Term, Variable, variables_of
from xcspsolve.model.table import Table

Terms: TypeAlias = tuple[Term, ...]


class Condition(NamedTuple):
    """`op` is lt, le, ge, gt, eq or ne with a term, or in or notin with a set."""

    op: str
    operand: Term | Domain


class Intension(NamedTuple):
    """The predicate's leaves are constants and parameters; the arguments are constants and variables."""

    predicate: Term
    arguments: Terms


class Extension(NamedTuple):
    terms: Terms
    table: Table
    supports: bool


class Membership(NamedTuple):
    """A unary extension constraint."""

    term: Term
    condition: Condition


class AllDifferent(NamedTuple):
    terms: Terms
    excepted: Domain = Domain()


class Sum(NamedTuple):
    terms: Terms
    coefficients: Terms
    condition: Condition


class Element(NamedTuple):
    """With no index, some term must meet the condition. `rank` is any, first or last."""

    terms: Terms
    position: Term | None
    condition: Condition
    start: int = 0
    rank: str = "any"


class Cumulative(NamedTuple):
    origins: Terms
    lengths: Terms
    heights: Terms
    condition: Condition
    ends: Terms = ()


class Instantiation(NamedTuple):
    terms: Terms
    values: Terms


Constraint: TypeAlias = Intension | Extension | Membership | AllDifferent | Sum | Element | Cumulative | Instantiation

_TAGS = {"Membership": "extension"}


def kind_of(constraint: Constraint) -> str:
    """The constraint's XCSP3 name."""
    name = type(constraint).__name__
    return _TAGS.get(name) or name[0].lower() + name[1:]


def terms_of(record: tuple) -> Iterator[Variable | Call]:
    """The terms of a constraint or an objective that are not constants."""
    for field in record:
        if isinstance(field, tuple):
            yield from terms_of(field)
        elif isinstance(field, Variable | Call):
            yield field


def scope_of(record: tuple) -> tuple[Variable, ...]:
    """The distinct variables of a constraint or an objective, in order of appearance."""
    if type(record) is Intension:
        return tuple({term: None for term in record.arguments if type(term) is Variable})
    return variables_of(terms_of(record))
