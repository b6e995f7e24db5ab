"""Finds tasks that run one at a time because a model lists them by position.

Such a model has a task for each position, all different; it looks up the start of that task, and puts a gap between
the starts at successive positions. Propagation then knows nothing of a task until it has its position. But whichever
of two tasks comes first, its gap lies between their starts. So each pair gets a variable for its order, as in the
disjunctive model (Manne, 1960), and whatever follows the last position follows every task.
"""

from collections import defaultdict
from itertools import combinations
from typing import NamedTuple

from xcspsolve.flat.items import Item, Kind, Rule, inequalities_of
from xcspsolve.flat.model import FlatModel
from xcspsolve.flat.presolve.incompatible_tasks import PAIRS, add_order
from xcspsolve.limits import MAGNITUDE

# A model with more items than this is not searched.
MOST_ITEMS = 20_000


class Step(NamedTuple):
    """From some variable: it, plus `constant`, plus the variable `gap` if there is one, is at most `later`."""

    later: int
    gap: int | None
    constant: int


def _steps(flat: FlatModel) -> dict[int, list[Step]]:
    steps = defaultdict(list)
    for item in flat.select(Kind.INEQUALITY, Kind.EQUATION):
        for limit, factors in inequalities_of(item) if len(item.scope) <= 3 else ():
            if sorted(factors) in ([-1, 1], [-1, 1, 1]):
                later = item.scope[factors.index(-1)]
                for x in item.scope:
                    if x != later:
                        gap = next((y for y in item.scope if y not in (x, later)), None)
                        steps[x].append(Step(later, gap, -limit))
    return steps


def _permutations(flat: FlatModel) -> list[list[Item]]:
    """Sets of elements on one list, whose indexes all differ and so reach each of its cells once."""
    by_index = defaultdict(list)
    for item in flat.select(Kind.ELEMENT):
        by_index[item.scope[-2]].append(item)
    found: list[list[Item]] = []
    for different in flat.select(Kind.ALL_DIFFERENT):
        by_list: dict[tuple, dict[int, Item]] = defaultdict(dict)
        for index in () if different.data.size else different.scope:
            for item in by_index.get(index, ()):
                by_list[(*item.scope[:-2], *item.numbers)][index] = item
        found += [list(items.values()) for key, items in by_list.items() if len(items) == len(key) - 1 > 2]
    return found


class _Sequences:
    def __init__(self, flat: FlatModel) -> None:
        self.flat, self.steps, self.pairs_left = flat, _steps(flat), PAIRS
        self.relations = {frozenset(item.scope): item for item in flat.select(Kind.BINARY)}
        self.ordered = {frozenset(item.scope[:2]) for item in flat.select(Kind.DISJUNCTION)}

    def _least_gaps(self, element: Item, step: Step) -> list[int]:
        """For each task, if it has this position."""
        flat, index, tasks = self.flat, element.scope[-2], range(len(element.scope) - 2)
        if step.gap is None:
            return [step.constant for _ in tasks]
        least = {}
        if relation := self.relations.get(frozenset((index, step.gap))):
            bitmap = relation.data if relation.scope[0] == index else relation.data.transposed()
            gaps, supports = list(flat.variable(step.gap).domain), bitmap.supports(flat.store, index, step.gap)
            least = {value: gaps[(bits & -bits).bit_length() - 1] for value, bits in supports.items() if bits}
        # A task that cannot have this position may have any gap here.
        otherwise = flat.store.bounds(step.gap)[bool(relation)]
        return [step.constant + least.get(element.numbers[0] + task, otherwise) for task in tasks]

    def _chain(self, elements: list[Item]) -> tuple[list[int], Item] | None:
        """If steps lead through all their results: each task's least gap to the next position, and the last element."""
        by_start = {item.scope[-1]: item for item in elements}
        onward = {x: step for x in by_start for step in self.steps.get(x, ()) if step.later in by_start}
        firsts = by_start.keys() - {step.later for step in onward.values()}
        if len(by_start) < len(elements) or len(firsts) != 1:
            return None
        start, gaps = firsts.pop(), []
        while step := onward.pop(start, None):
            gaps.append(self._least_gaps(by_start[start], step))
            start = step.later
        return (list(map(min, zip(*gaps))), by_start[start]) if len(gaps) == len(elements) - 1 else None

    def add(self, elements: list[Item]) -> None:
        flat, origins = self.flat, elements[0].scope[:-2]
        pairs = len(origins) * (len(origins) - 1) // 2
        if pairs > self.pairs_left or len(set(origins)) < len(origins) or not (chain := self._chain(elements)):
            return
        gaps, last = chain
        if min(gaps) <= 0:
            return
        self.pairs_left -= pairs
        for (x, p), (y, q) in combinations(sorted(zip(origins, gaps)), 2):
            if frozenset((x, y)) not in self.ordered:
                self.ordered.add(frozenset((x, y)))
                add_order(flat, x, y, p, q)
        for step in self.steps.get(last.scope[-1], ()):
            tails = self._least_gaps(last, step)
            for x, gap, tail in zip(origins, gaps, tails):
                self._add_precedence(x, min(tail, gap + min(tails)), step.later)

    def _add_precedence(self, x: int, gap: int, y: int) -> None:
        bounds = self.flat.store.bounds
        if x != y and abs(gap) + sum(map(abs, bounds(x) + bounds(y))) < MAGNITUDE:
            self.flat.add(Kind.INEQUALITY, sorted((x, y)), [-gap if x < y else gap - 1, 1, -1], head=x < y)


def run(flat: FlatModel) -> None:
    if len(flat) <= MOST_ITEMS and flat.count(Kind.ALL_DIFFERENT) and (permutations := _permutations(flat)):
        sequences, flat.rule = _Sequences(flat), Rule.COMBINED
        for elements in permutations:
            if not flat.store.failed:
                sequences.add(elements)
