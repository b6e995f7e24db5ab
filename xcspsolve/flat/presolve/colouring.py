"""Breaks the symmetry of the colours, in a model that says nothing but ≠ on one domain.

Renaming the values then turns any solution into one where a given clique takes the first values in order. So the
largest clique that is found is fixed to those.
"""

from xcspsolve.flat.graph import Graph
from xcspsolve.flat.items import Kind, Rule
from xcspsolve.flat.literal import EQ
from xcspsolve.flat.model import FlatModel
from xcspsolve.flat.presolve.cliques import EFFORT, SMALLEST, differences


def run(flat: FlatModel) -> None:
    others = [kind for kind in Kind if kind not in (Kind.BINARY, Kind.UNARY)]
    if flat.count(Kind.BINARY) > EFFORT or any(map(flat.count, others)):
        return
    colours = flat.variable(0).domain
    if any(flat.layout(x) != flat.layout(0) or flat.store.size(x) < colours.size for x in range(flat.n)):
        return
    ends, bitmaps = differences(flat)
    if len(ends) < 2 * flat.count(Kind.BINARY) or any(b.count() < colours.size * (colours.size - 1) for b in bitmaps):
        return
    graph = Graph(flat.n, ends, flat.budget)
    edge = [graph.order[0], graph.neighbours_of(graph.order[0])[0]]
    flat.rule = Rule.SYMMETRY
    largest = max([*graph.large_cliques(SMALLEST, EFFORT), edge], key=len)
    for x, colour in zip(largest, colours):
        flat.add(Kind.CLAUSE, [x], [EQ, colour])
