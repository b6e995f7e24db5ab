"""Seeded random instances."""

from itertools import product
from random import Random

from xcspsolve.model import constraints as c
from xcspsolve.model.domain import Domain
from xcspsolve.model.expression import OPERATORS, Call, Variable
from xcspsolve.model.instance import Instance
from xcspsolve.model.table import Table
from xcspsolve.translate.intension import abstract

COMPARISONS = ["lt", "le", "ge", "gt", "eq", "ne"]


def variables(*domains):
    return tuple(Variable(i, f"x{i}", Domain.of(domain)) for i, domain in enumerate(domains))


def intension(term):
    arguments = []
    return c.Intension(abstract(term, arguments), tuple(arguments))


class Draw(Random):
    """Variables with holes, negative values and single values, and random constraints on them."""

    def __init__(self, seed, count=(3, 5), size=(1, 4), span=(-2, 4), repeats=0.15):
        super().__init__(seed)
        self.values = range(span[0], span[1] + 1)
        self.repeats = repeats
        sizes = [max(self.randint(*size), self.randint(*size)) for _ in range(self.randint(*count))]
        self.xs = variables(*(self.domain(size) for size in sizes))

    def domain(self, size):
        if self.random() < 0.5:
            return self.sample(self.values, size)
        start = self.randint(0, len(self.values) - size)
        return self.values[start : start + size]

    def instance(self, *constraints):
        return Instance(self.xs, tuple(constraints))

    def value(self):
        return self.choice(self.values)

    def value_set(self):
        return Domain.of(self.sample(self.values, self.randint(0, min(4, len(self.values)))))

    def scope(self, least=2, most=4):
        size = self.randint(least, most)
        if size > len(self.xs) or self.random() < self.repeats:
            return tuple(self.choices(self.xs, k=size))
        return tuple(self.sample(self.xs, size))

    def term(self):
        """Mostly a variable; sometimes a constant or an expression."""
        chance = self.random()
        return self.choice(self.xs) if chance < 0.7 else self.value() if chance < 0.88 else self.expression(1)

    def terms(self, least=2, most=4):
        return tuple(x if self.random() < 0.85 else self.term() for x in self.scope(least, most))

    def operand(self, low=0, high=3):
        return self.randint(low, high) if self.random() < 0.6 else self.choice(self.xs)

    def condition(self, low=-1, high=4):
        if self.random() < 0.2:
            return c.Condition(self.choice(["in", "notin"]), self.value_set())
        return c.Condition(self.choice([*COMPARISONS, "eq", "le"]), self.operand(low, high))

    def expression(self, depth):
        if depth == 0 or self.random() < 0.15:
            return self.choice(self.xs) if self.random() < 0.75 else self.value()
        op = self.choice([*(op for op in OPERATORS if op != "set"), "add", "sub", "or", *COMPARISONS])
        if op in ("in", "notin"):
            members = [self.value() if self.random() < 0.9 else self.term() for _ in range(self.randint(0, 3))]
            return Call(op, self.expression(depth - 1), Call("set", *members))
        if op == "pow":
            return Call(op, self.expression(0), self.expression(0))
        least, most = OPERATORS[op]
        count = min(self.choice([least, max(least, 2), max(least, 2), 3]), most)
        return Call(op, *(self.expression(depth - 1) for _ in range(count)))

    def predicate(self):
        term = self.expression(self.randint(1, 3))
        return intension(term if self.random() < 0.3 else Call(self.choice(COMPARISONS), term, self.expression(1)))

    def table(self, least=1, most=4, stars=0.3, density=(0.2, 0.9)):
        scope = self.scope(least, most)
        supports = self.random() < 0.5
        chance = self.uniform(*density)
        rows = [row for row in product(*(x.domain for x in scope)) if (self.random() < chance) == supports]
        if self.random() < stars:
            rows = [[None if self.random() < 0.2 else v for v in row] for row in rows[:: 3 - supports]]
        rows += [[self.value() for _ in scope] for _ in range(self.randint(0, 2))] + rows[:1]
        self.shuffle(rows)
        return c.Extension(scope, Table.of(len(scope), rows), supports)

    def membership(self):
        return c.Membership(self.term(), c.Condition(self.choice(["in", "notin"]), self.value_set()))

    def all_different(self):
        return c.AllDifferent(self.terms(1, 5), self.value_set() if self.random() < 0.3 else Domain())

    def sum(self):
        terms = self.terms(1, 5)
        coefficients = tuple(self.randint(-3, 3) if self.random() < 0.9 else self.term() for _ in terms)
        return c.Sum(terms, coefficients, self.condition(-4, 8))

    def element(self):
        terms = self.terms(1, 4) if self.random() < 0.7 else tuple(self.value() for _ in range(4))
        position = self.term() if self.random() < 0.85 else None
        return c.Element(terms, position, self.condition(), self.randint(-1, 1), self.rank())

    def rank(self):
        return self.choice(["any", "any", "first", "last"])

    def cumulative(self):
        origins = self.terms(1, 4)
        lengths, heights = (tuple(self.operand() for _ in origins) for _ in range(2))
        ends = tuple(Call("add", *pair) if self.random() < 0.7 else self.term() for pair in zip(origins, lengths))
        condition = c.Condition("le", self.operand(1, 4)) if self.random() < 0.7 else self.condition()
        return c.Cumulative(origins, lengths, heights, condition, ends if self.random() < 0.3 else ())

    def instantiation(self):
        scope = self.scope(0, 2)
        return c.Instantiation(scope, tuple(self.choice([*x.domain, self.value()]) for x in scope))


