"""Seeded random instances."""

from itertools import product
from random import Random

from xcspsolve.model import constraints as c
from xcspsolve.model.domain import Domain
from xcspsolve.model.evaluator import Evaluator
from xcspsolve.model.expression import OPERATORS, Call, Parameter, Variable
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

    def alone(self, constraint):
        """Its instance. One variable outside its scope stays free; more would only multiply the solutions."""
        scope = c.scope_of(constraint)
        spare = [x for x in self.xs if x not in scope][1:]
        self.xs = tuple(Variable(x.index, x.name, Domain.of([x.domain.min])) if x in spare else x for x in self.xs)
        return self.instance(constraint)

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

    def regular(self):
        states = "abc"
        transitions = [(s, v, t) for s in states for v in self.values for t in states if self.random() < 0.25]
        return c.Regular(self.terms(1, 5), c.Automaton(transitions, "a", self.sample(states, self.randint(1, 2))))

    def rows(self, least=2, most=3, width=None):
        width = width or self.randint(1, 3)
        cells = self.terms(*[width * self.randint(least, most)] * 2)
        return tuple(cells[i : i + width] for i in range(0, len(cells), width))

    def all_different_list(self):
        rows = self.rows()
        excepted = tuple(tuple(self.value() for _ in rows[0]) for _ in range(self.choice([0, 0, 6])))
        return c.AllDifferentList(rows, excepted)

    def all_equal(self):
        return c.AllEqual(self.terms(1, 3), self.value_set() if self.random() < 0.4 else Domain())

    def ordered(self):
        terms = self.terms(1, 4)
        return c.Ordered(terms, tuple(self.operand(-1, 1) for _ in terms[1:]), self.choice(COMPARISONS[:4]))

    def lex(self):
        return c.Lex(self.rows(), self.choice(COMPARISONS[:4]))

    def precedence(self):
        return c.Precedence(self.terms(1, 5), tuple(self.sample(self.values, self.randint(1, 3))), self.random() < 0.3)

    def count(self):
        return c.Count(
            self.terms(1, 5), tuple(self.operand(-1, 3) for _ in range(self.randint(1, 2))), self.condition()
        )

    def n_values(self):
        return c.NValues(self.terms(1, 5), self.condition(), self.value_set() if self.random() < 0.4 else Domain())

    def cardinality(self):
        values = self.sample(self.values, self.randint(1, 4)) if self.random() < 0.7 else self.terms(1, 3)
        spans = [c.Condition("in", Domain.between(self.randint(0, 1), self.randint(1, 3))) for _ in values]
        occurs = tuple(span if self.random() < 0.6 else c.Condition("eq", self.operand(0, 1)) for span in spans)
        return c.Cardinality(self.terms(1, 5), tuple(values), occurs, self.random() < 0.3)

    def extremum(self):
        return c.Extremum(self.choice(["minimum", "maximum"]), self.terms(1, 4), self.condition())

    def extremum_arg(self):
        return c.ExtremumArg(*self.extremum(), self.randint(-1, 1), self.rank())

    def element_matrix(self):
        starts = self.randint(-1, 1), self.randint(-1, 1)
        return c.ElementMatrix(self.rows(1, 3), self.term(), self.term(), self.condition(), *starts)

    def channel(self):
        first, start = self.terms(1, 3), self.randint(0, 1)
        if self.random() < 0.3:
            return c.Channel(first, first, start, start)
        return c.Channel(first, self.terms(len(first), len(first) + 1), start, self.randint(0, 1))

    def channel_value(self):
        return c.ChannelValue(self.terms(1, 3), self.term(), self.randint(-1, 1))

    def no_overlap(self):
        origins = self.rows(2, 4, self.choice([1, 1, 2, 3]))
        return c.NoOverlap(origins, tuple(tuple(self.operand() for _ in row) for row in origins), self.random() < 0.6)

    def bin_packing(self):
        items = self.terms(1, 4)
        sizes = tuple(self.randint(self.choice([1, 1, 1, -1]), 3) for _ in items)
        if self.random() < 0.4:
            return c.BinPacking(items, sizes, self.condition(1, 5))
        return c.BinPacking(
            items, sizes, tuple(self.condition() for _ in range(self.randint(1, 3))), self.randint(0, 1)
        )

    def knapsack(self):
        weights = self.sum()
        profits = c.Sum(weights.terms, tuple(self.randint(0, 3) for _ in weights.terms), self.condition())
        return c.Knapsack(weights, profits)

    def circuit(self):
        return c.Circuit(self.terms(1, 5), self.randint(-1, 1), self.operand(2, 3) if self.random() < 0.3 else None)

    def clause(self):
        return c.Clause(self.scope(0, 2), self.scope(0, 2))

    def restriction(self, arity):
        column = Parameter(self.randrange(arity))
        other = self.choice([self.value(), Parameter(self.randrange(arity))])
        operand = self.choice([self.value(), column, Call(self.choice(["add", "sub"]), column, other)])
        values = self.choice([self.value_set(), Domain.between(*sorted([self.value(), self.value()]))])
        by_set = c.Condition(self.choice(["in", "notin"]), values)
        return self.choice([None, by_set, c.Condition(self.choice(COMPARISONS), operand)])

    def hybrid_table(self):
        terms = self.terms(1, 4)
        rows = [tuple(self.restriction(len(terms)) for _ in terms) for _ in range(self.randint(0, 4))]
        return c.HybridExtension(terms, c.HybridTable(rows), self.random() < 0.6)

    def stretch(self):
        values = tuple(self.sample(self.values, self.randint(1, 4)))
        widths = tuple(
            Domain.between(low, low + self.randint(0, 3)) for low in self.choices([0, 1, 1, 2], k=len(values))
        )
        patterns = tuple(pair for pair in product(self.values, repeat=2) if self.random() < 0.6)
        return c.Stretch(self.terms(1, 5), values, widths, patterns if self.random() < 0.4 else None)

    def flow(self):
        terms, nodes = self.terms(1, 5), self.randint(2, 3)
        balance = [self.randint(-1, 1) for _ in range(nodes - 1)]
        arcs = tuple((self.randrange(nodes), self.randrange(nodes)) for _ in terms)
        cost = (tuple(self.operand() for _ in terms), self.condition()) if self.random() < 0.5 else ()
        return c.Flow(terms, (*balance, -sum(balance)), arcs, *cost)

    def lex_limit(self):
        terms = self.terms(1, 4)
        return c.Lex((terms, tuple(self.value() for _ in terms)), self.choice(COMPARISONS[:4]))

    def any_constraint(self):
        return getattr(self, self.choice(KINDS))()

    def logical(self):
        op = self.choice(["and", "or", "not", "xor", "iff", "ifThen", "ifThenElse"])
        count = {"not": 1, "ifThen": 2, "ifThenElse": 3}.get(op) or self.randint(2, 3)
        return c.Logical(op, tuple(self.any_constraint() for _ in range(count)))

    def reified(self):
        controls = [x for x in self.xs if set(x.domain) <= {0, 1}] or [0, 1]
        how = self.choice(["reifiedBy", "hreifiedFrom", "hreifiedTo"])
        return c.Reified(self.any_constraint(), how, self.choice(controls))

    def objective(self):
        terms = self.terms(1, 4)
        coefficients = tuple(self.choice([1, 1, self.operand(-3, 3)]) for _ in terms)
        kind = self.choice(["sum", "sum", "product", "minimum", "maximum", "nValues"])
        excepted = self.value_set() if kind == "nValues" else Domain()
        return c.Objective(self.random() < 0.5, kind, terms, coefficients, excepted)


