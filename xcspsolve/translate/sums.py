"""Linear forms over the network's variables, and the constraints on them."""

from math import gcd
from typing import NamedTuple

from xcspsolve.engine.propagators.equal import Equal
from xcspsolve.engine.propagators.linear import Linear
from xcspsolve.limits import require_magnitude
from xcspsolve.model.domain import Domain
from xcspsolve.model.expression import Variable
from xcspsolve.translate.builder import Builder
from xcspsolve.translate.literal import EQ, GT, LE, NE, Literal, negated


class Comparison(NamedTuple):
    """Σ a·x = k if `equality`, else Σ a·x ≤ k. The coefficients have no common factor, and the first is positive."""

    terms: tuple[tuple[int, Variable], ...]
    equality: bool
    k: int


class Form:
    """Σ a·x + constant."""

    def __init__(self) -> None:
        self.terms: dict[Variable, int] = {}
        self.constant = 0

    def add(self, x: Variable, a: int) -> None:
        self.terms[x] = self.terms.get(x, 0) + a
        if not self.terms[x]:
            del self.terms[x]

    def bounds(self, b: Builder) -> tuple[int, int]:
        low = high = self.constant
        for x, a in self.terms.items():
            least, most = b.bounds(x)
            low += a * (least if a > 0 else most)
            high += a * (most if a > 0 else least)
        return low, high

    def compared(self, b: Builder, op: str) -> tuple[Comparison, bool] | Literal | bool:
        """`self op 0`: a truth value, a literal, or a comparison with the truth that it must have."""
        equality, positive = op in ("eq", "ne"), op != "ne"
        bound = -(op == "lt")
        low, high = self.bounds(b)
        if low > bound or (equality and high < 0):
            return not positive
        if high <= bound and (not equality or low == 0):
            return positive
        k, factor = bound - self.constant, gcd(*self.terms.values())
        if equality and k % factor:
            return not positive
        terms = sorted([(a // factor, x) for x, a in self.terms.items()], key=lambda term: term[1].index)
        k //= factor
        if terms[0][0] < 0:
            terms = [(-a, x) for a, x in terms]
            k, positive = (-k, positive) if equality else (-k - 1, False)
        if len(terms) > 1:
            return Comparison(tuple(terms), equality, k), positive
        literal = Literal(terms[0][1].index, EQ if equality else LE, k)
        return literal if positive else negated(literal)


def impose(b: Builder, literal: Literal | bool) -> None:
    if isinstance(literal, bool):
        if not literal:
            b.fail()
    elif literal.op == NE:
        b.exclude(b.variables[literal.x], Domain.of([literal.value]))
    else:
        b.store.state(*literal)


def means_one(b: Builder, literal: Literal) -> bool | None:
    """On a 0/1 variable, whether the literal says 1 or 0. None otherwise."""
    low, high = b.store.bounds(literal.x)
    if low < 0 or high > 1 or literal.value not in (0, int(literal.op in (EQ, NE))):
        return None
    return {EQ: literal.value == 1, NE: literal.value == 0, LE: False, GT: True}[literal.op]


def post_comparison(b: Builder, comparison: Comparison, head: Literal | bool) -> None:
    terms, equality, k = comparison
    require_magnitude(abs(k) + sum([abs(a) * max(1, *map(abs, b.bounds(x))) for a, x in terms]))
    if equality and [a for a, _ in terms] == [1, -1]:
        b.post(Equal(b.store, terms[0][1].index, terms[1][1].index, k, head))
    elif head is False and not equality:
        b.post(Linear(b.store, [(a, x.index) for a, x in terms], k + 1, None))
    else:
        b.post(Linear(b.store, [(a, x.index) for a, x in terms], k if equality else None, k, head))


def post_disjunction(b: Builder, x: Variable, after_x: int, y: Variable, after_y: int) -> None:
    """x + after_x <= y or y + after_y <= x, where the two gaps add up to more than 0."""
    from xcspsolve.engine.propagators.disjunctive import Disjunction

    require_magnitude(abs(after_x) + abs(after_y) + max(map(abs, b.bounds(x) + b.bounds(y))))
    key = min((x.index, after_x, y.index, after_y), (y.index, after_y, x.index, after_x))
    if b.encoding.reformulate:
        if key in b.disjunctions:
            return
        b.disjunctions[key] = None
    b.post(Disjunction(b.store, x.index, after_x, y.index, after_y, b.between(0, 1).index))
