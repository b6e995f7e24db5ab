"""Integer functions of the variables, as a graph in which equal parts are shared.

A node is a function of other nodes, and a constraint becomes one or more needs: ranges in which nodes must lie. A move
then recomputes only the nodes that it reaches. These are the invariants of constraint-based local search (Michel and
Van Hentenryck, 2000). The graph has no cycle.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from xcspsolve.model.domain import Domain

# No value, and no partial sum, is this large. As a bound it means that there is none.
FAR = 1 << 56
MOST_EDGES = 3_000_000
DENSE_SPAN = 1 << 16
_INLINED_TERMS = 16
_FAN_IN = 16


class Unsuited(Exception):
    """The instance is too large for the local search, could overflow, or plainly has no solution."""


class Node:
    """The value always lies in low..high. `cell.pxd` says what each kind computes."""

    __slots__ = ("kind", "children", "coefficients", "offset", "low", "high", "data")

    def __init__(
        self,
        kind: str,
        children: tuple["Node", ...],
        coefficients: tuple[int, ...],
        offset: int,
        low: int,
        high: int,
        data: Any = (),
    ) -> None:
        self.kind = kind
        self.children = children
        self.coefficients = coefficients
        self.offset = offset
        self.low = low
        self.high = high
        self.data = data

    def become(self, other: "Node") -> None:
        """Computes what `other` does, and keeps its own bounds."""
        self.kind, self.children, self.coefficients = other.kind, other.children, other.coefficients
        self.offset, self.data = other.offset, other.data

    @property
    def span(self) -> int:
        return self.high - self.low


class Need(NamedTuple):
    """A node must lie in least..most. How far outside it lies is the violation."""

    node: Node
    least: int = -FAR
    most: int = FAR


def need_of(node: Node, least: int, most: int) -> Need:
    """The need in its simplest form, with FAR for a bound that always holds."""
    while node.kind == "linear" and len(node.children) == 1:
        a, least, most = node.coefficients[0], max(least, node.low) - node.offset, min(most, node.high) - node.offset
        if a < 0:
            a, least, most = -a, -most, -least
        node, least, most = node.children[0], -(-least // a), most // a
    if max(least, node.low) > min(most, node.high):
        return Need(node, node.high + 1)
    return Need(node, -FAR if least <= node.low else least, FAR if most >= node.high else most)


def is_label(need: Need) -> bool:
    """Whether it equates two values that may be mere names or remainders, so that their distance means nothing."""
    node, least, most = need
    if max(least, node.low) != min(most, node.high):
        return False
    if node.kind != "linear":
        return node.kind in ("variable", "element", "mod")
    plain = node.coefficients in ((1, -1), (-1, 1)) and node.offset == least
    return plain and all(child.kind in ("variable", "element") for child in node.children)


class Graph:
    """Makes nodes, and folds what the bounds decide. `edges` measures what that has cost."""

    def __init__(self, poll: Callable[[], None]) -> None:
        self.poll = poll
        self.known: dict[tuple, Node] = {}
        self.constants: dict[int, Node] = {}
        self.edges = self.polled_at = 0

    def grow(self, edges: int) -> None:
        self.edges += edges
        if self.edges > self.polled_at + 2000:
            self.polled_at = self.edges
            self.poll()
            if self.edges > MOST_EDGES:
                raise Unsuited

    def node(
        self,
        kind: str,
        children: tuple[Node, ...],
        low: int,
        high: int,
        coefficients: tuple[int, ...] = (),
        offset: int = 0,
        data: Any = (),
    ) -> Node:
        if low == high:
            return self.constant(low)
        key = kind, children, coefficients, offset, data if type(data) is tuple else id(data)
        self.grow(len(children) + 2)
        node = self.known.get(key)
        if node is None:
            if low <= -FAR or high >= FAR:
                raise Unsuited
            node = self.known[key] = Node(kind, children, coefficients, offset, low, high, data)
        return node

    def constant(self, value: int) -> Node:
        node = self.constants.get(value)
        if node is None:
            if abs(value) >= FAR:
                raise Unsuited
            node = self.constants[value] = Node("linear", (), (), int(value), value, value)
        return node

    def variable(self, domain: Domain) -> Node:
        self.grow(1 + len(domain.ranges))
        if not domain.size or max(-domain.min, domain.max) >= FAR:
            raise Unsuited
        if domain.size == 1:
            return self.constant(domain.min)
        return Node("variable", (), (), 0, domain.min, domain.max, domain)

    def linear(self, terms: Iterable[tuple[Node, int]], offset: int = 0) -> Node:
        merged: dict[Node, int] = {}
        for node, a in terms:
            if node.kind == "linear" and len(node.children) <= _INLINED_TERMS:
                offset += a * node.offset
                for child, b in zip(node.children, node.coefficients):
                    merged[child] = merged.get(child, 0) + a * b
            else:
                merged[node] = merged.get(node, 0) + a
        if 0 in merged.values():
            merged = {node: a for node, a in merged.items() if a}
        low = high = offset
        reach = abs(offset)
        for node, a in merged.items():
            p, q = (a * node.low, a * node.high) if a > 0 else (a * node.high, a * node.low)
            low += p
            high += q
            reach += q if q > -p else -p
        if reach >= FAR:
            raise Unsuited
        if len(merged) == 1 and not offset and 1 in merged.values():
            return next(iter(merged))
        return self.node("linear", tuple(merged), low, high, tuple(merged.values()), offset)

    def total(self, nodes: Iterable[Node], offset: int = 0) -> Node:
        return self.linear([(node, 1) for node in nodes], offset)

    def minus(self, a: Node, b: Node) -> Node:
        return self.linear(((a, 1), (b, -1)))

    def of_sum(self, kind: str, node: Node, low: int, high: int, data: Any = ()) -> Node:
        """A function of one node. A short sum is computed in the same step."""
        if node.kind == "linear" and len(node.children) <= _INLINED_TERMS:
            return self.node(kind, node.children, low, high, node.coefficients, node.offset, data)
        return self.node(kind, (node,), low, high, (1,), 0, data)

    def inside(self, node: Node, least: int, most: int) -> Node:
        """1 if the node lies in least..most, else 0."""
        node, least, most = need_of(node, least, most)
        low, high = max(least, node.low), min(most, node.high)
        if low > high or (low == high and node.kind == "variable" and low not in node.data):
            return self.constant(0)
        if high - low == node.span:
            return self.constant(1)
        if node.span == 1:
            return self.linear([(node, 1)], -node.low) if low == node.high else self.linear([(node, -1)], node.high)
        if node.kind == "variable" and node.data.size == 2 and node.span < DENSE_SPAN:
            is_high = self.bucket(self.tally((node,), (1,)), node.high)
            return self.linear([(is_high, (high == node.high) - (low == node.low))], int(low == node.low))
        if low == high and node.kind != "linear" and node.span < DENSE_SPAN:
            return self.bucket(self.tally((node,), (1,)), low)
        return self.of_sum("inside", node, 0, 1, (least, most))

    def equals(self, node: Node, value: int) -> Node:
        return self.inside(node, value, value)

    def same(self, a: Node, b: Node) -> Node:
        return self.equals(self.minus(a, b), 0)

    def negation(self, truth: Node) -> Node:
        return self.linear([(truth, -1)], 1)

    def any_of(self, truths: Iterable[Node]) -> Node:
        return self.inside(self.total(truths), 1, FAR)

    def all_of(self, truths: Sequence[Node]) -> Node:
        return self.inside(self.total(truths), len(truths), FAR)

    def gap(self, node: Node, least: int, most: int) -> Node:
        """The distance from the node to least..most, which is not empty."""
        if least <= node.low and node.high <= most:
            return self.constant(0)
        low, high = max(0, least - node.high, node.low - most), max(least - node.low, node.high - most)
        return self.of_sum("gap", node, low, high, (least, most))

    def clamp(self, node: Node, low: int, high: int) -> Node:
        if low <= node.low and node.high <= high:
            return node
        low, high = min(max(node.low, low), high), max(min(node.high, high), low)
        return self.of_sum("clamp", node, low, high, (low, high))

    def member(self, node: Node, values: Domain) -> Node:
        """1 if the node is one of the values, else 0."""
        ranges = [(a, b) for a, b in values.ranges if a <= node.high and b >= node.low]
        if len(ranges) > 2 and node.span < 16 * len(ranges):
            return self.lookup((node,), [int(value in values) for value in range(node.low, node.high + 1)])
        parts = self.total([self.inside(node, a, b) for a, b in ranges])
        return self.clamp(parts, 0, 1)

    def lookup(self, keys: Sequence[Node], entries: Sequence[int]) -> Node:
        """The entry of a row-major array, whose axes run over the bounds of the keys."""
        strides, stride = [], 1
        for key in keys[::-1]:
            strides.append(stride)
            stride *= key.span + 1
        strides.reverse()
        if sum([a * max(-key.low, key.high) for key, a in zip(keys, strides)]) >= FAR:
            raise Unsuited
        self.grow(len(entries) // 32)
        offset = -sum([a * key.low for key, a in zip(keys, strides)])
        return self.node("lookup", tuple(keys), min(entries), max(entries), tuple(strides), offset, tuple(entries))

    def element(self, position: Node, nodes: Sequence[Node]) -> Node:
        """nodes[position], or the nearer end of the list."""
        position = self.clamp(position, 0, len(nodes) - 1)
        nodes = nodes[position.low : position.high + 1]
        if len(nodes) == 1:
            return nodes[0]
        if all(node.low == node.high for node in nodes):
            return self.lookup((position,), [node.low for node in nodes])
        low, high = min([node.low for node in nodes]), max([node.high for node in nodes])
        return self.node("element", (position, *nodes), low, high, offset=position.low)

    def extremum(self, kind: str, nodes: Sequence[Node]) -> Node:
        """`kind` is min or max. A long list becomes a tree."""
        if len(nodes) > _FAN_IN:
            parts = [self.extremum(kind, nodes[i : i + _FAN_IN]) for i in range(0, len(nodes), _FAN_IN)]
            return self.extremum(kind, parts)
        if not nodes:
            raise Unsuited
        pick = min if kind == "min" else max
        low, high = pick([node.low for node in nodes]), pick([node.high for node in nodes])
        return nodes[0] if len(nodes) == 1 else self.node(kind, tuple(nodes), low, high)

    def times(self, a: Node, b: Node) -> Node:
        if a.low == a.high or b.low == b.high:
            return self.linear([(b, a.low) if a.low == a.high else (a, b.low)])
        corners = [p * q for p in (a.low, a.high) for q in (b.low, b.high)]
        return self.node("mul", (a, b), max(0, min(corners)) if a is b else min(corners), max(corners))

    def tally(self, items: Sequence[Node], sizes: Sequence[int]) -> Node:
        """What buckets share. Its bounds are theirs, and its data the least and greatest value of an item."""
        keys = min([item.low for item in items], default=0), max([item.high for item in items], default=0)
        low, high = sum([size for size in sizes if size < 0]), sum([size for size in sizes if size > 0])
        return self.node("tally", tuple(items), low, high, tuple(sizes), 0, keys)

    def bucket(self, tally: Node, key: int) -> Node:
        """The total size of the items that equal the key."""
        if tally.kind != "tally" or not tally.data[0] <= key <= tally.data[1]:
            return self.constant(0)
        if tally.data[1] - tally.data[0] >= DENSE_SPAN:
            return self.linear([(self.equals(item, key), a) for item, a in zip(tally.children, tally.coefficients)])
        return self.node("bucket", (tally,), tally.low, tally.high, data=(key,))
