"""The subsolver that runs the local search, and has propagation check what it proposes."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from xcspsolve.model.domain import Domain
from xcspsolve.portfolio.subsolver import Subsolver
from xcspsolve.subsolvers.searches import Searches
from xcspsolve.subsolvers.tree_search import First

# Of importing it.
IMPORT_WORK, IMPORT_BYTES = 1_000_000, 2 << 20
# Of building its graph: for each cell of the flat model, and for each value in a tuple of a table.
WORK_PER_CELL, WORK_PER_LISTED_VALUE = 500, 8


class Local(Subsolver):
    name = "local"
    is_divisible = True
    isolated = True

    def __init__(self, plain: First, searches: Searches, domains: Callable[[], list[Domain]]) -> None:
        Subsolver.__init__(self, plain.board)
        source = searches.source
        assert source is not None and searches.flat is not None
        self.start_work = IMPORT_WORK + WORK_PER_CELL * searches.flat.cells
        self.start_work += WORK_PER_LISTED_VALUE * searches.flat.listed_values
        self.start_bytes = IMPORT_BYTES + 3 * source.copy_bytes
        self._instance, self._settings, self._plain, self._domains = source.instance, searches.settings, plain, domains
        self._flat = searches.flat
        self._search: Any = None
        self._followed: Sequence[int] | None = None
        # Its own work until the turn in which it last found a solution.
        self._found_at = 0

    def weight(self) -> float:
        tuning = self._settings.tuning.local
        if self._search is not None and not self._search.usable:
            return 0
        if self.board.assignment is None:
            return tuning.seeking_weight * (2 if self._instance.objective else 1)
        recency = (self._found_at + 1) / (self.worked + 1)
        return tuning.least_weight + (tuning.most_weight - tuning.least_weight) * recency

    def start(self) -> None:
        from xcspsolve.local_search.search import LocalSearch

        domains = [domain & x.domain for domain, x in zip(self._domains(), self._instance.variables)]
        self._search = LocalSearch(self._instance, domains, self.board.budget, self._settings.seed, self._flat)

    def turn(self, until: int) -> Iterator[None]:
        board, search, worked = self.board, self._search, self.worked
        if board.assignment is not self._followed and board.assignment is not None and search.usable:
            self._followed = board.assignment
            search.adopt(board.assignment[: len(self._instance.variables)])
        while search.usable and board.budget.work() < until and not board.budget.stopped:
            values = search.run(until - board.budget.work())
            if values is not None and not board.budget.stopped and self._publish(values):
                self._followed, self._found_at = board.assignment, worked
                yield

    def _publish(self, values: Sequence[int]) -> bool:
        published = self._plain.adopt(values)
        # A stop in the middle of that leaves the run's own network unfit to go on.
        self.isolated = not self.board.budget.stopped
        return published
