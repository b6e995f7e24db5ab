"""The neighbourhoods of a solution: which of its values a short search keeps.

This is the half of large neighbourhood search (Shaw, 1998) that chooses what to free. A neighbourhood is a family of
variables and an order on them, of which a first part is freed. The choice affects only which solutions are found, and
nothing is proved from it.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property, partial
from itertools import chain, groupby, islice
from random import Random
from typing import TypeAlias

from xcspsolve.engine.queues.scheme import Scheme
from xcspsolve.flat.items import Kind
from xcspsolve.flat.literal import EQ
from xcspsolve.flat.model import FlatModel
from xcspsolve.model.instance import Instance
from xcspsolve.subsolvers.adaptive_size import AdaptiveSize

# Of the arrays that decide a solution, this many are also tried alone.
ARRAYS = 3
# The graph of constraints leaves out those on more than this share of the variables, unless they are this short.
WIDE, SHORT = 0.3, 10

Solution: TypeAlias = Sequence[int]
Fact: TypeAlias = tuple[int, int, int]
# Lists a family's variables, those to free first.
Order: TypeAlias = Callable[[Solution], Iterable[int]]


class Family:
    """Variables of which a neighbourhood frees some. All that are outside it are free as well."""

    def __init__(self, name: str, variables: list[int]) -> None:
        self.name, self.variables = name, variables

    def kept(self, solution: Solution, freed: set[int]) -> list[Fact]:
        return [(x, EQ, solution[x]) for x in self.variables if x not in freed]

    def changeable(self, solution: Solution, freed: list[int]) -> list[int]:
        """Freed variables whose change would make a solution that is really another."""
        return freed


class Chosen(Family):
    """Of 0/1 variables that are mostly 0, keeps only ones."""

    def kept(self, solution: Solution, freed: set[int]) -> list[Fact]:
        return [(x, EQ, solution[x]) for x in self.variables if solution[x] and x not in freed]

    def changeable(self, solution: Solution, freed: list[int]) -> list[int]:
        return [x for x in freed if solution[x]] or freed


class Precedences(Family):
    """Keeps the order of the tasks that are not freed, and lets all their times move."""

    def __init__(self, pairs: list[tuple[int, int, int]]) -> None:
        Family.__init__(self, "order", sorted({x for pair in pairs for x in pair[1:]}))
        self.pairs = pairs

    def kept(self, solution: Solution, freed: set[int]) -> list[Fact]:
        return [(order, EQ, solution[order]) for order, x, y in self.pairs if x not in freed and y not in freed]

    def changeable(self, solution: Solution, freed: list[int]) -> list[int]:
        tasks = set(freed)
        return [order for order, x, y in self.pairs if x in tasks and y in tasks] or freed


class Neighbourhood:
    """`shares` has, for each search, how much of the family it frees."""

    def __init__(self, family: Family, name: str, order: Order) -> None:
        self.family, self.name, self.order = family, name, order
        self.shares: dict[object, AdaptiveSize] = defaultdict(lambda: AdaptiveSize(0.15, 1e-4, 0.95))

    def freed(self, solution: Solution, search: object) -> list[int]:
        return list(islice(self.order(solution), 2 + int(self.shares[search].value * len(self.family.variables))))

    def adapt(self, search: object, finished: bool) -> None:
        self.shares[search].adapt(finished)


class Structure:
    """Finds the neighbourhoods that suit an instance. Its network must be at a propagated root."""

    def __init__(self, instance: Instance, flat: FlatModel, scheme: Scheme, random: Random) -> None:
        self.instance, self.flat, self.scheme, self.random = instance, flat, scheme, random
        self.store = scheme.network.store

    def neighbourhoods(self, solution: Solution, costs: Iterable[int]) -> list[Neighbourhood]:
        """`costs` are the objective's variables."""
        arrays = self._deciding(solution)
        priced = set(costs)
        families = [Family(name, xs) for name, xs in arrays[:ARRAYS] if xs is arrays[0][1] or not priced.issuperset(xs)]
        if len(families) > 1 or len(arrays) > ARRAYS:
            unpriced = [xs for _, xs in arrays if not priced.issuperset(xs)] or [xs for _, xs in arrays]
            families.append(Family("all", list(chain(*unpriced))))
        for family in list(families):
            values = [solution[x] for x in family.variables]
            if all(self.store.bounds(x) == (0, 1) for x in family.variables) and 2 * sum(values) < len(values):
                families.append(Chosen(f"ones of {family.name}", family.variables))
        if pairs := self._ordered_pairs():
            families.append(Precedences(pairs))
        return [Neighbourhood(family, *named) for family in families for named in self._orders(family.variables)]

    def _deciding(self, solution: Solution) -> list[tuple[str, list[int]]]:
        """The arrays, or what is left of them, that those declared earlier do not fix."""
        store, arrays = self.store, []
        store.push_level()
        for name, cells in groupby(self.instance.variables, lambda x: self.instance.cell_of(x)[0]):
            if free := [x.index for x in cells if store.size(x.index) > 1]:
                arrays.append((name, free))
                for x in free:
                    store.state(x, EQ, solution[x])
                self.scheme.propagate()
        store.pop_level()
        return [array for array in arrays if len(array[1]) > 2] or arrays

    @cached_property
    def _scopes(self) -> list[list[int]]:
        scopes = [[x for x in scope if self.store.size(x) > 1] for scope in self.flat.scopes()]
        self.store.budget.charge(30 * sum(map(len, scopes)))
        return [scope for scope in scopes if 1 < len(scope) <= max(SHORT, WIDE * self.scheme.network.declared)]

    @cached_property
    def _memberships(self) -> dict[int, list[list[int]]]:
        memberships = defaultdict(list)
        for scope in self._scopes:
            for x in scope:
                memberships[x].append(scope)
        return memberships

    def _ordered_pairs(self) -> list[tuple[int, int, int]]:
        """Each auxiliary 0/1 variable that says whether one task ends before another starts, with the two starts.

        That is the order of a disjunction, or the head of x + length ≤ y. Where the length is a variable too, x is the
        one of the two that also stands alone, as y does, in such an inequality.
        """
        flat = self.flat
        pairs = [(item.scope[2], item.scope[0], item.scope[1]) for item in flat.select(Kind.DISJUNCTION)]
        with_lengths = []
        for item in flat.select(Kind.INEQUALITY):
            signs = item.numbers[1:]
            if isinstance(item.head, bool) or item.head.x < flat.declared or set(signs) != {1, -1}:
                continue
            if len(signs) == 2:
                pairs.append((item.head.x, item.scope[0], item.scope[1]))
            elif len(signs) == 3:
                with_lengths.append((item.head.x, item.scope[signs.index(-sum(signs))], item.scope))
        starts = {y for _, y, _ in with_lengths}
        for order, y, scope in with_lengths:
            pairs += [(order, x, y) for x in scope if x != y and x in starts][:1]
        self.store.budget.charge(100 * (flat.count(Kind.DISJUNCTION) + flat.count(Kind.INEQUALITY)))
        return [pair for pair in pairs if min(map(self.store.size, pair)) > 1]

    def _orders(self, xs: list[int]) -> Iterator[tuple[str, Order]]:
        yield "random", lambda _: self._shuffled(xs)
        yield "segment", lambda _: self._from_anywhere(xs)
        yield "graph", lambda _: self._connected(xs)
        sizes = sorted(map(self.store.size, xs))
        if sizes[len(xs) // 2] > 2:
            yield "window", lambda solution: self._from_anywhere(sorted(self._shuffled(xs), key=solution.__getitem__))
            yield "values", lambda solution: self._by_groups(_grouped(xs, solution.__getitem__))
        declared = self.instance.variables
        cells = {x: self.instance.cell_of(declared[x])[1] if x < len(declared) else () for x in xs}
        depth = min(map(len, cells.values()))
        if depth > 1:
            for axis in range(depth):
                slices = _grouped(xs, partial(lambda axis, x: cells[x][axis], axis))
                yield f"slices {axis}", partial(lambda slices, _: self._by_groups(slices), slices)
                if axis:
                    yield f"band {axis}", partial(lambda xs, _: self._from_anywhere(xs), list(chain(*slices)))

    def differing(self, family: Family, point: dict[int, float]) -> Neighbourhood:
        """Frees first the variables that are not where the relaxation has them."""

        def order(solution: Solution) -> list[int]:
            draw = self.random.random
            return sorted(
                family.variables, key=lambda x: draw() - 0.7 * (abs(point.get(x, solution[x]) - solution[x]) > 0.01)
            )

        return Neighbourhood(family, "relaxation", order)

    def _shuffled(self, xs: Sequence) -> list:
        draw = self.random.random
        return sorted(xs, key=lambda _: draw())

    def _from_anywhere(self, xs: list[int]) -> list[int]:
        start = self.random.randrange(len(xs))
        return xs[start:] + xs[:start]

    def _by_groups(self, groups: list[list[int]]) -> Iterator[int]:
        for group in self._shuffled(groups):
            yield from self._from_anywhere(group)

    def _connected(self, xs: list[int]) -> Iterator[int]:
        """Grows outwards through constraints taken at random, by way of any variables."""
        wanted, reached, used = set(xs), set[int](), set[int]()
        for start in self._from_anywhere(xs):
            frontier = [[start]]
            for done, _ in enumerate(frontier):
                # Breadth first, but for a shuffle among the scopes that have waited longest.
                at = min(done + self.random.randrange(SHORT), len(frontier) - 1)
                scope, frontier[at] = frontier[at], frontier[done]
                self.store.budget.charge(150 + 20 * len(scope))
                for x in self._from_anywhere(scope):
                    if x not in reached:
                        reached.add(x)
                        frontier += [other for other in self._memberships[x] if id(other) not in used]
                        used.update(map(id, self._memberships[x]))
                        if x in wanted:
                            yield x


def _grouped(xs: list[int], key: Callable[[int], int]) -> list[list[int]]:
    return [list(group) for _, group in groupby(sorted(xs, key=key), key)]
