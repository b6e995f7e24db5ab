"""Tables and automata as nodes, and the functions that tables spell out."""

from array import array
from collections.abc import Sequence
from itertools import product
from math import prod
from typing import NamedTuple

from xcspsolve.flat.items import Diagram
from xcspsolve.local_search.graph import DENSE_SPAN, FAR, Graph, Need, Node, Unsuited
from xcspsolve.model.domain import Domain
from xcspsolve.model.table import Table

_DENSE_CELLS = 1 << 14


class Function(NamedTuple):
    """A value for each of the `keys`. `entries` runs from the least key to the greatest."""

    keys: Domain
    entries: array

    def at(self, graph: Graph, key: Node) -> tuple[Node, Need]:
        """Its value, and the need under which it has one."""
        keys = self.keys
        defined = Need(key, keys.min, keys.max) if len(keys.ranges) == 1 else Need(graph.member(key, keys), 1)
        return graph.entry(graph.clamp(key, keys.min, keys.max), keys.min, self.entries), defined


class Tables:
    # A longer table is not searched for the columns that fix the others.
    SEARCHED_ROWS = 20_000

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.functions: dict[tuple, dict[tuple[int, ...], int] | None] = {}
        self.arrays: dict[tuple, tuple[int, ...]] = {}
        self.automata: dict[int, array] = {}
        self.unary_functions: dict[bytes, Function | None] = {}

    def function_of_first(self, table: Table) -> Function | None:
        """What a binary table lists, if it has one row for each value of its first column, and those lie close."""
        if (name := table.data + bytes([table.width])) not in self.unary_functions:
            self.graph.grow(len(table) // 8)
            values = dict(zip(table.cells()[::2], table.cells()[1::2]))
            self.unary_functions[name] = None
            if (
                not table.starred
                and 0 < len(values) == len(table)
                and max(values) - min(values) < DENSE_SPAN + len(table)
            ):
                if max(map(abs, values.values())) >= FAR:
                    raise Unsuited
                keys, other = Domain.of(values), min(values.values())
                entries = array("q", [values.get(key, other) for key in range(keys.min, keys.max + 1)])
                self.unary_functions[name] = Function(keys, entries)
        return self.unary_functions[name]

    def needs(self, nodes: Sequence[Node], table: Table, supports: bool) -> list[Need]:
        """Where some columns fix the others, these get equations, which may then define them."""
        g, columns = self.graph, range(len(nodes))
        if supports and len(nodes) > 1 and 0 < len(table) <= self.SEARCHED_ROWS:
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
        if not table.starred and all(table.column(i).issubset(axis) for i, axis in zip(keys, axes)):
            # Each row then gives one key. If no two give the same, the loop below can find nothing more.
            self.graph.grow(len(table) // 16)
            cells, arity = table.cells(), table.arity
            listed = dict(zip(zip(*[cells[i::arity] for i in keys]), cells[column::arity]))
            if len(listed) == len(table):
                return listed
        function: dict[tuple[int, ...], int] = {}
        for row in table:
            value = row[column]
            if value is None:
                return None
            options = [axis if (cell := row[i]) is None else [cell] * (cell in axis) for i, axis in zip(keys, axes)]
            self.graph.grow(1 + prod(map(len, options)) // 8)
            if any(function.setdefault(key, value) != value for key in product(*options)):
                return None
        return function

    def distance(self, nodes: Sequence[Node], diagram: Diagram) -> Node:
        """Its data: the count of states, whether each is final, where its arcs start, then label and target of each."""
        if id(diagram) not in self.automata:
            self.graph.grow(sum(map(len, diagram.layers)) // 24)
            leaving: list[list[int]] = [[] for _ in range(diagram.nodes)]
            for arcs in diagram.layers:
                for source, label, target in zip(arcs[::3], arcs[1::3], arcs[2::3]):
                    leaving[source] += label, target
            starts = [2 * diagram.nodes + 2]
            for cells in leaving:
                starts.append(starts[-1] + len(cells))
            finals = set(diagram.finals)
            are_final = [state in finals for state in range(diagram.nodes)]
            arcs = [cell for cells in leaving for cell in cells]
            self.automata[id(diagram)] = array("q", [diagram.nodes, *are_final, *starts, *arcs])
        return self.graph.node("automaton", tuple(nodes), 0, len(nodes) + 2, data=self.automata[id(diagram)])
