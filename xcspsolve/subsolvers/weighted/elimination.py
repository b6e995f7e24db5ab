"""Eliminates, before search, each variable that another determines.

If a binary function allows only one value of y for each value of x, every function on y can be restated on x. The
network loses a variable, and every assignment keeps its cost.
"""

from collections import defaultdict
from collections.abc import Iterable

from xcspsolve.costs import dense_costs
from xcspsolve.costs.cost_network import CostNetwork, Scope
from xcspsolve.costs.dense_costs import Costs
from xcspsolve.runtime.budget import Budget


class Elimination:
    """An eliminated variable stays in the network, with no function and no cost."""

    def __init__(self, network: CostNetwork, budget: Budget, kept: Iterable[int] = ()) -> None:
        self.network = network
        self.budget = budget
        self.buckets: list[tuple[int, dict[Scope, Costs]]] = []
        self.kept = {x for f in network.wide for x in f.scope} | set(kept)
        self.scopes: dict[int, dict[Scope, None]] = defaultdict(dict)
        for scope in network.functions:
            for x in scope:
                self.scopes[x][scope] = None

    def _take(self, x: int) -> dict[Scope, Costs]:
        bucket = {scope: self.network.functions.pop(scope) for scope in self.scopes.pop(x)}
        for scope in bucket:
            for y in set(scope) - {x}:
                del self.scopes[y][scope]
        self.network.own((x,))
        self.buckets.append((x, bucket))
        self.budget.check()
        return bucket

    def _put(self, scope: Scope, table: Costs) -> None:
        self.network.add(scope, table)
        for x in scope:
            self.scopes[x][scope] = None

    def substitute_functional(self) -> None:
        """Replaces x by y wherever each value of y allows only one value of x."""
        network, sizes = self.network, self.network.sizes
        for pair in [scope for scope in network.functions if len(scope) == 2]:
            for x, y in (pair[::-1], pair):
                if pair in network.functions and x not in self.kept and sizes[y] <= sizes[x]:
                    steps = network.strides(pair)
                    image = dense_costs.determined(
                        network.functions[pair], sizes[y], steps[y], sizes[x], steps[x], network.k
                    )
                    if image is not None:
                        self._substitute(x, y, image)

    def _substitute(self, x: int, y: int, image: list[int]) -> None:
        network = self.network
        for old, costs in self._take(x).items():
            scope = tuple(sorted({*old, y} - {x}))
            offsets, at, step = network.offsets(scope, old), scope.index(y), network.strides(old)[x]
            offsets[at] = [own + step * a for own, a in zip(offsets[at], image)]
            table = dense_costs.filled(0, network.cells(scope))
            dense_costs.add(table, offsets, costs, network.k)
            self._put(scope, table)

    def recover(self, assignment: list[int]) -> None:
        """Gives each eliminated variable its best value."""
        for x, bucket in reversed(self.buckets):
            totals = [0] * self.network.sizes[x]
            for scope, costs in bucket.items():
                strides = self.network.strides(scope)
                base = sum([assignment[y] * strides[y] for y in scope if y != x])
                totals = [
                    total + cost
                    for total, cost in zip(totals, costs[base : base + len(totals) * strides[x] : strides[x]])
                ]
            assignment[x] = totals.index(min(totals))