KINDS = ["predicate", "table", "membership", "all_different", "sum", "element", "cumulative", "instantiation"]


def tables(seed, arity=2, count=(4, 7), size=(2, 4), density=(0.5, 0.9)):
    """A network of tables, binary or up to `arity`, tight enough to need search."""
    draw = Draw(seed, count, size, (-2, max(4, size[1] + 3)), repeats=0.05)
    return draw.instance(*(draw.table(2, arity, 0.15, density) for _ in range(draw.randint(3, 2 * len(draw.xs)))))


def generic(seed):
    """Tables and predicates, on which every AC variant must reach the same closure."""
    draw = Draw(seed, (4, 6), (2, 4))
    count = draw.randint(2, 6)
    return draw.instance(*(draw.table(density=(0.6, 0.95)) if i % 3 else draw.predicate() for i in range(count)))


def mixed(seed):
    """Constraints of every kind. A few tries make a satisfiable instance likely."""
    from oracle import brute_force

    draw = Draw(seed, (4, 6), (2, 4))
    constraints = []
    for _ in range(draw.randint(2, 6)):
        candidate = getattr(draw, draw.choice(KINDS))()
        if draw.random() < 0.1 or brute_force(draw.instance(*constraints, candidate)):
            constraints.append(candidate)
    return draw.instance(*constraints)


def queens(n):
    xs = variables(*[range(n)] * n)
    pairs = [(xs[i], xs[j], j - i) for i in range(n) for j in range(i + 1, n)]
    rules = [Call("and", Call("ne", x, y), Call("ne", Call("dist", x, y), gap)) for x, y, gap in pairs]
    return Instance(xs, tuple(map(intension, rules)))


def pigeons(n):
    xs = variables(*[range(n - 1)] * n)
    return Instance(xs, tuple(intension(Call("ne", x, y)) for x in xs for y in xs[x.index + 1 :]))


def domino(n, d):
    xs = variables(*[range(d)] * n)
    first, last = xs[0], xs[-1]
    trigger = Call("or", Call("eq", Call("add", first, 1), last), Call("eq", first, last, d - 1))
    return Instance(xs, (*(intension(Call("eq", x, y)) for x, y in zip(xs, xs[1:])), intension(trigger)))
