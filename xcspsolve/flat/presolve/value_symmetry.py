"""Breaks the symmetry of values that can be renamed, such as colours and bins. Some best solution is kept.

Items such as x ≠ y and allDifferent ask only which variables are equal. A set of variables that such items tie
together, and that no other item reads, can have its values renamed in any solution, as far as the domains allow. So the
values can be made to first occur in increasing order, along any order of the variables (Law and Lee, 2004). Only the
consequence for the domains is stated: the first variable takes at most the first value, the next at most the second,
and so on. The order starts with a largest clique of ≠, which propagation then fixes.

That renaming leaves no gap among the values used. So the least maximum of all the variables is kept as well.
"""

from collections import Counter, defaultdict

from xcspsolve.flat.graph import Graph
from xcspsolve.flat.items import Item, Kind, Rule
from xcspsolve.flat.model import FlatModel
from xcspsolve.flat.presolve.cliques import EFFORT, SMALLEST, differences
from xcspsolve.model.domain import Domain

# A model with more items than this, binary ones aside, is left alone. So is a domain with more values.
ITEMS, VALUES = 20_000, 2_000


def _tied(flat: FlatModel, item: Item, occurrences: Counter[int]) -> list[int]:
    """The first variables of the scope, if the item still holds when their values are renamed together."""
    xs, domain = item.scope, flat.store.domain
    match item.kind:
        case Kind.ALL_DIFFERENT if not item.data.size:
            return xs
        case Kind.DISTINCT_VECTORS:
            return xs
        case Kind.N_VALUES if not item.data.size:
            return xs[:-1]
        case Kind.EQUATION if len(xs) == 2 and item.numbers[0] == 0 and item.numbers[1] == -item.numbers[2]:
            return xs
        case Kind.BIN_PACKING:
            # The loads change places with their bins.
            start, count = item.numbers[0], len(item.numbers) - 1
            bins, loads = Domain.between(start, start + len(xs) - count - 1), xs[count:]
            are_alike = len(set(map(domain, loads))) == 1 and all(occurrences[load] == 1 for load in loads)
            return xs[:count] if are_alike and all(domain(x) & bins == domain(x) for x in xs[:count]) else []
    return []


def _is_least_maximum(flat: FlatModel, item: Item, occurrences: Counter[int]) -> bool:
    goal, z = flat.goal, item.scope[-1] if item.scope else -1
    if item.kind is not Kind.MAXIMUM or goal is None or (z, goal.minimise, occurrences[z]) != (goal.variable, True, 2):
        return False
    return all(values & flat.store.domain(z) == values for values in set(map(flat.store.domain, item.scope[:-1])))


def _classes(flat: FlatModel, items: list[Item], ends: list[int]) -> list[list[int]]:
    """The sets of variables whose values can be renamed together. `ends` has the pairs that are only to differ."""
    outside = [item.head[0] for item in items if not isinstance(item.head, bool)]
    outside += [flat.goal.variable] if flat.goal else []
    occurrences, read = Counter([x for item in items for x in item.scope] + ends + outside), set(outside)
    neighbours: dict[int, list[int]] = defaultdict(list)
    maximised: set[int] = set()
    for x, y in zip(ends[::2], ends[1::2]):
        neighbours[x].append(y)
        neighbours[y].append(x)
    for item in items:
        if _is_least_maximum(flat, item, occurrences):
            maximised = set(item.scope[:-1])
            continue
        tied = _tied(flat, item, occurrences)
        read.update(item.scope[len(tied) :])
        for x in tied:
            neighbours[x].append(tied[0])
            neighbours[tied[0]].append(x)
    classes, seen = [], set()
    for first in [x for x in neighbours if x not in read]:
        members = [] if first in seen else [first]
        seen.add(first)
        for x in members:
            fresh = set(neighbours[x]) - seen
            members += sorted(fresh)
            seen |= fresh
        if read.isdisjoint(members) and (maximised.isdisjoint(members) or maximised.issuperset(members)):
            classes.append(members)
    return [members for members in classes if len(members) > 1 and all(map(flat.store.is_enumerated, members))]


def _interchangeable(domains: set[Domain]) -> list[int]:
    """The largest set of values that the same domains have."""
    holders = defaultdict(list)
    for k, domain in enumerate(sorted(domains, key=lambda domain: domain.ranges)):
        for value in domain:
            holders[value].append(k)
    alike = defaultdict(list)
    for value in sorted(holders):
        alike[tuple(holders[value])].append(value)
    return max(alike.values(), key=len)


def run(flat: FlatModel) -> None:
    kinds = [kind for kind in Kind if kind is not Kind.BINARY]
    if flat.count(Kind.BINARY) > EFFORT or sum(map(flat.count, kinds)) > ITEMS or flat.store.failed:
        return
    ends, others = differences(flat, exactly=True)
    if len(others) >= flat.declared:
        return
    items = [flat.item(i) for i in flat.numbers_of(*kinds) if not flat.is_in_domain(i)]
    # A packing comes with the total of its loads, which says nothing more.
    totals = {(item.source, Rule.IMPLIED, Kind.EQUATION) for item in items if item.kind is Kind.BIN_PACKING}
    items = [item for item in items if item.replaced_by is None and (item.source, item.rule, item.kind) not in totals]
    # It stands for the other binary items, which read their variables.
    items.append(Item(Kind.SCOPE, sorted(others), [], None, True, 0, Rule.STATED, None))
    classes = [each for each in _classes(flat, items, ends) if max(map(flat.store.size, each)) <= VALUES]
    if not classes:
        return
    cliques = [item.scope for item in items if item.kind is Kind.ALL_DIFFERENT]
    cliques += Graph(flat.n, ends, flat.budget).large_cliques(SMALLEST, EFFORT) if ends else []
    degrees = Counter(ends)
    place: dict[int, tuple[int, int]] = {}
    for k, clique in enumerate(sorted(cliques, key=len, reverse=True)):
        for x in clique:
            place.setdefault(x, (k, x))
    flat.rule = Rule.SYMMETRY
    for members in classes:
        domains = {x: flat.store.domain(x) for x in members}
        values = _interchangeable(set(domains.values()))
        # The local search keeps to the domains of the instance's variables, and knows no others.
        order = [x for x in members if values[0] in domains[x] and x < flat.declared]
        order.sort(key=lambda x: place.get(x, (len(cliques), -degrees[x])))
        for count, x in enumerate(order[: len(values) - 1], 1):
            flat.add(Kind.MEMBER, [x], (), Domain.of(set(domains[x]).difference(values[count:])))
