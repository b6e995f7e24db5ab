"""What the parts of a schedule know in common."""

from collections.abc import Sequence

from xcspsolve.engine.store import Store
from xcspsolve.subsolvers.incumbent import Incumbent


class Board:
    """The root of the run's own network, and the best solution with the values of all that network's variables."""

    def __init__(self, store: Store, incumbent: Incumbent | None) -> None:
        self.store, self.incumbent, self.budget = store, incumbent, store.budget
        self.assignment: Sequence[int] | None = None
        # In the incumbent's costs: the bound before any search.
        self.first_bound = incumbent.proven if incumbent else 0
        self.start = self.improved_at = self.budget.work()
        # Whether a part has said that it can prove a good bound.
        self.relaxation_pays = False

    def publish(self, assignment: Sequence[int], objective: int | None) -> None:
        self.assignment, self.improved_at = assignment, self.budget.work()
        if self.incumbent and objective is not None:
            self.incumbent.hear(objective)

    def freshness(self) -> float:
        """The share of the work so far that came before the last better solution."""
        return (self.improved_at - self.start + 1) / (self.budget.work() - self.start + 1)

    def closeness(self, bound: int) -> float:
        """How much of the way from the first bound to the best solution this one has come."""
        assert self.incumbent is not None
        return min(max(bound - self.first_bound, 0) / max(self.incumbent.most() + 1 - self.first_bound, 1), 1)
