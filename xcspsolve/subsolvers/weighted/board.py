"""What the parts of a weighted search know in common."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from math import ceil

from xcspsolve.costs.cost_network import CostNetwork
from xcspsolve.runtime.budget import Budget


class Board:
    """Costs are whole, and unscaled. Until there is a solution, `cost` is the least that is forbidden."""

    def __init__(self, network: CostNetwork, budget: Budget, on_bound: Callable[[Fraction], None]) -> None:
        self.network, self.budget, self._on_bound = network, budget, on_bound
        # Equivalent, with the highest w∅ so far.
        self.strongest = network
        self.cost = -(-network.k // network.scale)
        self.assignment: Sequence[int] | None = None
        self.bound = Fraction(0)
        # Gives the cost of an assignment, where the network may charge it too much.
        self.reprice: Callable[[Sequence[int]], int] | None = None
        self.start = self.improved_at = budget.work()

    @property
    def finished(self) -> bool:
        return ceil(self.bound) >= self.cost

    def publish(self, assignment: Sequence[int], cost: int) -> bool:
        """True if it is better."""
        if cost >= self.cost:
            return False
        cost = self.reprice(assignment) if self.reprice else cost
        self.assignment, self.cost, self.improved_at = assignment, cost, self.budget.work()
        return True

    def prove(self, bound: Fraction | int) -> None:
        """Nothing that beats the best solution costs less."""
        if (bound := min(bound, self.cost)) > self.bound:
            self.bound = Fraction(bound)
            self._on_bound(self.bound)

    def elapsed(self) -> int:
        return self.budget.work() - self.start

    def freshness(self) -> float:
        """The share of the work so far that came before the last better solution."""
        return (self.improved_at - self.start + 1) / (self.elapsed() + 1)

    def lead(self, bound: Fraction) -> float:
        """From 1 for the best bound, to 0 for one that leaves a far wider gap."""
        return (self._gap(self.bound) / self._gap(min(bound, self.bound))) ** 2

    def promise(self, bound: Fraction) -> float:
        """Likewise, and less unless it has come most of the way from w∅ to the best cost."""
        return self.lead(bound) * max(1 - self._gap(bound) / self._gap(self.network.bound), 0) ** 2

    def _gap(self, bound: Fraction) -> float:
        return max(float(self.cost - bound), 1)


class Part:
    """A way to search, in turns. Its first waits until its share of the work has come to its `price`."""

    name = ""
    price = 0

    def __init__(self, board: Board) -> None:
        self.board = board
        self.worked = 0

    def weight(self) -> float:
        """The share of the work that it deserves, beside 1 for best-first search at its most promising."""
        raise NotImplementedError

    def turn(self, until: int) -> Iterator[None]:
        """Yields whenever it has put a better solution on the board. Ends soon after the run has done this work."""
        raise NotImplementedError

    def counts(self) -> dict[str, int]:
        return {}
