"""Finds tasks that are pairwise apart, which a model may never have put on one machine.

Each such clique becomes a machine, on which edge finding reasons about sets of tasks. A task's length there is the
least gap that it leaves before any other member.
"""

from collections import defaultdict

from xcspsolve.flat.graph import Graph
from xcspsolve.flat.items import Kind, Rule
from xcspsolve.flat.model import FlatModel
from xcspsolve.limits import MAGNITUDE
from xcspsolve.model.domain import Domain

SMALLEST = 4
# The search gives up after about this many steps.
EFFORT = 300_000


def _cliques(flat: FlatModel, gaps: dict[int, dict[int, int]]) -> list[dict[int, int]]:
    """The lengths of the tasks of each."""
    ends = [end for x, after in gaps.items() for y in after if x < y for end in (x, y)]
    lengths = {x: min(after.values()) for x, after in gaps.items()}
    return [
        {y: min([gaps[y][z] for z in clique if z != y]) for y in sorted(clique)}
        for clique in Graph(flat.n, ends, flat.budget).heavy_cliques(lengths, EFFORT)
        if len(clique) >= SMALLEST
    ]


def run(flat: FlatModel) -> None:
    """Takes the longest cliques, as long as each has pairs that no machine has yet."""
    if flat.count(Kind.DISJUNCTION) >= EFFORT:
        return
    gaps: dict[int, dict[int, int]] = defaultdict(dict)
    for item in flat.select(Kind.DISJUNCTION):
        if min(item.numbers) > 0:
            for (x, after), (y, _) in (sides := sorted(zip(item.scope, item.numbers))), sides[::-1]:
                gaps[x][y] = after
    machines = [frozenset(item.scope[: len(item.scope) // 2]) for item in flat.select(Kind.MACHINE)]
    constants: dict[int, int] = {}
    room = 2 * len(gaps)
    flat.rule = Rule.CLIQUE
    for clique in sorted(_cliques(flat, gaps), key=lambda clique: -sum(clique.values())):
        size = sum([length + max(map(abs, flat.store.bounds(x))) for x, length in clique.items()])
        if len(clique) <= room and 2 * size < MAGNITUDE and not any(machine.issuperset(clique) for machine in machines):
            room -= len(clique)
            machines.append(frozenset(clique))
            for length in clique.values():
                if length not in constants:
                    constants[length] = flat.add_variable(flat.layout_of(Domain.of([length]), True))
            flat.add(Kind.MACHINE, [*clique, *[constants[length] for length in clique.values()]])
