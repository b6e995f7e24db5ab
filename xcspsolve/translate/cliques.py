"""Finds cliques of binary constraints that forbid equal values, each of which implies an allDifferent."""

import cython
from cython.cimports.xcspsolve.engine.network import p_Binary
from cython.cimports.xcspsolve.translate.pairs import Pairs

from xcspsolve.model.domain import Domain
from xcspsolve.translate.builder import Builder

SMALLEST = cython.declare(cython.int, 4)
# The search for cliques gives up after about this many steps.
EFFORT = 200_000


@cython.final
@cython.cclass
class Graph:
    """The pairs whose bitmaps are in `differ`. The neighbours of x increase from `start[x]` to `start[x + 1]`."""

    start: cython.p_int
    neighbours: cython.p_int
    # Beside each neighbour, whether a clique holds that edge.
    covered: cython.p_int
    candidates: cython.p_int
    count: cython.int
    # The variables that have neighbours: those with most first, then as they appear.
    order: list

    def __init__(self, pairs: Pairs, differ: set) -> None:
        store = pairs.network.store
        binaries = cython.cast(p_Binary, pairs.binaries.items)
        ends = store.arena.ints(2 * pairs.binaries.size)
        degrees = store.arena.ints(store.n)
        size: cython.int = 0
        for k in range(pairs.binaries.size):
            if cython.cast(object, binaries[k].bitmap) in differ:
                ends[size], ends[size + 1] = binaries[k].x, binaries[k].y
                size += 2
        self.order = []
        for k in range(size):
            if not degrees[ends[k]]:
                self.order.append(ends[k])
            degrees[ends[k]] += 1
        self.start = store.arena.ints(store.n + 1)
        for x in range(store.n):
            self.start[x + 1] = self.start[x] + degrees[x]
        self.order.sort(key=self.degree, reverse=True)
        # Listing the edges from one end, then from the other, sorts each list.
        unsorted, filled = store.arena.ints(size), store.arena.ints(store.n)
        for k in range(size):
            unsorted[self.start[ends[k]] + filled[ends[k]]] = ends[k ^ 1]
            filled[ends[k]] += 1
        self.neighbours = ends
        for x in range(store.n):
            for k in range(self.start[x], self.start[x + 1]):
                y = unsorted[k]
                self.neighbours[self.start[y + 1] - filled[y]] = x
                filled[y] -= 1
        self.covered, self.candidates = store.arena.ints(size), store.arena.ints(store.n)

    def degree(self, x: cython.int) -> int:
        return self.start[x + 1] - self.start[x]

    @cython.cfunc
    def edge(self, x: cython.int, y: cython.int) -> cython.int:
        """The position of y among the neighbours of x, or -1."""
        low, high = self.start[x], self.start[x + 1]
        while low < high:
            middle: cython.int = (low + high) >> 1
            if self.neighbours[middle] < y:
                low = middle + 1
            else:
                high = middle
        return low if low < self.start[x + 1] and self.neighbours[low] == y else -1

    @cython.cfunc
    def start_from(self, x: cython.int) -> cython.bint:
        """Makes candidates of the neighbours along uncovered edges. False if they are too few."""
        self.count = 0
        for k in range(self.start[x], self.start[x + 1]):
            self.candidates[self.count] = self.neighbours[k]
            self.count += not self.covered[k]
        return self.count >= SMALLEST - 1

    @cython.cfunc
    def take(self) -> cython.int:
        """Of the first four candidates, the one with most neighbours among them all. Only those remain."""
        best: cython.int = -1
        most: cython.int = -1
        for i in range(min(4, self.count)):
            shared: cython.int = 0
            for j in range(self.count):
                shared += self.edge(self.candidates[i], self.candidates[j]) >= 0
            if shared > most:
                best, most = self.candidates[i], shared
        count, self.count = self.count, 0
        for j in range(count):
            self.candidates[self.count] = self.candidates[j]
            self.count += self.edge(best, self.candidates[j]) >= 0
        return best

    def cover(self) -> list[list[int]]:
        """Greedy cliques, each grown along edges that no earlier one covers."""
        cliques = []
        effort: cython.long = EFFORT
        for x in self.order:
            while effort > 0 and self.start_from(x):
                clique = [x]
                while self.count:
                    effort -= 4 + self.count
                    clique.append(self.take())
                for y in clique:
                    for z in clique:
                        if y != z:
                            self.covered[self.edge(y, z)] = True
                if len(clique) >= SMALLEST:
                    cliques.append(clique)
        return cliques


@cython.cfunc
def bitmaps_of(pairs: Pairs) -> set:
    binaries = cython.cast(p_Binary, pairs.binaries.items)
    return {cython.cast(object, binaries[k].bitmap) for k in range(pairs.binaries.size)}


def _is_colouring(b: Builder, bitmaps: set, differ: set) -> bool:
    """Whether the network says nothing but ≠ on one domain. Its values are then interchangeable."""
    colours = b.variables[0].domain.size
    alike = len(set(b.layouts)) == 1 and all(b.store.size(x.index) == colours for x in b.variables)
    exact = bitmaps == differ and all(bitmap.count() == colours * (colours - 1) for bitmap in differ)
    return alike and exact and not b.network.propagators


def post_cliques(b: Builder, pairs: Pairs) -> None:
    """Only a clique with few more values than variables can have Hall sets worth seeking."""
    bitmaps = bitmaps_of(pairs) if len(pairs) <= EFFORT else set()
    differ = {bitmap for bitmap in bitmaps if bitmap.forbids_equal_values()}
    if not differ:
        return
    graph: Graph = Graph(pairs, differ)
    cliques = graph.cover()
    if b.encoding.any_solution and _is_colouring(b, bitmaps, differ):
        first: cython.int = graph.order[0]
        largest = max([*cliques, [first, graph.neighbours[graph.start[first]]]], key=len)
        for y, colour in zip(largest, b.variables[0].domain):
            b.restrict(b.variables[y], Domain.of([colour]))
    for clique in cliques:
        domains = [b.variables[x].domain for x in clique]
        if len(set().union(*set(domains))) <= 1.25 * len(clique):
            from xcspsolve.engine.propagators.all_different import Matching

            b.post(Matching(b.store, clique, domains, Domain(), True))
