"""What the subsolvers of a run know in common: the best solution, the bound, and short nogoods.

Costs are whole numbers, and less is better. A satisfaction problem is one whose solutions all cost 0, and in which
1 is forbidden. Two things always hold: `assignment`, if there is one, costs `cost`; and no solution costs less than
`bound`. So the run is over when the two meet.
"""

from collections.abc import Callable, Hashable, Sequence
from math import ceil
from typing import TYPE_CHECKING, Any, TypeAlias

from xcspsolve.runtime.budget import Budget

# Only a weighted run, whose bounds may be fractions, pays for their import.
if TYPE_CHECKING:
    from fractions import Fraction

    Bound: TypeAlias = int | Fraction
else:
    Bound = int

# Literals (variable, op, value) that no better solution makes all true.
Nogood: TypeAlias = tuple[tuple[int, int, int], ...]
RELAXED_BOUND = "relaxed bound"


class Board:
    """Until there is a solution, `cost` is `forbidden`, the least cost that none may have."""

    def __init__(self, budget: Budget, forbidden: int = 1, bound: Bound = 0) -> None:
        self.budget = budget
        self.cost = self.forbidden = forbidden
        self.assignment: Sequence[int] | None = None
        # `first_bound` is the one from before any search, from which progress is measured.
        self.bound = self.first_bound = bound
        self.bounds_raised = 0
        # By name, what one subsolver has measured and another steers by. These prove nothing.
        self.estimates: dict[str, float] = {}
        # How much of the gap other jobs have closed during the current turn.
        self.closed_by_others = 0.0
        self.on_bound: Callable[[Bound], None] = lambda bound: None
        # Gives the cost of an assignment, where a subsolver may have charged it too much.
        self.reprice: Callable[[Sequence[int]], int] | None = None
        # With several jobs, trades news with the others. It may change anything here.
        self.synchronise: Callable[[], None] = lambda: None
        # The search tree that the jobs are exploring together, if any, and the way to trade its parts at once.
        self.shared_tree: Hashable | None = None
        self.trade_parts: Callable[[Any], Any] = lambda report: None
        self._nogoods: list[tuple[str, Nogood]] = []
        self._nogoods_read: dict[str, int] = {}
        self._start = self._improved_at = budget.work()

    @property
    def finished(self) -> bool:
        return ceil(self.bound) >= self.cost

    @property
    def relaxed_bound(self) -> int | None:
        """What a linear relaxation estimates, once one has been solved."""
        return int(self.estimates[RELAXED_BOUND]) if RELAXED_BOUND in self.estimates else None

    @relaxed_bound.setter
    def relaxed_bound(self, bound: int | None) -> None:
        if bound is not None:
            self.estimates[RELAXED_BOUND] = bound

    def publish(self, assignment: Sequence[int], cost: int) -> bool:
        """True if it is better."""
        if cost >= self.cost:
            return False
        self.cost = self.reprice(assignment) if self.reprice else cost
        self.assignment, self._improved_at = assignment, self.budget.work()
        return True

    def prove(self, bound: Bound) -> None:
        """No solution that beats the best one costs less than this."""
        if (bound := min(bound, self.cost)) > self.bound:
            self.bound = bound
            self.bounds_raised += 1
            self.on_bound(bound)

    def close(self) -> None:
        """No solution beats the best one."""
        self.prove(self.cost)

    def trade_nogoods(self, trader: str, nogoods: Sequence[Nogood]) -> list[Nogood]:
        """Takes the trader's new nogoods, and returns those of others that it has not had yet."""
        self._nogoods += [(trader, nogood) for nogood in nogoods]
        unread, self._nogoods_read[trader] = self._nogoods[self._nogoods_read.get(trader, 0) :], len(self._nogoods)
        return [nogood for source, nogood in unread if source != trader]

    def begin(self) -> None:
        """Progress and work are measured from here."""
        self.first_bound = self.bound
        self._start = self._improved_at = self.budget.work()

    def elapsed(self) -> int:
        """The work of all the subsolvers so far."""
        return self.budget.work() - self._start

    def discount(self, work: int) -> None:
        """The run has done this much work that was not theirs."""
        self._start += work
        self._improved_at += work

    def gap(self) -> float | None:
        """None until there is a solution."""
        return float(self.cost - self.bound) if self.cost < self.forbidden else None

    def freshness(self) -> float:
        """The share of the work so far that came before the last better solution."""
        return (self._improved_at - self._start + 1) / (self.elapsed() + 1)

    def closeness(self, bound: Bound) -> float:
        """How much of the way from the first bound to the best cost this one has come, from 0 to 1."""
        return min(float(max(bound - self.first_bound, 0) / max(self.cost - self.first_bound, 1)), 1)

    def lead(self, bound: Bound) -> float:
        """From 1 for the best bound, to 0 for one that leaves a far wider gap."""
        least_gap, own_gap = [max(float(self.cost - each), 1) for each in (self.bound, min(bound, self.bound))]
        return (least_gap / own_gap) ** 2

    def promise(self, bound: Bound) -> float:
        """Near 1 only for a bound that leads, and has come most of the way."""
        return self.lead(bound) * self.closeness(bound) ** 2
