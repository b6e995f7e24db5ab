"""Turns the variables that follow from others into functions, so that only the true decisions are moved.

If an equation gives one variable as a function of others, the search computes it, and the equation always holds. What
is left to meet is that the result lies in the variable's domain. A definition that would close a cycle is dropped.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from xcspsolve.local_search.graph import FAR, Graph, Need, Node, Unsuited, need_of

# What can do harm: a rise of a node, or a fall.
_RISE, _FALL = 1, 2
_BOTH = _RISE | _FALL
_MIRRORED = (0, _FALL, _RISE, _BOTH)


class _Definition(NamedTuple):
    """The variable becomes `formula`, clamped. `used` are the nodes whose needs give way to `added`."""

    formula: Node
    used: Sequence[Node]
    added: Sequence[Need]


def add_needs(needs: dict[Node, Need], more: Iterable[Need]) -> None:
    """Keeps one need for each node, and none that always holds."""
    for need in more:
        need = need_of(*need)
        node, least, most = need
        if node in needs:
            need = need_of(node, max(least, needs[node].least), min(most, needs[node].most))
        if need.least > node.high:
            raise Unsuited
        if least != -FAR or most != FAR:
            needs[node] = need


def in_order(graph: Graph, roots: Iterable[Node], definitions: dict[Node, _Definition] | None = None) -> list[Node]:
    """Children come before their parents. A definition that would close a cycle is dropped."""
    definitions = definitions or {}
    done: dict[Node, None] = {}
    path: dict[Node, Iterator[Node]] = {}
    for root in roots:
        if root not in done:
            path[root] = iter((definitions[root].formula,) if root in definitions else root.children)
        while path:
            node, children = path.popitem()
            for child in children:
                if child in done:
                    continue
                path[node] = children
                if child in path:
                    while (node := path.popitem()[0]) not in definitions:
                        graph.grow(1)
                    del definitions[node]
                    done[node] = None
                else:
                    path[child] = iter((definitions[child].formula,) if child in definitions else child.children)
                break
            else:
                done[node] = None
                if not len(done) % 4096:
                    graph.poll()
    return list(done)


def _behind(node: Node) -> Node:
    """The variable of two values whose greater one the node stands for, or else the node."""
    if node.kind == "bucket" and node.children[0].coefficients == (1,):
        x = node.children[0].children[0]
        if x.kind == "variable" and x.data.size == 2 and node.data == (x.high,):
            return x
    return node


def _subjects(node: Node, rivals: int) -> list[int]:
    """The places of a sum that hold a variable worth solving for: alone on its side, or wide enough to absorb."""
    if node.kind != "linear":
        return []
    terms = list(zip(node.children, node.coefficients))
    places = [i for i, (x, a) in enumerate(terms) if abs(a) == 1 and _behind(x).kind == "variable"]
    if not places:
        return []
    widest = sorted([abs(a) * x.span for x, a in terms], reverse=True)
    rival = widest[rivals + 1] if len(widest) > rivals + 1 else 0
    positive = sum([a > 0 for _, a in terms])
    return [
        i
        for i in places
        if (positive if terms[i][1] > 0 else len(terms) - positive) == 1
        or (2 * terms[i][0].span >= widest[0] and terms[i][0].span > 2 * rival)
    ]


def _solved(graph: Graph, node: Node, place: int, value: int) -> Node:
    """What the variable at that place is when the sum has the value."""
    sign = node.coefficients[place]
    others = [(x, -a * sign) for i, (x, a) in enumerate(zip(node.children, node.coefficients)) if i != place]
    return graph.linear(others, (value - node.offset) * sign)


def _apply(graph: Graph, needs: dict[Node, Need], definitions: dict[Node, _Definition]) -> None:
    in_order(graph, list(definitions), definitions)
    for _, used, _ in definitions.values():
        for node in used:
            del needs[node]
    for x, (formula, _, added) in definitions.items():
        add_needs(needs, added)
        within = x.low <= formula.low and formula.high <= x.high
        x.become(Node("copy" if within else "clamp", (formula,), (1,), 0, x.low, x.high, (x.low, x.high)))


def define_by_equations(graph: Graph, needs: dict[Node, Need]) -> None:
    """A variable's domain becomes a need on its formula."""
    equations = [
        need
        for need in needs.values()
        if need.node.kind == "linear" and max(need.least, need.node.low) == min(need.most, need.node.high)
    ]
    uses = Counter([x for need in equations for x in need.node.children])
    choices = [(need, place, need.node.children[place]) for need in equations for place in _subjects(need.node, 2)]
    choices.sort(key=lambda choice: (uses[choice[2]], -choice[2].span, -choice[1]))
    definitions: dict[Node, _Definition] = {}
    taken = set()
    for (node, least, _), place, subject in choices:
        x = _behind(subject)
        if node not in taken and x not in definitions:
            taken.add(node)
            formula = _solved(graph, node, place, max(least, node.low))
            added = [Need(formula, subject.low, subject.high)]
            if x is not subject:
                formula = graph.linear([(graph.clamp(formula, 0, 1), x.span)], x.low)
            elif len(x.data.ranges) > 1 and not (
                formula.kind == "lookup" and all(v in x.data for v in set(formula.data))
            ):
                added.append(Need(graph.member(formula, x.data), 1))
            definitions[x] = _Definition(formula, [node], added)
    _apply(graph, needs, definitions)


