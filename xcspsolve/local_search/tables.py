"""Tables and automata as nodes, and the functions that tables and implications spell out."""

from array import array
from collections.abc import Iterator, Sequence
from itertools import product
from math import prod

from xcspsolve.local_search.graph import DENSE_SPAN, Graph, Need, Node
from xcspsolve.model.constraints import Automaton, Constraint, Intension, Rows
from xcspsolve.model.expression import Call, Parameter, Term
from xcspsolve.model.table import Table

_LISTED_ROWS = 20_000
_DENSE_CELLS = 1 << 14
# The value of the selector, the selector, the subject, and the value that it then has.
Case = tuple[Term, Term, Term, Term]


class Tables:
    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.functions: dict[tuple, dict[tuple[int, ...], int] | None] = {}
        self.arrays: dict[tuple, tuple[int, ...]] = {}
        self.automata: dict[Automaton, array] = {}

    def needs(self, nodes: Sequence[Node], table: Table, supports: bool) -> list[Need]:
        """Where some columns fix the others, these get equations, which may then define them."""
        g, columns = self.graph, range(len(nodes))
        if supports and len(nodes) > 1 and 0 < len(table) <= _LISTED_ROWS:
            choices: list[tuple[int, ...]] = [
                (i,) for i in columns if len(table) <= nodes[i].span + 1 or len(nodes) == 2
            ]
            if len(nodes) > 2:
                choices += [tuple(columns[:-1]), tuple(columns[1:])]
            for keys in choices:
                if equations := self._equations(nodes, table, keys):
                    return equations
        distance = g.node("table", tuple(nodes), 0, 3, data=table)
        return [Need(distance, 0, 0) if supports else Need(distance, 1)]

    def _equations(self, nodes: Sequence[Node], table: Table, keys: tuple[int, ...]) -> list[Need]:
        g, inputs = self.graph, [nodes[i] for i in keys]
        cells = prod([node.span + 1 for node in inputs])
        if cells > min(DENSE_SPAN, max(_DENSE_CELLS * table.starred, 64 + 8 * len(table))):
            return []
        axes = tuple([range(node.low, node.high + 1) for node in inputs])
        needs = []
        for column in range(len(nodes)):
            if column not in keys:
                name = table, keys, axes, column
                if name not in self.functions:
                    self.functions[name] = function = self._function(*name)
                    if function:
                        other = min(function.values())
                        self.arrays[name] = tuple([function.get(key, other) for key in product(*axes)])
                        self.arrays[name[:3]] = tuple([int(key in function) for key in product(*axes)])
                if not self.functions[name]:
                    return []
                needs.append(Need(g.minus(nodes[column], g.lookup(inputs, self.arrays[name])), 0, 0))
        return [*needs, Need(g.lookup(inputs, self.arrays[table, keys, axes]), 1)]

    def _function(
        self, table: Table, keys: tuple[int, ...], axes: tuple[range, ...], column: int
    ) -> dict[tuple[int, ...], int] | None:
        function: dict[tuple[int, ...], int] = {}
        for row in table:
            value = row[column]
            if value is None:
                return None
            cells = [row[i] for i in keys]
            options = [axis if cell is None else [cell] * (cell in axis) for cell, axis in zip(cells, axes)]
            self.graph.grow(1 + prod(map(len, options)) // 8)
            if any(function.setdefault(key, value) != value for key in product(*options)):
                return None
        return function

    def entries(self, rows: Rows, row: Node, column: Node) -> tuple[int, ...]:
        """The part of a matrix that the two positions reach, or nothing if not all of it is constant."""
        name = rows, row.low, row.high, column.low, column.high
        if name not in self.arrays:
            cells = [cell for cells in rows[row.low : row.high + 1] for cell in cells[column.low : column.high + 1]]
            constant = all(isinstance(cell, int) for cells in rows for cell in cells)
            self.arrays[name] = tuple([cell for cell in cells if isinstance(cell, int)]) if constant else ()
        return self.arrays[name]

    def distance(self, nodes: Sequence[Node], automaton: Automaton) -> Node:
        """Its data: the count of states, whether each is final, where its arcs start, then label and target of each."""
        if automaton not in self.automata:
            self.graph.grow(len(automaton.transitions))
            arcs: dict[str, list[tuple[int, str]]] = {automaton.start: []}
            for source, label, target in automaton.transitions:
                arcs.setdefault(source, []).append((label, target))
                arcs.setdefault(target, [])
            numbers = {state: i for i, state in enumerate(arcs)}
            starts = [2 * len(arcs) + 2]
            for leaving in arcs.values():
                starts.append(starts[-1] + 2 * len(leaving))
            cells = [
                cell for leaving in arcs.values() for label, target in leaving for cell in (label, numbers[target])
            ]
            finals = [state in automaton.finals for state in arcs]
            self.automata[automaton] = array("q", [len(arcs), *finals, *starts, *cells])
        return self.graph.node("automaton", tuple(nodes), 0, len(nodes) + 2, data=self.automata[automaton])


def _equation(term: Term, op: str = "eq") -> tuple[Term, Term] | None:
    """The sides of `parameter op leaf`. A bare 0/1 parameter is equal to 1."""
    if type(term) is Parameter:
        return term, int(op == "eq")
    if type(term) is not Call:
        return None
    if term.op == "not":
        return _equation(term.args[0], "ne" if op == "eq" else "eq")
    if term.op == op and len(term.args) == 2 and not any(type(arg) is Call for arg in term.args):
        return (term.args[0], term.args[1]) if type(term.args[0]) is Parameter else (term.args[1], term.args[0])
    return None


def _cases(predicate: Term) -> list[Case]:
    """What `selector = value` implies, if the predicate says just that and all of it is equations."""
    if type(predicate) is not Call or predicate.op not in ("imp", "or") or len(predicate.args) != 2:
        return []
    guard = _equation(predicate.args[0], "eq" if predicate.op == "imp" else "ne")
    then = predicate.args[1]
    parts = [_equation(part) for part in (then.args if type(then) is Call and then.op == "and" else [then])]
    return [(guard[1], guard[0], *part) for part in parts if part] if guard and all(parts) else []


def _bare(predicate: Term) -> Iterator[int]:
    """The parameters that stand as truth values."""
    if type(predicate) is Parameter:
        yield predicate.index
    elif type(predicate) is Call and predicate.op in ("imp", "or", "and", "not"):
        for arg in predicate.args:
            yield from _bare(arg)


def merge_cases(
    graph: Graph, constraints: Sequence[Constraint], variables: Sequence[Node]
) -> tuple[list[Need], list[Constraint]]:
    """Equations for what implications fix under every value of a selector, and the constraints that are left."""
    shapes: dict[Term, tuple[list[Case], list[int]]] = {}
    outcomes: dict[tuple[Node, Node], dict[int, Node]] = {}
    covered: dict[int, list[tuple[Node, Node]]] = {}
    for i, k in enumerate(constraints):
        if type(k) is not Intension:
            continue
        if k.predicate not in shapes:
            shapes[k.predicate] = _cases(k.predicate), list(_bare(k.predicate))
        cases, truths = shapes[k.predicate]
        if not cases:
            continue
        graph.grow(len(cases))
        nodes = [graph.constant(a) if isinstance(a, int) else variables[a.index] for a in k.arguments]  # type: ignore[union-attr]
        if any(nodes[j].low < 0 or nodes[j].high > 1 for j in truths):
            continue
        pairs = []
        for case in cases:
            value, selector, subject, outcome = [
                graph.constant(a) if isinstance(a, int) else nodes[a.index]  # type: ignore[union-attr]
                for a in case
            ]
            if (
                not value.span
                and outcomes.setdefault((selector, subject), {}).setdefault(value.low, outcome) is outcome
            ):
                pairs.append((selector, subject))
        if len(pairs) == len(cases):
            covered[i] = pairs
    needs = {}
    for (selector, subject), by_value in outcomes.items():
        values = selector.data if selector.span else [selector.low]
        if selector.span < 8 * len(by_value) and all(value in by_value for value in values):
            options = [by_value.get(v, by_value[selector.low]) for v in range(selector.low, selector.high + 1)]
            chosen = graph.element(graph.total([selector], -selector.low), options)
            needs[selector, subject] = Need(graph.minus(subject, chosen), 0, 0)
    left = [k for i, k in enumerate(constraints) if i not in covered or not all(p in needs for p in covered[i])]
    return list(needs.values()), left
