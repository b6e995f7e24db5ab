"""A tree decomposition, as an elimination order, and the mini-bucket bounds along it (Dechter and Rish, 2003).

Eliminating a variable replaces the functions on it by their least sum over its values, which is exact but grows
exponentially with its neighbours. A mini-bucket is a part of those functions that is small enough to eliminate alone.
The sum of the parts' minima is at most the minimum of their sum, so the result is a lower bound.
"""

from collections.abc import Iterator
from heapq import heapify, heappop, heappush
from random import Random
from typing import NamedTuple

from xcspsolve.costs import dense_costs
from xcspsolve.costs.cost_network import CostNetwork, Scope
from xcspsolve.costs.dense_costs import Costs
from xcspsolve.runtime.budget import Budget

# An order is given up where a variable has more neighbours than this.
WIDEST = 70
# Of the Python around one operation on a table.
CALL_WORK = 1200
# A pass over a table of more tuples takes longer than that Python.
LARGE = 1 << 14

# Some variables, and the places of the functions that they come from.
Group = tuple[set[int], list[int]]


def _members(bits: int) -> Iterator[int]:
    while bits:
        yield (x := bits.bit_length() - 1)
        bits ^= 1 << x


class Decomposition(NamedTuple):
    """A variable's context is its neighbours when it is eliminated. `cells` is what exact elimination would visit."""

    order: list[int]
    contexts: dict[int, Scope]
    cells: int


def min_fill(network: CostNetwork, random: Random, budget: Budget) -> Decomposition | None:
    """Eliminates first the variable that joins the fewest new pairs, with ties broken at random."""
    around = [0] * len(network.sizes)
    for scope, table in network.functions.items():
        if len(scope) > 1 and not dense_costs.is_zero(table):
            for x in scope:
                around[x] |= sum([1 << y for y in scope if y != x])
    latest: dict[int, tuple[int, float, int]] = {}

    def scored(x: int) -> tuple[int, float, int]:
        near, count = around[x], around[x].bit_count()
        fill = count * count if count > WIDEST else sum([(near & ~around[y]).bit_count() - 1 for y in _members(near)])
        budget.charge(100 + 30 * min(count, WIDEST))
        latest[x] = fill, random.random(), x
        return latest[x]

    heap = list(map(scored, range(len(around))))
    heapify(heap)
    contexts: dict[int, Scope] = {}
    while heap:
        entry = heappop(heap)
        x = entry[2]
        if entry is latest[x]:
            contexts[x] = tuple(_members(around[x]))
            if len(contexts[x]) > WIDEST:
                return None
            for y in contexts[x]:
                around[y] = (around[y] | around[x]) & ~(1 << x | 1 << y)
            for y in contexts[x]:
                heappush(heap, scored(y))
            budget.check()
    return Decomposition(list(contexts), contexts, sum([network.cells((x, *near)) for x, near in contexts.items()]))


class Message(NamedTuple):
    """A function of the network, or what a mini-bucket of the variable `source` leaves."""

    scope: Scope
    costs: Costs
    source: int | None = None


