"""Finds tasks that are pairwise apart, which a model may never have put on one machine."""

from collections import defaultdict
from collections.abc import Iterator

from xcspsolve.limits import MAGNITUDE
from xcspsolve.translate.builder import Builder

SMALLEST = 4
# The search gives up after about this many steps.
EFFORT = 300_000


def _cliques(gaps: dict[int, dict[int, int]]) -> Iterator[dict[int, int]]:
    """From each task, a clique grown greedily by the longest. With each member, the least gap that it leaves."""
    lengths = {x: min(after.values()) for x, after in gaps.items()}
    effort = EFFORT
    for x in sorted(gaps, key=lambda x: -lengths[x]):
        clique, candidates = [x], set(gaps[x])
        while candidates and effort > 0:
            effort -= len(candidates)
            clique.append(max(candidates, key=lambda y: (lengths[y], -y)))
            candidates.intersection_update(gaps[clique[-1]])
        if len(clique) >= SMALLEST:
            effort -= len(clique) ** 2
            yield {y: min([gaps[y][z] for z in clique if z != y]) for y in sorted(clique)}


def post_machines(b: Builder) -> None:
    """Posts edge finding on the longest cliques, as long as each has pairs that no machine has yet."""
    from xcspsolve.engine.propagators.disjunctive import EdgeFinding

    gaps: dict[int, dict[int, int]] = defaultdict(dict)
    for x, after_x, y, after_y in b.disjunctions if len(b.disjunctions) < EFFORT else ():
        if min(after_x, after_y) > 0:
            gaps[x][y], gaps[y][x] = after_x, after_y
    machines = list(b.machines)
    room = 2 * len(gaps)
    for clique in sorted(_cliques(gaps), key=lambda clique: -sum(clique.values())):
        size = sum([length + max(map(abs, b.store.bounds(x))) for x, length in clique.items()])
        if len(clique) <= room and 2 * size < MAGNITUDE and not any(machine.issuperset(clique) for machine in machines):
            room -= len(clique)
            machines.append(frozenset(clique))
            b.post(EdgeFinding(b.store, list(clique), [b.constant(length).index for length in clique.values()], True))
