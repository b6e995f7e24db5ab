"""Each kind of constraint as needs, and the objective as a node.

All the needs of a constraint are met exactly when it holds, and how far they are from met says how near it is to
holding. That measure is why this reads the instance and not the flat model: a table of `x + 3 <= y` tells only whether
it holds, and the expression tells by how much it fails.
"""

from collections.abc import Sequence
from functools import reduce
from itertools import combinations, pairwise
from typing import NamedTuple

from xcspsolve.local_search.expressions import Expressions
from xcspsolve.local_search.graph import DENSE_SPAN, FAR, Graph, Need, Node, Unsuited, need_of
from xcspsolve.local_search.tables import Tables
from xcspsolve.model import constraints as c
from xcspsolve.model.domain import Domain
from xcspsolve.model.expression import Term, Variable


class Group(NamedTuple):
    """Nodes between which swapping values leaves some needs met.

    `rule` is distinct, circuit, counted (`values` is what the members hold) or loose. A circuit counts from values[0].
    """

    rule: str
    members: Sequence[Node]
    needs: Sequence[Need] = ()
    values: Sequence[int] = ()


class Order(NamedTuple):
    """A need that may only break a symmetry.

    If so, exchanging the two lists mends it and harms nothing; or with `values`, exchanging those two in the first.
    """

    need: Need
    first: Sequence[Node]
    second: Sequence[Node] = ()
    values: Sequence[int] = ()