class MiniBuckets:
    """A plan in which no mini-bucket has more than `largest` tuples. `buckets` is filled by `eliminate`."""

    def __init__(self, network: CostNetwork, decomposition: Decomposition, largest: int, budget: Budget) -> None:
        self.network, self.decomposition, self.budget = network, decomposition, budget
        self.places = {x: place for place, x in enumerate(decomposition.order)}
        # The last holds the constants.
        self.buckets: list[list[Message]] = [[] for _ in range(len(network.sizes) + 1)]
        for scope, table in network.functions.items():
            if not dense_costs.is_zero(table):
                self.buckets[self._first(scope)].append(Message(scope, table))
        self.work = self.cells = 0
        self._plan = self._partition(largest)
        self.exact = all(len(groups) < 2 for groups in self._plan.values())

    def _first(self, scope: Scope) -> int:
        return min(scope, key=self.places.__getitem__, default=len(self.network.sizes))

    def _rest(self, variables: set[int], x: int) -> Scope:
        """The variable that search fixes last changes fastest."""
        return tuple(sorted(variables - {x}, key=self.places.__getitem__, reverse=True))

    def _grouped(self, scopes: list[Scope], largest: int) -> list[Group]:
        cells = self.network.cells
        groups: list[Group] = []
        for i, scope in sorted(enumerate(scopes), key=lambda member: -cells(member[1])):
            fitting = [group for group in groups if cells(group[0].union(scope)) <= max(largest, cells(group[0]))]
            if not fitting:
                groups.append((set(), []))
            variables, members = max(fitting or groups[-1:], key=lambda group: len(group[0].intersection(scope)))
            variables.update(scope)
            members.append(i)
        return groups

    def _partition(self, largest: int) -> dict[int, list[Group]]:
        """The mini-buckets of each variable."""
        cells, scopes, plan = self.network.cells, [[f.scope for f in bucket] for bucket in self.buckets], {}
        for x in self.decomposition.order:
            groups = self._grouped(scopes[x], largest)
            for variables, members in groups:
                rest = self._rest(variables, x)
                scopes[self._first(rest)].append(rest)
                self.cells += cells(rest)
                self.work += len(members) * CALL_WORK + (min(len(members), 4) + (5 if len(groups) > 1 else 2)) * (
                    CALL_WORK + cells(variables) // 6
                )
            plan[x] = groups
            self.budget.charge(200 * len(scopes[x]) * (len(groups) + 1))
            self.budget.check()
        return plan

    def eliminate(self) -> int:
        """Returns the lower bound."""
        network = self.network
        for x, groups in self._plan.items():
            scopes = [(*self._rest(variables, x), x) for variables, _ in groups]
            joints = [self._sum(scope, [self.buckets[x][i] for i in group[1]]) for scope, group in zip(scopes, groups)]
            if len(groups) > 1:
                self._balance(scopes, joints)
            for scope, joint in zip(scopes, joints):
                least = dense_costs.least_of_runs(joint, network.sizes[x])
                self.buckets[self._first(scope[:-1])].append(Message(scope[:-1], least, x))
        self.budget.charge(self.work)
        return min(sum([f.costs[0] for f in self.buckets[-1]]), network.k)

    def _sum(self, scope: Scope, functions: list[Message]) -> Costs:
        """Small functions are first added up among themselves, which saves passes over the whole table."""
        network = self.network
        total = dense_costs.filled(0, network.cells(scope))
        if len(total) > LARGE and len(functions) > 2:
            smaller = [f for f in functions if len(f.costs) <= len(total) // 16]
            functions = [f for f in functions if len(f.costs) > len(total) // 16]
            for variables, members in self._grouped([f.scope for f in smaller], len(total) // 16):
                part = tuple([x for x in scope if x in variables])
                functions.append(Message(part, self._sum(part, [smaller[i] for i in members])))
        for f in functions:
            dense_costs.add(total, network.offsets(scope, f.scope), f.costs, network.k)
            self.budget.check()
        return total

    def _balance(self, scopes: list[Scope], joints: list[Costs]) -> None:
        """Tuple projections onto the variables that all the mini-buckets have, and equal extensions back."""
        network, k = self.network, self.network.k
        common = [x for x in scopes[0] if all(x in scope for scope in scopes)]
        offsets = [network.offsets(scope, common) for scope in scopes]
        total, same = dense_costs.filled(0, network.cells(common)), network.offsets(common, common)
        minima = [dense_costs.minima(joint, offset, len(total), k) for joint, offset in zip(joints, offsets)]
        for least in minima:
            dense_costs.add(total, same, least, k)
        for joint, offset, least in zip(joints, offsets, minima):
            dense_costs.subtract(joint, offset, dense_costs.surplus(least, total, len(joints), k), k)
            self.budget.check()
