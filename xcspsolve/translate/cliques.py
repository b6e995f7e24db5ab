"""Finds cliques of binary constraints that forbid equal values, each of which implies an allDifferent."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from xcspsolve.model.domain import Domain
from xcspsolve.network.relation import Bitmap
from xcspsolve.translate.builder import Builder

SMALLEST = 4
# The search for cliques gives up after about this many steps.
EFFORT = 200_000


def _cover(neighbours: dict[int, set[int]]) -> Iterator[list[int]]:
    """Greedy cliques, each grown along edges that no earlier one covers."""
    uncovered = {x: set(around) for x, around in neighbours.items()}
    effort = EFFORT
    for x in sorted(neighbours, key=lambda x: -len(neighbours[x])):
        while len(uncovered[x]) >= SMALLEST - 1 and effort > 0:
            clique, candidates = [x], uncovered[x]
            while candidates:
                effort -= 4 + len(candidates)
                sample = sorted(candidates)[:4]
                y = max(sample, key=lambda y: len(neighbours[y] & candidates))
                clique.append(y)
                candidates = candidates & neighbours[y]
            for y in clique:
                uncovered[y].difference_update(clique)
            if len(clique) >= SMALLEST:
                yield clique


def _is_colouring(b: Builder, pairs: Mapping[tuple[int, int], Bitmap], differ: set[Bitmap]) -> bool:
    """Whether the network says nothing but ≠ on one domain. Its values are then interchangeable."""
    colours = b.variables[0].domain.size
    alike = len(set(b.layouts)) == 1 and all(b.store.size(x.index) == colours for x in b.variables)
    exact = set(pairs.values()) == differ and all(bitmap.count() == colours * (colours - 1) for bitmap in differ)
    return alike and exact and not b.network.propagators


def post_cliques(b: Builder, pairs: Mapping[tuple[int, int], Bitmap]) -> None:
    """Only a clique with few more values than variables can have Hall sets worth seeking."""
    differ = {bitmap for bitmap in set(pairs.values()) if bitmap.forbids_equal_values()}
    neighbours = defaultdict(set)
    for (x, y), bitmap in pairs.items() if differ and len(pairs) <= EFFORT else ():
        if bitmap in differ:
            neighbours[x].add(y)
            neighbours[y].add(x)
    cliques = list(_cover(neighbours))
    if b.encoding.any_solution and neighbours and _is_colouring(b, pairs, differ):
        x = max(neighbours, key=lambda x: len(neighbours[x]))
        largest = max([*cliques, [x, min(neighbours[x])]], key=len)
        for y, colour in zip(largest, b.variables[0].domain):
            b.restrict(b.variables[y], Domain.of([colour]))
    for clique in cliques:
        domains = [b.variables[x].domain for x in clique]
        if len(set().union(*set(domains))) <= 1.25 * len(clique):
            from xcspsolve.propagators.all_different import Matching

            b.post(Matching(b.store, clique, domains, Domain(), True))
