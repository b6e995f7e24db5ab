"""Gives two tasks that are too high to share a resource a variable for their order.

Time-tabling keeps them apart only once one has a compulsory part. The disjunction does so from their bounds, a search
can branch on its order and learn about it, and cliques of such pairs become machines.
"""

from itertools import combinations

from xcspsolve.flat.items import Kind, Rule
from xcspsolve.flat.model import FlatModel
from xcspsolve.limits import MAGNITUDE
from xcspsolve.model.domain import Domain

# A resource with more tasks is left alone, and so is a model that would get more pairs.
TASKS, PAIRS = 130, 2500


def _incompatible(flat: FlatModel, scope: list[int]) -> list[tuple[int, int, int, int]]:
    """Two origins, the lesser first, and their least lengths."""
    bounds, n = flat.store.bounds, len(scope) // 3
    capacity = bounds(scope[-1])[1]
    tasks = sorted([(scope[i], bounds(scope[n + i])[0], bounds(scope[2 * n + i])[0]) for i in range(n)])
    tasks = [(x, length, height) for x, length, height in tasks if length > 0 and flat.store.size(x) > 1]
    return [(x, y, p, q) for (x, p, g), (y, q, h) in combinations(tasks, 2) if g + h > capacity and x != y]


def add_order(flat: FlatModel, x: int, y: int, p: int, q: int) -> None:
    """Adds x + p ≤ y or y + q ≤ x, unless their bounds keep the two apart."""
    bounds = flat.store.bounds
    may_meet = bounds(x)[1] + p > bounds(y)[0] and bounds(y)[1] + q > bounds(x)[0]
    if may_meet and p + q + max(map(abs, bounds(x) + bounds(y))) < MAGNITUDE:
        order = flat.add_variable(flat.layout_of(Domain.between(0, 1), True))
        flat.add(Kind.DISJUNCTION, [x, y, order], [p, q], results=[order])


def run(flat: FlatModel) -> None:
    sources: dict[tuple[int, int, int, int], int] = {}
    for item in flat.select(Kind.CUMULATIVE):
        if item.rule is Rule.STATED and len(item.scope) <= 3 * TASKS + 1 and len(sources) <= PAIRS:
            sources = dict.fromkeys(_incompatible(flat, item.scope), item.source) | sources
    if not 0 < len(sources) <= PAIRS:
        return
    # The order of a pair that has a constraint of its own is mostly decided already.
    ordered = {frozenset(item.scope[:2]) for item in flat.select(Kind.DISJUNCTION, Kind.BINARY)}
    ordered |= {frozenset(item.scope) for item in flat.select(Kind.INEQUALITY) if isinstance(item.head, bool)}
    for (x, y, p, q), source in sources.items():
        if frozenset((x, y)) not in ordered:
            flat.turn_to(source)
            add_order(flat, x, y, p, q)
