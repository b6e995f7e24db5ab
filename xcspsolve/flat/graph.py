"""Finds cliques of a graph greedily.

A clique grows from one vertex. The candidates are the vertices joined to every member so far, and one of them is taken
until none is left. The three searches here differ in which one that is. None promises the largest clique.
"""

from collections.abc import Sequence

import cython
from cython.cimports.xcspsolve.engine.arena import Arena

from xcspsolve.runtime.budget import Budget


@cython.final
@cython.cclass
class Graph:
    """The neighbours of x increase from `start[x]` to `start[x + 1]`."""

    arena: Arena
    n: cython.int
    start: cython.p_int
    neighbours: cython.p_int
    # Beside each neighbour, whether a clique holds that edge.
    covered: cython.p_int
    candidates: cython.p_int
    count: cython.int
    # The vertices that have neighbours: those with most first, then as they appear.
    order = cython.declare(list, visibility="readonly")

    def __init__(self, n: cython.int, ends: list[int], budget: Budget) -> None:
        """`ends` has the two vertices of each edge in turn. No edge is there twice."""
        arena = self.arena = Arena(budget)
        size: cython.int = len(ends)
        cells, degrees = arena.int_array(ends), arena.ints(n)
        self.n, self.order = n, []
        for k in range(size):
            if not degrees[cells[k]]:
                self.order.append(cells[k])
            degrees[cells[k]] += 1
        self.start = arena.ints(n + 1)
        for x in range(n):
            self.start[x + 1] = self.start[x] + degrees[x]
        self.order.sort(key=self.degree, reverse=True)
        # Listing the edges from one end, then from the other, sorts each list.
        unsorted, filled = arena.ints(size), arena.ints(n)
        for k in range(size):
            unsorted[self.start[cells[k]] + filled[cells[k]]] = cells[k ^ 1]
            filled[cells[k]] += 1
        self.neighbours = cells
        for x in range(n):
            for k in range(self.start[x], self.start[x + 1]):
                y = unsorted[k]
                self.neighbours[self.start[y + 1] - filled[y]] = x
                filled[y] -= 1
        self.covered, self.candidates = arena.ints(size), arena.ints(n)

    def degree(self, x: cython.int) -> int:
        return self.start[x + 1] - self.start[x]

    def neighbours_of(self, x: cython.int) -> list[int]:
        return [self.neighbours[k] for k in range(self.start[x], self.start[x + 1])]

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
    def start_from(self, x: cython.int, only_uncovered: cython.bint) -> cython.int:
        """Makes candidates of the neighbours, and returns how many they are."""
        self.count = 0
        for k in range(self.start[x], self.start[x + 1]):
            if not (only_uncovered and self.covered[k]):
                self.candidates[self.count] = self.neighbours[k]
                self.count += 1
        return self.count

    @cython.cfunc
    def take(self, y: cython.int) -> cython.int:
        """Keeps the candidates that are joined to y, and returns y."""
        count, self.count = self.count, 0
        for j in range(count):
            if self.edge(y, self.candidates[j]) >= 0:
                self.candidates[self.count] = self.candidates[j]
                self.count += 1
        return y

    def mark_covered(self, clique: Sequence[int]) -> None:
        for y in clique:
            for z in clique:
                if y != z:
                    self.covered[self.edge(y, z)] = True

    def large_cliques(self, smallest: cython.int, effort: cython.long) -> list[list[int]]:
        """Each grows along edges that no earlier one covers. Gives up after about `effort` steps."""
        cliques = []
        for x in self.order:
            while effort > 0 and self.start_from(x, True) >= smallest - 1:
                clique = [x]
                while self.count:
                    effort -= 4 + self.count
                    clique.append(self.take(self.best_joined()))
                self.mark_covered(clique)
                if len(clique) >= smallest:
                    cliques.append(clique)
        return cliques

    @cython.cfunc
    def best_joined(self) -> cython.int:
        """Of the first four candidates, the one with most neighbours among them all."""
        best: cython.int = -1
        most: cython.int = -1
        for i in range(min(4, self.count)):
            shared: cython.int = 0
            for j in range(self.count):
                shared += self.edge(self.candidates[i], self.candidates[j]) >= 0
            if shared > most:
                best, most = self.candidates[i], shared
        return best

    def heavy_cliques(self, weights: dict[int, int], effort: cython.long) -> list[list[int]]:
        """One from each vertex that has a weight, heaviest first, by taking the heaviest candidate."""
        cliques = []
        for x in sorted(weights, key=weights.__getitem__, reverse=True):
            clique = [x]
            self.start_from(x, False)
            while self.count and effort > 0:
                effort -= self.count
                best = self.candidates[0]
                for j in range(self.count):
                    if weights[self.candidates[j]] > weights[best]:
                        best = self.candidates[j]
                clique.append(self.take(best))
            effort -= len(clique) ** 2
            cliques.append(clique)
        return cliques

    def covering_cliques(self) -> list[list[int]]:
        """Maximal ones, until every edge is covered. A candidate that would cover a new edge comes first."""
        cliques: list[list[int]] = []
        # By vertex, one more than the last clique to a member of which it had an uncovered edge.
        wanted_by = self.arena.ints(self.n)
        for x in range(self.n):
            while self.start_from(x, True):
                self.start_from(x, False)
                clique, stamp = [x], cython.cast(cython.int, len(cliques) + 1)
                newest: cython.int = x
                while self.count:
                    best = self.candidates[self.count - 1]
                    for j in range(self.count):
                        if not self.covered[self.edge(newest, self.candidates[j])]:
                            wanted_by[self.candidates[j]] = stamp
                        if wanted_by[self.candidates[j]] == stamp:
                            best = self.candidates[j]
                    newest = self.take(best)
                    clique.append(newest)
                self.mark_covered(clique)
                cliques.append(clique)
                self.arena.budget.check()
        return cliques
