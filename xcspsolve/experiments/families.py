"""The papers' instance families, modelled as the papers model them: with binary constraints where they can be."""

from collections.abc import Callable, Sequence
from functools import cache
from itertools import combinations, pairwise, product
from math import comb
from random import Random
from typing import NamedTuple

from xcspsolve import limits
from xcspsolve.errors import UsageError
from xcspsolve.formats.functional import parse_expression
from xcspsolve.model.constraints import Constraint, CostFunction, Extension, Intension
from xcspsolve.model.costs import CostTable, Weights
from xcspsolve.model.domain import Domain
from xcspsolve.model.expression import Parameter, Term, Variable
from xcspsolve.model.instance import Instance
from xcspsolve.model.table import Table

MOST_CONSTRAINTS = 5_000_000
MOST_TUPLES = 200_000_000


@cache
def _predicate(text: str) -> Term:
    return parse_expression(text, lambda word: Parameter(int(word[1:])) if word[0] == "%" else int(word))


class Model:
    def __init__(self, seed: int) -> None:
        self.random = Random(seed)
        self.variables: list[Variable] = []
        self.arrays: dict[str, Sequence[int]] = {}
        self.constraints: list[Constraint] = []
        self.weights: Weights | None = None

    def array(self, name: str, count: int, domains: Domain | Sequence[Domain]) -> list[Variable]:
        limits.require(count, limits.VARIABLES, "the number of variables")
        self.arrays[name] = (count,)
        for i in range(count):
            domain = domains if isinstance(domains, Domain) else domains[i]
            self.variables.append(Variable(len(self.variables), f"{name}[{i}]", domain))
        return self.variables[len(self.variables) - count :]

    def require(self, predicate: str, *arguments: Term) -> None:
        limits.require(len(self.constraints), MOST_CONSTRAINTS, "the number of generated constraints")
        self.constraints.append(Intension(_predicate(predicate), arguments))

    def differ(self, variables: Sequence[Variable]) -> None:
        for x, y in combinations(variables, 2):
            self.require("ne(%0,%1)", x, y)

    def scopes(self, variables: Sequence[Variable], arity: int, count: int) -> list[tuple[Variable, ...]]:
        """Distinct, and drawn uniformly."""
        limits.require(count, MOST_CONSTRAINTS, "the number of generated constraints")
        possible = comb(len(variables), arity)
        if count > possible:
            raise UsageError(f"{len(variables)} variables have only {possible} scopes of arity {arity}, not {count}")
        drawn: set[tuple[int, ...]] = set()
        while len(drawn) < count:
            drawn.add(tuple(sorted(self.random.sample(range(len(variables)), arity))))
        return [tuple([variables[x] for x in scope]) for scope in sorted(drawn)]

    def instance(self) -> Instance:
        return Instance(tuple(self.variables), tuple(self.constraints), arrays=self.arrays, weights=self.weights)


def _values(count: int) -> Domain:
    return Domain.between(0, count - 1)


def random(m: Model, r: int, n: int, d: int, e: int, t: float) -> None:
    """E constraints of arity R on N variables of D values. Each tuple is forbidden with probability T."""
    limits.require(e * d ** min(r, 64), MOST_TUPLES, "the number of tuples to draw")
    for scope in m.scopes(m.array("x", n, _values(d)), r, e):
        supports = t > 0.5
        rows = [row for row in product(range(d), repeat=r) if (m.random.random() >= t) == supports]
        m.constraints.append(Extension(scope, Table.of(r, rows), supports))


def weighted(m: Model, r: int, n: int, d: int, e: int, t: float, cost: int) -> None:
    """Like random, but each value, and each tuple with probability T, costs from 1 to COST."""
    limits.require(e * d ** min(r, 64), MOST_TUPLES, "the number of tuples to draw")
    x = m.array("x", n, _values(d))
    for scope in [(y,) for y in x] + m.scopes(x, r, e):
        charged = [row for row in product(range(d), repeat=len(scope)) if len(scope) == 1 or m.random.random() < t]
        rows = [(row, m.random.randint(1, cost)) for row in charged]
        m.constraints.append(CostFunction(scope, CostTable.of(len(scope), rows, 0)))
    k = cost * (n + e) + 1
    limits.require(k, limits.COST, "the total cost")
    m.weights = Weights(k, 0, k)


