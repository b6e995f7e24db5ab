"""regular and mdd, as paths through a layered graph.

The graph has a layer for each variable, and an arc for each transition. A value stays while one of its arcs is on a
path from the start to a final node, which a pass in each direction finds (Pesant, 2004). When it is advised, the
passes start at the layers that have changed, and go on only as far as arcs are lost.
"""

from collections.abc import Sequence

import cython
from cython.cimports.libc.string import memset
from cython.cimports.xcspsolve.engine.bits import i64, p_i64, p_u64, set_bit, test_bit
from cython.cimports.xcspsolve.engine.domain import index_of
from cython.cimports.xcspsolve.engine.explanation import Explanation
from cython.cimports.xcspsolve.engine.propagator import MODERATE, Propagator
from cython.cimports.xcspsolve.engine.propagators.layered import Edge, p_Edge
from cython.cimports.xcspsolve.engine.store import Store, set_int

# An explanation first reads so many layers on each side.
FIRST_REACH = cython.declare(cython.int, 1)


@cython.final
@cython.cclass
class LayeredGraph(Propagator):
    """The values are the labels of a path from node 0 to a final node. Domain consistent on distinct variables."""

    edges: p_Edge
    start: p_i64  # by layer: where its edges start, of which the first `live` are still on a path
    live: cython.p_int
    marks: p_i64
    round: i64
    finals: cython.p_int
    final_count: cython.int
    kept: p_u64
    # The layers that may have changed lie between these. By layer, the size of its domain after the last pass.
    first_changed: cython.int
    last_changed: cython.int
    seen_size: cython.p_int

    def __init__(
        self, store: Store, scope: Sequence[int], layers: list, nodes: int, finals: list, advised: bool
    ) -> None:
        """A layer lists its edges as source, value, target."""
        Propagator.__init__(self, store, scope, priority=MODERATE)
        arena = store.arena
        self.idempotent = len(set(scope)) == len(scope)
        self.edges = cython.cast(p_Edge, arena.allocate(sum(map(len, layers)) // 3, cython.sizeof(Edge)))
        self.start = arena.longs(self.arity + 1)
        self.live = arena.ints(self.arity)
        for i in range(self.arity):
            layer: list = layers[i]
            for k in range(0, len(layer), 3):
                a = index_of(self.vars[i], layer[k + 1])
                if a >= 0:
                    edge = self.edges + self.start[i] + self.live[i]
                    edge.source, edge.index, edge.target = layer[k], a, layer[k + 2]
                    self.live[i] += 1
            self.start[i + 1] = self.start[i] + self.live[i]
        self.marks = arena.longs(nodes)
        self.finals = arena.int_array(finals)
        self.final_count = len(finals)
        self.kept = arena.words(max([self.vars[i].words for i in range(self.arity)]))
        self.advised, self.seen_size = advised, arena.ints(self.arity)
        self.first_changed, self.last_changed = 0, self.arity - 1

    @cython.cfunc
    def advise(self, i: cython.int) -> cython.bint:
        if self.vars[i].size == self.seen_size[i]:
            return False
        self.first_changed, self.last_changed = min(self.first_changed, i), max(self.last_changed, i)
        return True

    @cython.cfunc
    def propagate(self) -> cython.void:
        first, last = self.first_changed, self.last_changed
        if self.advised:
            self.first_changed, self.last_changed = self.arity, -1
        self.round += 2
        if first <= last:
            self.backward(self.forward(first, last), first)

    @cython.cfunc
    def forward(self, first: cython.int, last: cython.int) -> cython.int:
        """Drops the arcs that have lost their value or cannot be reached. Returns the layer at which it stopped."""
        marks, reached = self.marks, self.round
        marks[0] = reached
        if first:
            for k in range(self.live[first]):
                marks[self.edges[self.start[first] + k].source] = reached
        for i in range(first, self.arity):
            edges, live, bits = self.edges + self.start[i], self.live[i], self.vars[i].bits
            self.store.budget.credit -= (live >> 1) + self.advised
            for k in range(live - 1, -1, -1):
                if marks[edges[k].source] == reached and test_bit(bits, edges[k].index):
                    marks[edges[k].target] = reached
                else:
                    live -= 1
                    edges[k], edges[live] = edges[live], edges[k]
            if i >= last and live == self.live[i]:
                return i
            set_int(self.store, self.live + i, live)
            if not live and self.advised:
                return i
        return self.arity - 1

    @cython.cfunc
    def backward(self, last: cython.int, first: cython.int) -> cython.void:
        """Drops the arcs that lead nowhere, and the values that have no arc."""
        marks, useful = self.marks, self.round + 1
        if last == self.arity - 1:
            for k in range(self.final_count):
                marks[self.finals[k]] = useful
        else:
            for k in range(self.live[last]):
                marks[self.edges[self.start[last] + k].target] = useful
        for i in range(last, -1, -1):
            edges, live = self.edges + self.start[i], self.live[i]
            memset(self.kept, 0, 8 * self.vars[i].words)
            for k in range(live - 1, -1, -1):
                if marks[edges[k].target] == useful:
                    marks[edges[k].source] = useful
                    set_bit(self.kept, edges[k].index)
                else:
                    live -= 1
                    edges[k], edges[live] = edges[live], edges[k]
            if i < first:
                self.store.budget.credit -= 1 + (live >> 2)
                if live == self.live[i]:
                    return
            set_int(self.store, self.live + i, live)
            self.store.note = i
            self.store.keep(self.vars[i], self.kept)
            if self.store.failed:
                return
            if self.advised and self.idempotent:
                set_int(self.store, self.seen_size + i, self.vars[i].size)

    @cython.cfunc
    def explain(self, e: Explanation) -> cython.bint:
        """Looks for the cause near the layer that lost a value, and further and further away if it is not there."""
        reach: cython.int = FIRST_REACH
        while True:
            first, end = max(e.note - reach, 0), min(e.note + reach + 1, self.arity)
            if not self.has_path(e, first, end):
                self.cite_cut(e, first, end)
                return True
            if end - first == self.arity:
                return False
            reach = 3 * reach + 1

    @cython.cfunc
    def has_path(self, e: Explanation, first: cython.int, end: cython.int) -> cython.bint:
        """Through these layers, from any node. Marks as useful the nodes from which there is one."""
        self.round += 2
        marks, useful = self.marks, self.round + 1
        self.store.budget.credit -= self.start[end] - self.start[first]
        if end == self.arity:
            for k in range(self.final_count):
                marks[self.finals[k]] = useful
        else:
            for k in range(self.start[end], self.start[end + 1]):
                marks[self.edges[k].source] = useful
        found: cython.bint = False
        for i in range(end - 1, first - 1, -1):
            e.values(self.vars[i], self.kept)
            found = False
            for k in range(self.start[i], self.start[i + 1]):
                if marks[self.edges[k].target] == useful and test_bit(self.kept, self.edges[k].index):
                    marks[self.edges[k].source], found = useful, True
        return found

    @cython.cfunc
    def cite_cut(self, e: Explanation, first: cython.int, end: cython.int) -> cython.void:
        """Walks on through every edge, lost or not, but for the labels that would lead to a useful node."""
        marks, reached, useful = self.marks, self.round, self.round + 1
        for k in range(self.start[first], self.start[first + 1]):
            marks[self.edges[k].source] = reached
        for i in range(first, end):
            x, cut = self.vars[i], self.kept
            e.values(x, cut)
            for w in range(x.words):
                cut[w] = ~(cut[w] if x == e.assumed else e.at_root(x)[w])
            for k in range(self.start[i], self.start[i + 1]):
                if marks[self.edges[k].source] == reached and marks[self.edges[k].target] == useful:
                    set_bit(cut, self.edges[k].index)
            for k in range(self.start[i], self.start[i + 1]):
                if marks[self.edges[k].source] == reached and not test_bit(cut, self.edges[k].index):
                    marks[self.edges[k].target] = reached
            e.lacks(x, cut, 0)