KINDS = """
    predicate table membership regular all_different all_different_list all_equal ordered lex precedence sum count
    n_values cardinality extremum extremum_arg element element_matrix channel channel_value no_overlap cumulative
    bin_packing knapsack circuit instantiation clause hybrid_table stretch flow lex_limit logical reified""".split()


def tables(seed, arity=2, count=(4, 7), size=(2, 4), density=(0.5, 0.9)):
    """A network of tables, binary or up to `arity`, tight enough to need search."""
    draw = Draw(seed, count, size, (-2, max(4, size[1] + 3)), repeats=0.05)
    return draw.instance(*(draw.table(2, arity, 0.15, density) for _ in range(draw.randint(3, 2 * len(draw.xs)))))


def generic(seed):
    """Tables and predicates, on which every AC variant must reach the same closure."""
    draw = Draw(seed, (4, 6), (2, 4))
    count = draw.randint(2, 6)
    return draw.instance(*(draw.table(density=(0.6, 0.95)) if i % 3 else draw.predicate() for i in range(count)))


def mixed(seed, optimise=False):
    """Constraints of every kind. A few tries make a satisfiable instance likely."""
    from oracle import Judge

    draw = Draw(seed, (4, 6), (2, 4))
    constraints, solutions = [], list(product(*(x.domain for x in draw.xs)))
    for _ in range(draw.randint(2, 6)):
        candidate = getattr(draw, draw.choice(KINDS))()
        left = list(filter(Judge.of(candidate).allows, solutions))
        if draw.random() < 0.1 or left:
            constraints.append(candidate)
            solutions = left
    return draw.instance(*constraints)._replace(objective=draw.objective() if optimise else None)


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