def domino(m: Model, n: int, d: int) -> None:
    """A cycle of N equal variables of D values, with a trigger that AC must carry round D times."""
    x = m.array("x", n, _values(d))
    for y, z in pairwise(x):
        m.require("eq(%0,%1)", y, z)
    m.require("or(eq(add(%0,1),%1),and(eq(%0,%1),eq(%0,%2)))", x[0], x[-1], d - 1)


def queens(m: Model, n: int) -> None:
    """N queens that do not attack each other."""
    for x, y in combinations(m.array("q", n, _values(n)), 2):
        m.require("and(ne(%0,%1),ne(dist(%0,%1),%2))", x, y, y.index - x.index)


def queen_attacking(m: Model, n: int) -> None:
    """A knight's tour numbers an N by N board, and a queen attacks every prime."""
    [queen] = m.array("q", 1, Domain.of(i * n + j for j in range((n + 1) // 2) for i in range(j + 1)))
    x = m.array("x", n * n, _values(n * n))
    rows, columns = "dist(div(%0,%2),div(%1,%2))", "dist(mod(%0,%2),mod(%1,%2))"
    for y, z in combinations(x, 2):
        if z.index == y.index + 1:
            m.require(f"eq(mul({rows},{columns}),2)", y, z, n)
        else:
            m.require("ne(%0,%1)", y, z)
    for number in range(2, n * n + 1):
        if all(number % divisor for divisor in range(2, number)):
            m.require(f"and(ne(%0,%1),or(eq({rows},0),eq({columns},0),eq({rows},{columns})))", queen, x[number - 1], n)


def golomb(m: Model, length: int, marks: int) -> None:
    """A ruler of at most LENGTH whose MARKS are all at different distances."""
    pairs = combinations(m.array("x", marks, _values(length + 1)), 2)
    distances = m.array("d", comb(marks, 2), Domain.between(1, length))
    for (x, y), distance in zip(pairs, distances):
        m.require("lt(%0,%1)", x, y)
        m.require("eq(%0,sub(%1,%2))", distance, y, x)
    m.differ(distances)


def langford(m: Model, k: int, n: int) -> None:
    """K copies of 1 to N in a row, with i numbers between two copies of i."""
    x = m.array("x", k * n, _values(k * n))
    for i in range(n):
        for y, z in pairwise(x[i * k : i * k + k]):
            m.require("eq(add(%0,%2),%1)", y, z, i + 2)
    m.differ(x)


def pigeons(m: Model, n: int) -> None:
    """N pigeons in one hole fewer."""
    m.differ(m.array("p", n, _values(n - 1)))


def chessboard(m: Model, n: int, colours: int) -> None:
    """An N by N board in which no rectangle has four corners of one colour."""
    x = m.array("x", n * n, _values(colours))
    for (top, bottom), (left, right) in product(combinations(range(n), 2), repeat=2):
        corners = [x[i * n + j] for i in (top, bottom) for j in (left, right)]
        m.require("or(ne(%0,%1),ne(%0,%2),ne(%0,%3))", *corners)


def colouring(m: Model, n: int, e: int, colours: int) -> None:
    """A random graph of N vertices and E edges."""
    for scope in m.scopes(m.array("x", n, _values(colours)), 2, e):
        m.differ(scope)


def _quasigroup(m: Model, n: int, given: dict[int, int]) -> None:
    x = m.array("x", n * n, [Domain.of([given[cell]]) if cell in given else _values(n) for cell in range(n * n)])
    for i in range(n):
        m.differ(x[i * n : i * n + n])
        m.differ(x[i::n])


def _check_holes(n: int, holes: int) -> None:
    limits.require(n**3, MOST_CONSTRAINTS, "the number of generated constraints")
    if holes > n * n:
        raise UsageError(f"a square of order {n} has fewer than {holes} cells")


def qwh(m: Model, n: int, holes: int) -> None:
    """A quasigroup of order N with HOLES punched in it, and so always satisfiable."""
    _check_holes(n, holes)
    unused = [list(range(n)) for _ in range(n)]

    def match(column: int, owners: dict[int, int], seen: set[int]) -> bool:
        for value in m.random.sample(unused[column], len(unused[column])):
            if value not in seen:
                seen.add(value)
                if value not in owners or match(owners[value], owners, seen):
                    owners[value] = column
                    return True
        return False

    square = {}
    for row in range(n):
        # By Hall's theorem a Latin rectangle always takes one more row.
        owners: dict[int, int] = {}
        for column in m.random.sample(range(n), n):
            match(column, owners, set())
        for value, column in owners.items():
            square[row * n + column] = value
            unused[column].remove(value)
    _quasigroup(m, n, {cell: square[cell] for cell in m.random.sample(range(n * n), n * n - holes)})


def qcp(m: Model, n: int, holes: int) -> None:
    """A square of order N filled at random without a clash, but for HOLES or more cells, to complete."""
    _check_holes(n, holes)
    given: dict[int, int] = {}
    for cell in m.random.sample(range(n * n), n * n):
        seen = {given.get(other) for i in range(n) for other in (cell // n * n + i, i * n + cell % n)}
        free = [value for value in range(n) if value not in seen]
        if free and len(given) < n * n - holes:
            given[cell] = m.random.choice(free)
    _quasigroup(m, n, given)


def all_interval(m: Model, n: int) -> None:
    """A permutation of N notes whose intervals all differ."""
    x, intervals = m.array("x", n, _values(n)), m.array("d", n - 1, Domain.between(1, n - 1))
    for (y, z), interval in zip(pairwise(x), intervals):
        m.require("eq(%0,dist(%1,%2))", interval, y, z)
    m.differ(x)
    m.differ(intervals)


class Family(NamedTuple):
    """`prefix` starts the names of its files. `least` is the smallest value of its first parameter."""

    build: Callable[..., None]
    prefix: str
    seeded: bool = False
    least: int = 1

    def parameters(self) -> dict[str, type]:
        return {name: kind for name, kind in self.build.__annotations__.items() if name not in ("m", "return")}

    def name(self, parameters: Sequence[float], seed: int) -> str:
        return "-".join(map(str, [self.prefix, *parameters, *[seed] * self.seeded]))

    def generate(self, parameters: Sequence[float], seed: int = 0) -> Instance:
        for i, ((name, kind), value) in enumerate(zip(self.parameters().items(), parameters)):
            least = 0 if name in ("e", "holes") else 2 if name == "marks" else 1 if i else self.least
            if not (0 <= value <= 1 if kind is float else least <= value < limits.MAGNITUDE):
                raise UsageError(f"{name.upper()} must be {'from 0 to 1' if kind is float else f'at least {least}'}")
        model = Model(seed)
        self.build(model, *parameters)
        return model.instance()


FAMILIES = {
    "random": Family(random, "rand", seeded=True),
    "domino": Family(domino, "domino", least=2),
    "queens": Family(queens, "queens"),
    "queen-attacking": Family(queen_attacking, "qa"),
    "golomb": Family(golomb, "gr"),
    "langford": Family(langford, "langford"),
    "pigeons": Family(pigeons, "pigeons", least=2),
    "chessboard": Family(chessboard, "cc"),
    "colouring": Family(colouring, "colouring", seeded=True),
    "qwh": Family(qwh, "qwh", seeded=True),
    "qcp": Family(qcp, "qcp", seeded=True),
    "all-interval": Family(all_interval, "series", least=2),
    "weighted": Family(weighted, "wrand", seeded=True),
}