class Lowering(Expressions):
    def __init__(self, graph: Graph, variables: Sequence[Node]) -> None:
        super().__init__(graph, variables)
        self.tables = Tables(graph)
        self.groups: list[Group] = []
        self.orders: list[Order] = []

    def needs(self, constraint: c.Constraint) -> list[Need]:
        outer, self.faults = self.faults, []
        needs = getattr(self, "_" + type(constraint).__name__)(constraint)
        faults, self.faults = self.faults, outer
        return needs + [Need(fault, 0, 0) for fault in faults] if faults else needs

    def cost(self, objective: c.Objective) -> Node:
        """What to minimise. It leaves its faults in `faults`."""
        g = self.graph
        if objective.kind == "sum":
            node = self._weighted(objective.terms, objective.coefficients)
        else:
            parts = [g.times(*pair) for pair in zip(self.values(objective.terms), self.values(objective.coefficients))]
            if objective.kind == "nValues":
                node = self._distinct_count(parts, objective.excepted)
            elif objective.kind == "product":
                node = reduce(g.times, parts, g.constant(1))
            else:
                node = g.extremum(objective.kind[:3], parts)
        return node if objective.minimise else g.linear([(node, -1)])

    def _reified(self, constraint: c.Constraint) -> Node:
        groups, orders = len(self.groups), len(self.orders)
        truth = self.holds(self.needs(constraint))
        del self.groups[groups:], self.orders[orders:]
        return truth

    def _weighted(self, terms: c.Terms, coefficients: c.Terms) -> Node:
        g, pairs = self.graph, zip(self.values(terms), coefficients)
        return g.linear([(x, a) if isinstance(a, int) else (g.times(x, self.value(a)), 1) for x, a in pairs])

    def _loads(self, nodes: Sequence[Node], sizes: Sequence[int], excepted: Domain) -> list[Node] | None:
        """A bucket for each value, unless comparing all pairs is cheaper."""
        taken = Domain([r for x in nodes for r in (x.data.ranges if x.kind == "variable" else [(x.low, x.high)])])
        if not nodes or taken.size > len(nodes) ** 2 + 64 or taken.max - taken.min >= DENSE_SPAN:
            return None
        tally = self.graph.tally(nodes, sizes)
        return [self.graph.bucket(tally, value) for value in taken if value not in excepted]

    def _counted(self, node: Node, excepted: Domain) -> Node:
        return self.graph.negation(self.graph.member(node, excepted))

    def _distinct_count(self, nodes: Sequence[Node], excepted: Domain) -> Node:
        g, loads = self.graph, self._loads(nodes, [1] * len(nodes), excepted)
        if loads is not None:
            return g.total([g.inside(load, 1, FAR) for load in loads])
        repeats = [g.any_of([g.member(x, excepted), *(g.same(x, y) for y in nodes[:i])]) for i, x in enumerate(nodes)]
        return g.total([g.negation(repeat) for repeat in repeats])

    def _distinct(self, nodes: Sequence[Node], excepted: Domain) -> list[Need]:
        g, loads = self.graph, self._loads(nodes, [1] * len(nodes), excepted)
        if loads is not None:
            return [Need(load, -FAR, 1) for load in loads]
        return [Need(g.all_of([g.same(x, y), self._counted(x, excepted)]), 0, 0) for x, y in combinations(nodes, 2)]

    def _position(self, term: Term, start: int, count: int) -> tuple[Node, Need]:
        node = self.value(term)
        return self.graph.total([node], -start), Need(node, start, start + count - 1)

    def _ranked(self, truths: Sequence[Node], rank: str) -> Node:
        """The position of the first or last that is 1. It is outside the list if none is."""
        g, n = self.graph, len(truths)
        if rank == "last":
            return g.extremum("max", [g.linear([(truth, i + 1)], -1) for i, truth in enumerate(truths)])
        return g.extremum("min", [g.linear([(truth, i - n)], n) for i, truth in enumerate(truths)])

    def _Intension(self, k: c.Intension) -> list[Need]:
        self.arguments = self.values(k.arguments)
        return self.predicate(k.predicate)

    def _Extension(self, k: c.Extension) -> list[Need]:
        return self.tables.needs(self.values(k.terms), k.table, k.supports)

    def _HybridExtension(self, k: c.HybridExtension) -> list[Need]:
        self.arguments = nodes = self.values(k.terms)
        rows = [[self.meets(x, cell) for x, cell in zip(nodes, row) if cell] for row in k.table.rows]
        return [self.either(rows)] if k.supports else [Need(self.holds(row), 0, 0) for row in rows]

    def _Logical(self, k: c.Logical) -> list[Need]:
        op = {"ifThen": "imp", "ifThenElse": "if"}.get(k.op, k.op)
        return [Need(self.connected(op, [self._reified(part) for part in k.parts]), 1)]

    def _Reified(self, k: c.Reified) -> list[Need]:
        op = {"reifiedBy": "eq", "hreifiedFrom": "le", "hreifiedTo": "ge"}[k.how]
        return [self.compare(op, self.truth(self.value(k.control)), self._reified(k.constraint))]

    def _Membership(self, k: c.Membership) -> list[Need]:
        return [self.meets(self.value(k.term), k.condition)]

    def _AllDifferent(self, k: c.AllDifferent) -> list[Need]:
        nodes = self.values(k.terms)
        needs = self._distinct(nodes, k.excepted)
        self.groups.append(Group("loose" if k.excepted.size else "distinct", nodes, needs))
        return needs

    def _Sum(self, k: c.Sum) -> list[Need]:
        need = self.meets(self._weighted(k.terms, k.coefficients), k.condition)
        node, least, most = need_of(*need)
        if node.kind == "linear" and least == most and node.span == len(node.children) == node.coefficients.count(1):
            ones = least - node.low
            if all(x.low == 0 for x in node.children):
                self.groups.append(Group("counted", node.children, [need], [1] * ones + [0] * (node.span - ones)))
        return [need]

    def _Element(self, k: c.Element) -> list[Need]:
        g, nodes = self.graph, self.values(k.terms)
        if k.position is None or not nodes:
            return [self.either([[self.meets(x, k.condition)] for x in nodes])]
        position, valid = self._position(k.position, k.start, len(nodes))
        if k.rank == "any":
            return [valid, self.meets(g.element(position, nodes), k.condition)]
        found = self._ranked([g.inside(*self.meets(x, k.condition)) for x in nodes], k.rank)
        return [valid, self.compare("eq", position, found)]

    def _ElementMatrix(self, k: c.ElementMatrix) -> list[Need]:
        g, width = self.graph, len(k.rows[0])
        row, has_row = self._position(k.row, k.start_row, len(k.rows))
        column, has_column = self._position(k.column, k.start_column, width)
        row, column = g.clamp(row, 0, len(k.rows) - 1), g.clamp(column, 0, width - 1)
        if entries := self.tables.entries(k.rows, row, column):
            chosen = g.lookup((row, column), entries)
        else:
            cells = [cell for cells in k.rows for cell in self.values(cells)]
            chosen = g.element(g.linear([(row, width), (column, 1)]), cells)
        return [has_row, has_column, self.meets(chosen, k.condition)]

    def _Cumulative(self, k: c.Cumulative) -> list[Need]:
        g = self.graph
        origins, lengths, heights = self.values(k.origins), self.values(k.lengths), self.values(k.heights)
        ends = [g.total(pair) for pair in zip(origins, lengths)]
        needs = [self.compare("eq", *pair) for pair in zip(self.values(k.ends), ends)]
        needs.append(self.meets(g.constant(0), k.condition))
        op, operand = k.condition
        if op in ("le", "lt") and origins and not isinstance(operand, Domain):
            limit = g.total([self.value(operand)], -(op == "lt"))
            horizon = max([end.high for end in ends]) - min([origin.low for origin in origins])
            most = max(horizon, 1) * sum([max(-x.low, x.high) for x in (*heights, limit)])
            return [*needs, Need(g.node("overload", (*origins, *lengths, *heights, limit), 0, most), 0, 0)]
        for time in origins + ends:
            running = [[self.compare("le", a, time), self.compare("lt", time, b)] for a, b in zip(origins, ends)]
            load = g.total([g.times(self.holds(task), height) for task, height in zip(running, heights)])
            needs.append(self.meets(load, k.condition))
        return needs

    def _Instantiation(self, k: c.Instantiation) -> list[Need]:
        return [self.compare("eq", *pair) for pair in zip(self.values(k.terms), self.values(k.values))]

    def _Regular(self, k: c.Regular) -> list[Need]:
        return [Need(self.tables.distance(self.values(k.terms), k.automaton), 0, 0)]

    def _Stretch(self, k: c.Stretch) -> list[Need]:
        g, nodes, needs = self.graph, self.values(k.terms), []
        run = g.constant(1)
        for x, after in zip(nodes, [*nodes[1:], None]):
            goes_on = g.same(x, after) if after else g.constant(0)
            for value, widths in zip(k.values, k.widths):
                needs.append(Need(g.total([goes_on, g.negation(g.equals(x, value)), g.member(run, widths)]), 1))
            if after and k.patterns is not None:
                allowed = [g.all_of([g.equals(x, a), g.equals(after, b)]) for a, b in k.patterns]
                needs.append(Need(g.total([goes_on, *allowed]), 1))
            run = g.total([g.times(goes_on, run)], 1)
        return needs

    def _AllDifferentList(self, k: c.AllDifferentList) -> list[Need]:
        g, rows = self.graph, [self.values(row) for row in k.lists]
        spared = [g.any_of([g.all_of(list(map(g.equals, row, values))) for values in k.excepted]) for row in rows]
        return [
            Need(
                g.linear([(spared[i], -1), *((g.same(x, y), 1) for x, y in zip(rows[i], other))]), -FAR, len(other) - 1
            )
            for i in range(len(rows))
            for other in rows[:i]
        ]

    def _AllEqual(self, k: c.AllEqual) -> list[Need]:
        nodes = self.values(k.terms)
        if k.excepted.size:
            return [Need(self._distinct_count(nodes, k.excepted), -FAR, 1)]
        return [self.compare("eq", x, nodes[0]) for x in nodes[1:]]

    def _Ordered(self, k: c.Ordered) -> list[Need]:
        steps = zip(pairwise(self.values(k.terms)), self.values(k.lengths))
        orders = [Order(self.compare(k.op, self.graph.total([x, length]), y), [x], [y]) for (x, y), length in steps]
        self.orders += [] if any(k.lengths) else orders
        return [order.need for order in orders]

    def _Lex(self, k: c.Lex) -> list[Need]:
        g, rows = self.graph, [self.values(row) for row in k.lists]
        if len(set(map(len, rows))) > 1:
            raise Unsuited
        needs = [self.compare(k.op, g.node("lex", (*a, *b), -1, 1), g.constant(0)) for a, b in pairwise(rows)]
        self.orders += map(Order, needs, rows, rows[1:])
        return needs

    def _Precedence(self, k: c.Precedence) -> list[Need]:
        g, nodes = self.graph, self.values(k.terms)
        firsts = [self._ranked([g.equals(x, value) for x in nodes], "first") for value in k.values]
        absent = [g.inside(first, len(nodes), FAR) for first in firsts]
        ordered = [g.inside(*self.compare("lt", a, b)) for a, b in pairwise(firsts)]
        needs = [Need(g.total(pair), 1) for pair in zip(ordered, absent[1:])]
        self.orders += [Order(need, nodes, (), pair) for need, pair in zip(needs, pairwise(k.values))]
        return [*needs, Need(absent[-1], 0, 0)] if k.covered and absent else needs

    def _count(self, nodes: Sequence[Node], tally: Node, values: Sequence[Node]) -> Node:
        g = self.graph
        if any(value.span for value in values) or all(x.low >= 0 and x.high <= 1 for x in nodes):
            return g.total([self.among(x, values) for x in nodes])
        return g.total([g.bucket(tally, value.low) for value in dict.fromkeys(values)])

    def _Count(self, k: c.Count) -> list[Need]:
        nodes = self.values(k.terms)
        count = self._count(nodes, self.graph.tally(nodes, [1] * len(nodes)), self.values(k.values))
        return [self.meets(count, k.condition)]

    def _NValues(self, k: c.NValues) -> list[Need]:
        return [self.meets(self._distinct_count(self.values(k.terms), k.excepted), k.condition)]

    def _Cardinality(self, k: c.Cardinality) -> list[Need]:
        nodes, values = self.values(k.terms), self.values(k.values)
        tally = self.graph.tally(nodes, [1] * len(nodes))
        needs = [self.meets(self._count(nodes, tally, [v]), occurs) for v, occurs in zip(values, k.occurs)]
        fixed = all(type(occurs.operand) is not Variable for occurs in k.occurs) and not any(v.span for v in values)
        held = [v.low for v, need in zip(values, needs) for _ in range(min(need.least, len(nodes)))]
        tight = fixed and len(held) == len(nodes)
        self.groups.append(Group("counted", nodes, needs, held) if tight else Group("loose", nodes))
        return needs + [Need(self.among(x, values), 1) for x in nodes if k.closed]

    def _Extremum(self, k: c.Extremum) -> list[Need]:
        return [self.meets(self.graph.extremum(k.op[:3], self.values(k.terms)), k.condition)]

    def _ExtremumArg(self, k: c.ExtremumArg) -> list[Need]:
        g, nodes = self.graph, self.values(k.terms)
        best = g.extremum(k.op[:3], nodes)
        found = [g.same(x, best) for x in nodes]
        if k.rank != "any":
            return [self.meets(g.total([self._ranked(found, k.rank)], k.start), k.condition)]
        fits = [g.inside(*self.meets(g.constant(i + k.start), k.condition)) for i in range(len(nodes))]
        return [Need(g.total([g.all_of(pair) for pair in zip(found, fits)]), 1)]

    def _Channel(self, k: c.Channel) -> list[Need]:
        g, first, second = self.graph, self.values(k.first), self.values(k.second)
        needs = [Need(x, k.second_start, k.second_start + len(second) - 1) for x in first]
        if len(first) != len(second) or not set(first).isdisjoint(second):
            images = [g.element(g.total([x], -k.second_start), second) for x in first]
            return needs + [Need(image, i, i) for i, image in enumerate(images, k.first_start)]
        distinct = self._distinct(first, Domain())
        self.groups.append(Group("distinct", first, distinct))
        tally = g.tally(first, range(k.first_start, k.first_start + len(first)))
        return (
            needs + distinct + [self.compare("eq", y, g.bucket(tally, j)) for j, y in enumerate(second, k.second_start)]
        )

    def _ChannelValue(self, k: c.ChannelValue) -> list[Need]:
        g, nodes, value = self.graph, self.values(k.terms), self.value(k.value)
        needs = [self.compare("eq", g.equals(x, 1), g.equals(value, i)) for i, x in enumerate(nodes, k.start)]
        return [*needs, Need(value, k.start, k.start + len(nodes) - 1)]

    def _NoOverlap(self, k: c.NoOverlap) -> list[Need]:
        g, needs = self.graph, []
        boxes = [list(zip(self.values(origin), self.values(size))) for origin, size in zip(k.origins, k.lengths)]
        for a, b in combinations(boxes, 2):
            depths = [
                g.linear([(x, 1), (length, 1), (y, -1)])
                for p, q in ((a, b), (b, a))
                for (x, length), (y, _) in zip(p, q)
            ]
            depths += [g.gap(length, 0, 0) for _, length in a + b if k.zero_ignored and length.low <= 0]
            needs.append(Need(g.extremum("min", depths), -FAR, 0))
        return needs

    def _BinPacking(self, k: c.BinPacking) -> list[Need]:
        g, items = self.graph, self.values(k.items)
        self.groups.append(Group("loose", items))
        tally = g.tally(items, k.sizes)
        if not isinstance(k.conditions, c.Condition):
            return [self.meets(g.bucket(tally, j), condition) for j, condition in enumerate(k.conditions, k.start)]
        loads = self._loads(items, k.sizes, Domain())
        if loads is not None and g.inside(*self.meets(g.constant(0), k.conditions)).low:
            return [self.meets(load, k.conditions) for load in loads]
        beside = [g.linear([(g.same(x, y), size) for y, size in zip(items, k.sizes)]) for x in items]
        return [self.meets(load, k.conditions) for load in beside]

    def _Knapsack(self, k: c.Knapsack) -> list[Need]:
        return self._Sum(k.weights) + self._Sum(k.profits)

    def _Flow(self, k: c.Flow) -> list[Need]:
        return [need for part in k.sums() for need in self._Sum(part)]

    def _Circuit(self, k: c.Circuit) -> list[Need]:
        g, nodes = self.graph, self.values(k.terms)
        needs = self._distinct(nodes, Domain())
        needs.append(Need(g.node("cycles", tuple(nodes), 0, len(nodes), offset=k.start), 1, 1))
        self.groups.append(Group("circuit", nodes, needs, [k.start]))
        needs = needs + [Need(x, k.start, k.start + len(nodes) - 1) for x in nodes]
        if k.size is not None:
            size = g.linear([(g.equals(x, i), -1) for i, x in enumerate(nodes, k.start)], len(nodes))
            needs.append(self.compare("eq", self.value(k.size), size))
        return needs

    def _Clause(self, k: c.Clause) -> list[Need]:
        g = self.graph
        literals = [g.equals(x, v) for v, terms in ((1, k.positive), (0, k.negative)) for x in self.values(terms)]
        return [Need(g.total(literals), 1)]