def planted(seed, optimise=False):
    """Too large for brute force: constraints of every kind that a hidden solution meets, and tables to tighten them."""
    draw = Draw(seed, (11, 13), (3, 4), (0, 4), repeats=0.02)
    solution, evaluator = [draw.choice(list(x.domain)) for x in draw.xs], Evaluator()
    candidates = [getattr(draw, draw.choice(KINDS))() for _ in range(30)]
    candidates += [draw.table(3, 3, 0, (0.65, 0.8)) for _ in range(28)]
    instance = draw.instance(*(k for k in candidates if len(c.scope_of(k)) > 2 and evaluator.holds(k, solution)))
    return instance._replace(objective=draw.objective() if optimise else None)


def integer_program(seed, count=(6, 8)):
    """Knapsacks and covers round a hidden solution, some other constraints, and a sum to optimise.

    Coefficients may be so large and so close that a float cannot tell the best solutions apart.
    """
    draw = Draw(seed, count, (2, 3), [(0, 3), (-2, 4)][seed % 2], repeats=0)
    solution, evaluator = [draw.choice(list(x.domain)) for x in draw.xs], Evaluator()

    def weights(size):
        unit = draw.choice([1, 1, 10**3, 10**7, 10**11, 10**15])
        return tuple(draw.choice([1, 1, 1, -1]) * draw.randint(1, 9) * unit + draw.randint(-2, 2) for _ in range(size))

    constraints = []
    for _ in range(draw.randint(2, 5)):
        scope = draw.scope(3, len(draw.xs))
        coefficients, op = weights(len(scope)), draw.choice(["le", "le", "ge", "ge", "eq"])
        total = sum(a * solution[x.index] for a, x in zip(coefficients, scope))
        room = {"le": 1, "ge": -1, "eq": 0}[op] * draw.choice([0, 1, abs(coefficients[0]) // 2, -1])
        constraints.append(c.Sum(scope, coefficients, c.Condition(op, total + room)))
    others = [draw.any_constraint() for _ in range(draw.randint(0, 6))]
    constraints += [k for k in others if evaluator.holds(k, solution)]
    objective = c.Objective(draw.random() < 0.5, "sum", draw.xs, weights(len(draw.xs)))
    return draw.instance(*constraints)._replace(objective=objective)


def schedule(seed):
    """Tasks with precedences, some with lengths or heights that vary, on a machine, a resource, a strip or in bins."""
    draw = Draw(seed)
    n = draw.randint(3, 4)
    draw.xs = variables(*[range(draw.randint(3, 5))] * n, range(3), (0, 2, 3))
    starts, varying = draw.xs[:n], draw.xs[n:]
    lengths, heights = [tuple(draw.choice([1, 2, *varying]) for _ in starts) for _ in range(2)]
    resources = [
        c.NoOverlap(tuple(zip(starts)), tuple(zip(lengths)), draw.random() < 0.5),
        c.Cumulative(starts, lengths, heights, c.Condition("le", draw.choice([2, 3, varying[1]]))),
        c.NoOverlap(tuple(zip(starts[:2], starts[-2:])), tuple(zip(lengths[:2], heights))),
        c.BinPacking(starts, tuple(draw.randint(1, 3) for _ in starts), c.Condition("le", 3)),
    ]
    orders = [Call("le", Call("add", x, draw.randint(-1, 2)), y) for x, y in [draw.sample(starts, 2) for _ in range(2)]]
    ends = [Call("le", Call("add", x, p), draw.randint(3, 5)) for x, p in zip(starts, lengths)]
    constraints = *draw.sample(resources, draw.randint(1, 2)), *map(intension, draw.sample(orders + ends, 4))
    objective = c.Objective(draw.random() < 0.5, "sum", draw.xs, tuple(draw.randint(-2, 2) for _ in draw.xs))
    return draw.instance(*constraints)._replace(objective=objective)


def positions(seed):
    """Three tasks that are listed by position, with gaps between the positions, and now and then a part missing."""
    draw = Draw(seed)
    first, times = draw.randint(0, 1), range(draw.randint(3, 5))
    draw.xs = variables(*[range(first, first + 3)] * 3, *[times] * 6, range(7))
    tasks, origins, starts, end = draw.xs[:3], draw.xs[3:6], draw.sample(draw.xs[6:9], 3), draw.xs[9]
    lengths = [draw.choice([0, 1, 1, 1, 1, 2, 2]) for _ in tasks]
    constraints = [c.AllDifferent(tasks)]
    for task, start, later in zip(tasks, starts, [*starts[1:], end]):
        gap = draw.choice([1, 1, draw.randint(-1, 2)])
        if draw.random() < 0.5:
            gap = Variable(len(draw.xs), f"gap{len(draw.xs)}", Domain.between(0, 2))
            draw.xs = (*draw.xs, gap)
            constraints.append(c.Extension((task, gap), Table.of(2, enumerate(lengths, first)), True))
        constraints.append(c.Element(origins, task, c.Condition("eq", start), first))
        constraints.append(intension(Call(draw.choice(["le", "le", "eq"]), Call("add", start, gap), later)))
    if draw.random() < 0.3:
        constraints.remove(draw.choice(constraints))
    return draw.instance(*constraints)


def counted_bins(seed):
    """A packing whose bins are counted: by the places that differ, by the last place, or by the empty loads."""
    draw = Draw(seed)
    n, first, capacity = draw.randint(3, 4), draw.choice([0, 0, 0, 1]), draw.randint(4, 6)
    draw.xs = variables(*[range(first, first + 3)] * n, range(4))
    *places, count = draw.xs
    sizes = tuple(draw.randint(1, capacity - 1) for _ in places)
    counted = tuple(draw.sample(places, draw.choice([n, n, n - 1])))
    equals_count = c.Condition("eq", count)
    packing = c.BinPacking(tuple(places), sizes, c.Condition("le", capacity))
    counting = draw.choice([c.NValues(counted, equals_count), c.Extremum("maximum", counted, equals_count)])
    if not first and n == 3:
        draw.xs = variables(*[range(3)] * n, range(4), *[range(capacity + 1)] * 3)
        places, count, loads = draw.xs[:n], draw.xs[n], draw.xs[n + 1 :]
        packing = c.BinPacking(places, sizes, conditions=tuple(c.Condition("eq", load) for load in loads))
        counting = c.Count(loads, (draw.choice([0, 0, 1]),), c.Condition("eq", count))
    return draw.instance(packing, counting)


def ternary_sum(draw):
    """x + y + k = z on three of its variables, with some solution."""
    x, y, z = draw.sample(draw.xs, 3)
    a, b, total = [draw.choice(list(each.domain)) for each in (x, y, z)]
    return intension(Call("eq", Call("add", x, y, total - a - b), z))


def additions(seed):
    """Sums of three on ranges, some of them on the same variables, which must all differ or be in a table."""
    draw = Draw(seed)
    draw.xs = variables(*[range(low := draw.randint(-1, 1), low + draw.randint(3, 5)) for _ in range(5)])
    other = draw.choice([c.AllDifferent(draw.xs[:4]), draw.table(2, 3, 0, (0.5, 0.9))])
    constraints = (*[ternary_sum(draw) for _ in range(draw.randint(1, 3))], other)
    objective = c.Objective(draw.random() < 0.5, "sum", draw.xs, tuple(draw.randint(-3, 3) for _ in draw.xs))
    return Instance(draw.xs, constraints, objective if seed % 2 else None)


def quotas(seed):
    """Overlapping cardinalities on variables with one domain, as in a roster. One count is a variable."""
    draw = Draw(seed)
    draw.xs = variables(*[range(3)] * 6, range(4))
    *shifts, count = draw.xs

    def quota():
        spans = [c.Condition("in", Domain.between(draw.choice([0, 0, 1]), draw.randint(1, 3))) for _ in range(2)]
        listed = draw.choices(shifts, k=4) if draw.random() < 0.2 else draw.sample(shifts, draw.randint(3, 5))
        return c.Cardinality(tuple(listed), tuple(draw.sample(range(3), 3)), (*spans, c.Condition("eq", count)))

    instance = draw.instance(quota(), quota(), quota(), draw.table(2, 3, 0, (0.5, 0.9)))
    objective = c.Objective(draw.random() < 0.5, "sum", draw.xs, tuple(draw.randint(-3, 3) for _ in draw.xs))
    return Instance(draw.xs, instance.constraints, objective) if seed % 2 else instance


def priced_tables(seed):
    """Tables and predicates, under a sum of small expressions: a cost network that is written with an objective."""
    draw, instance = Draw(seed), generic(seed)
    draw.xs = instance.variables
    terms = tuple(draw.expression(draw.randint(1, 2)) if draw.random() < 0.7 else draw.term() for _ in range(5))
    coefficients = tuple(draw.choice([1, 1, 3]) * draw.randint(-3, 3) for _ in terms)
    # The last term is a variable that only one table has.
    price, (x, y) = Variable(len(draw.xs), "price", Domain.of([-2, 0, 1, 5])), draw.sample(draw.xs, 2)
    rows = [row for row in product(x.domain, range(-2, 6), y.domain) if draw.random() < 0.4]
    constraints = *instance.constraints[:2], c.Extension((x, price, y), Table.of(3, rows), True)
    objective = c.Objective(draw.random() < 0.5, "sum", (*terms, price), (*coefficients, draw.randint(-2, 2)))
    return Instance((*draw.xs, price), constraints, objective)


def formula(seed, count=(8, 11)):
    """Clauses of two to four literals, on Booleans and a few wider variables, some of them reified."""
    draw = Draw(seed)
    draw.xs = variables(*[draw.choice([(0, 1)] * 4 + [(2, 5), (0, 1, 2)]) for _ in range(draw.randint(*count))])

    def literal(x):
        return Call(draw.choice(["eq", "ne", "le", "gt"]), x, draw.choice(list(x.domain)[: x.domain.size - 1]))

    def clause():
        return Call("or", *map(literal, draw.choices(draw.xs, k=draw.choice([3, 3, 4]))))

    terms = [clause() for _ in range(2 * len(draw.xs))] + [Call("iff", literal(draw.xs[0]), clause())]
    return draw.instance(*map(intension, terms))


def parities(seed):
    """Long xors, each of which is true, false, or equal to a variable; and a count of some of the variables."""
    draw = Draw(seed)
    draw.xs = variables(*[(0, 1)] * draw.randint(7, 9), range(3))

    def xor():
        operands = [draw.choice([x, x, x, Call("not", x)]) for x in draw.choices(draw.xs, k=draw.randint(5, 7))]
        return Call("eq", draw.choice([0, 1, *draw.xs[:3]]), Call("xor", *operands))

    count = c.Sum(draw.xs[:3], (1, 1, 1), c.Condition("le", 2))
    return draw.instance(count, *[intension(xor()) for _ in range(draw.randint(2, 7))])


def disguised_parities(seed):
    """Sums of 0/1 variables that must be odd or even: by a set of totals, or by a term with an even coefficient."""
    draw = Draw(seed)
    draw.xs = variables(*[(0, 1)] * draw.randint(4, 7), range(-1, 2), draw.choice([(-1, 1, 3), (0, 2), (0, 1, 2)]))
    *bits, half, total = draw.xs

    def parity():
        scope = tuple(draw.sample(bits, draw.randint(3, 4)))
        factors = tuple(draw.choice([1, 1, 1, -1, 3, 2]) for _ in scope)
        return draw.choice(
            [
                *[c.Sum(scope, factors, c.Condition("in", Domain.of(range(draw.randint(-4, -3), 8, 2))))] * 3,
                c.Sum((*scope, half), (*factors, -2), c.Condition("eq", draw.randint(0, 1))),
                c.Sum(scope, factors, c.Condition("eq", total)),
            ]
        )

    return draw.instance(*[parity() for _ in range(draw.randint(2, 5))])


def parity_tables(seed):
    """Tables on two-valued variables and at most one other, most of which fix the parity of some of their values."""
    draw = Draw(seed)
    pairs = [(0, 1)] * 4 + [(1, 3), (-1, 0)] * (draw.random() < 0.4)
    draw.xs = variables(*draw.choices(pairs, k=draw.randint(4, 7)), draw.domain(draw.randint(3, 5)))
    *bits, move = draw.xs
    moves = draw.choice([0, 0.5])

    def table():
        scope = draw.sample(bits, draw.randint(3, 4))
        if draw.random() < moves:
            scope[draw.randrange(3)] = move
        counted = [draw.sample(list(x.domain), draw.randint(1, x.domain.size - 1)) for x in scope]
        odd, supports, share = draw.randint(0, 1), draw.random() < 0.7, draw.choice([1, 1, 1, 0.85])
        rows = []
        for row in product(*[x.domain for x in scope]):
            allowed = sum(v in values for v, values in zip(row, counted)) % 2 == odd and draw.random() < share
            rows += [row] * (allowed == supports)
        if supports and draw.random() < 0.15:
            rows.append([None if i == 1 else draw.choice(list(x.domain)) for i, x in enumerate(scope)])
        return c.Extension(tuple(scope), Table.of(len(scope), rows), supports)

    x = draw.choice([move, *draw.xs])
    lost = [intension(Call("ne", x, draw.choice(list(x.domain))))] * draw.randint(0, 1)
    return draw.instance(*lost, *[table() for _ in range(draw.randint(4, 5))])


def renamable(seed):
    """Constraints that ask only which variables are equal, and now and then one that spoils the symmetry."""
    draw = Draw(seed)
    colours = draw.sample(range(5), 4) if draw.random() < 0.3 else range(draw.randint(3, 4))
    domains = [colours if draw.random() < 0.9 else draw.sample(colours, 2) for _ in range(draw.randint(4, 5))]
    draw.xs = variables(*domains, range(draw.randint(0, 1), 4))
    *xs, other = draw.xs
    sizes, pairs = tuple(draw.randint(1, 3) for _ in xs), [draw.sample(xs, 2) for _ in range(8)]
    symmetric = [
        *[intension(Call("ne", x, y)) for x, y in pairs[:6]],
        c.AllDifferent(tuple(draw.sample(xs, 3))),
        c.NValues(tuple(xs), draw.choice([c.Condition("le", 3), c.Condition("eq", other)])),
        c.BinPacking(tuple(xs), sizes, c.Condition("le", draw.randint(3, 5))),
        intension(Call("eq", other, Call("eq", *pairs[6]))),
    ]
    spoilers = [
        intension(Call(draw.choice(["lt", "gt"]), *pairs[7])),
        intension(Call("ne", xs[0], other)),
        c.AllDifferent(tuple(xs), Domain.of([draw.choice(colours)])),
        c.BinPacking(tuple(xs), sizes, tuple(c.Condition("le", draw.randint(1, 6)) for _ in range(5))),
        c.BinPacking(tuple(xs), sizes, (c.Condition("le", 5),) * 2, 1),
        draw.any_constraint(),
    ]
    chosen = draw.sample(symmetric, draw.randint(2, 8)) + draw.sample(spoilers, draw.random() < 0.4)
    terms = tuple(xs[draw.random() < 0.3 :])
    kinds = ["maximum", "maximum", "nValues", "minimum"]
    objective = c.Objective(draw.random() < 0.8, draw.choice(kinds), terms, (1,) * len(terms))
    objective = draw.choice([objective, objective, None, c.Objective(False, "sum", (other,), (1,))])
    return draw.instance(*chosen)._replace(objective=objective)


def catalogue(seed):
    """Two choices from a list, each with a price and a size, under a few inequalities and clauses."""
    draw = Draw(seed)
    draw.xs = variables(*[range(4)] * 2, *[draw.domain(3) for _ in range(4)], (0, 1))
    choices, others = draw.xs[:2], draw.xs[2:]
    constraints = []
    for x, y in zip([*choices, *choices], others):
        rows = [(v, w) for v in x.domain for w in draw.sample(list(y.domain), draw.choice([1, 1, 1, 2]))]
        constraints += [c.Extension((x, y), Table.of(2, rows), True)] * (draw.random() < 0.85)
    for _ in range(draw.randint(1, 2)):
        scope = tuple(draw.sample(draw.xs[draw.choice([0, 2, 2]) :], draw.randint(3, 4)))
        condition = c.Condition(draw.choice(["le", "ge", "le", "ge", "eq"]), draw.randint(0, 4))
        constraints.append(c.Sum(scope, tuple(draw.choice([1, 2, -1]) for _ in scope), condition))
    literals = [Call(draw.choice(COMPARISONS), x, draw.choice(list(x.domain))) for x in draw.sample(draw.xs, 3)]
    constraints += [intension(Call("or", *literals))] * (draw.random() < 0.5)
    terms = tuple(draw.sample(others, 4))
    objective = c.Objective(draw.random() < 0.5, "sum", terms, tuple(draw.choice([1, 3, -2]) for _ in terms))
    if draw.random() < 0.3:
        # The model has a variable for the cost, which may lack room for the best sum.
        cost = Variable(len(draw.xs), "cost", Domain.of(draw.choice([range(-1, 6), (-3, 0, 1, 2, 5)])))
        constraints.append(c.Sum(terms, objective.coefficients, c.Condition("eq", cost)))
        draw.xs, objective = (*draw.xs, cost), objective._replace(terms=(cost,), coefficients=(1,))
    return draw.instance(*constraints)._replace(objective=objective if draw.random() < 0.8 else None)


def tour(seed, n=5, optional=True):
    """A circuit through points in the plane, of least length. With `optional`, some may be left out at a price."""
    draw = Random(seed)
    points = [complex(draw.randint(0, 60), draw.randint(0, 60)) for _ in range(n)]
    xs = variables(*[[j for j in range(n) if j != i or (optional and draw.random() < 0.5)] for i in range(n)])
    lengths = [[round(abs(p - q)) or draw.randint(0, 40) for q in points] for p in points]
    arcs = [(Call("eq", x, j), lengths[x.index][j]) for x in xs for j in x.domain]
    return Instance(xs, (c.Circuit(xs),), c.Objective(True, "sum", *zip(*arcs)))


def exclusions(seed):
    """Sums and tables that each allow one of a few literals, and a gain for every variable."""
    draw = Draw(seed)
    draw.xs = variables(*[(0, 1)] * draw.randint(6, 8), range(3), range(3))
    constraints = []
    for _ in range(draw.randint(8, 16)):
        scope = tuple(draw.sample(draw.xs[:-2], draw.choice([2, 2, 3])))
        signs = tuple(draw.choice([1, 1, 1, 1, -1]) for _ in scope)
        constraints.append(c.Sum(scope, signs, c.Condition(draw.choice(["le"] * 9 + ["eq"]), 1 - signs.count(-1))))
    constraints += [draw.table(2, 3, 0, (0.8, 0.95)) for _ in range(3)]
    objective = c.Objective(False, "sum", draw.xs, tuple(draw.randint(3, 9) for _ in draw.xs))
    return draw.instance(*constraints)._replace(objective=objective)


def assignment(seed, n):
    """A linear assignment problem: easy for a relaxation, and hard for propagation."""
    draw, xs = Random(seed), variables(*[range(2)] * n * n)
    lines = [xs[i * n : i * n + n] for i in range(n)] + [xs[i::n] for i in range(n)]
    objective = c.Objective(True, "sum", xs, tuple(draw.randint(50, 99) for _ in xs))
    return Instance(xs, tuple(c.Sum(line, (1,) * n, c.Condition("eq", 1)) for line in lines), objective)


def with_objective(instance, draw):
    coefficients = tuple(draw.randint(-9, 9) for _ in instance.variables)
    return instance._replace(objective=c.Objective(draw.random() < 0.5, "sum", instance.variables, coefficients))