def _harms_below(node: Node, harm: int) -> Iterable[int]:
    """For each child, which of its changes can do harm, given which of the node's can."""
    kind = node.kind
    if kind in ("inside", "gap") and (node.data[0] == -FAR or node.data[1] == FAR):
        kind, harm = "linear", harm if (node.data[1] == FAR) == (kind == "inside") else _MIRRORED[harm]
    if kind in ("linear", "clamp", "copy"):
        return [harm if a > 0 else _MIRRORED[harm] for a in node.coefficients]
    if kind in ("min", "max") or (kind == "mul" and min(node.children[0].low, node.children[1].low) >= 0):
        return [harm] * len(node.children)
    if kind == "element":
        return [_BOTH] + [harm] * (len(node.children) - 1)
    return [_BOTH] * len(node.children)


def define_by_bounds(graph: Graph, needs: dict[Node, Need], cost: Node) -> None:
    """A variable that only some inequalities keep from falling, to nobody's harm, becomes the greatest of their bounds.

    Likewise for rising. This leaves out solutions, but for each one that is at least as good remains.
    """
    harms = {node: _RISE * (most != FAR) | _FALL * (least != -FAR) for node, least, most in needs.values()}
    harms[cost] = harms.get(cost, 0) | _RISE
    order = in_order(graph, list(harms))
    inner = {child for node in order for child in node.children} | {cost}
    bounds: dict[tuple[Node, int], list[tuple[Node, int]]] = {}
    for node in reversed(order):
        harm = harms[node]
        places = _subjects(node, 0) if harm != _BOTH and node not in inner else []
        subjects = {place for place in places if node.children[place].kind == "variable"}
        for place, (child, below) in enumerate(zip(node.children, _harms_below(node, harm))):
            if place in subjects:
                bounds.setdefault((child, below), []).append((node, place))
            harms[child] = harms.get(child, 0) | (0 if place in subjects else below)
    definitions: dict[Node, _Definition] = {}
    taken: set[Node] = set()
    for (x, harm), sums in sorted(bounds.items(), key=lambda item: (-item[0][0].span, -len(item[1]))):
        used = [node for node, _ in sums]
        if harms[x] & harm or x in definitions or len(x.data.ranges) > 1 or not taken.isdisjoint(used):
            continue
        taken.update(used)
        limits = [
            _solved(graph, node, place, needs[node].most if needs[node].least == -FAR else needs[node].least)
            for node, place in sums
        ]
        added = [Need(limit, -FAR, x.high) if harm == _FALL else Need(limit, x.low) for limit in limits]
        definitions[x] = _Definition(graph.extremum("max" if harm == _FALL else "min", limits), used, added)
    _apply(graph, needs, definitions)
