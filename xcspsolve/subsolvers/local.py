"""The part of a schedule that runs the local search, and has propagation check what it proposes."""

from collections import Counter
from collections.abc import Callable
from typing import Any

from xcspsolve.model.domain import Domain
from xcspsolve.subsolvers.board import Board
from xcspsolve.subsolvers.parts import Part
from xcspsolve.subsolvers.restarting import Restarting
from xcspsolve.subsolvers.searches import Searches

# Its weight while nobody has a solution, and the least and the most afterwards.
SEEKING, LEAST, MOST = 0.15, 0.04, 0.5
# Importing it, as work.
IMPORT_WORK = 1_000_000


class Local(Part):
    name = "local"

    def __init__(
        self, board: Board, searches: Searches, price: int, plain: Restarting, domains: Callable[[], list[Domain]]
    ) -> None:
        Part.__init__(self, board)
        assert searches.source is not None
        self.price = IMPORT_WORK + 2 * price
        self.instance, self.goal, self.seed = searches.source.instance, searches.goal, searches.settings.seed
        self.plain, self.domains = plain, domains
        self.local: Any = None
        self.found_at = 0

    def weight(self) -> float:
        if self.local is not None and not self.local.usable:
            return 0
        if self.board.assignment is None:
            return SEEKING * (2 if self.goal else 1)
        return LEAST + (MOST - LEAST) * (self.found_at + 1) / (self.worked + 1)

    def resume(self) -> None:
        from xcspsolve.local_search.search import LocalSearch

        board = self.board
        if self.local is None:
            domains = [domain & x.domain for domain, x in zip(self.domains(), self.instance.variables)]
            self.local = LocalSearch(self.instance, domains, board.budget, self.seed)
        if board.assignment is not self._followed and board.assignment is not None and self.local.usable:
            self._followed = board.assignment
            self.local.adopt(board.assignment[: len(self.instance.variables)])

    def advance(self, work: int) -> bool:
        board = self.board
        while self.local.usable and board.budget.work() < work and not board.budget.stopped:
            values = self.local.run(work - board.budget.work())
            if values is not None and self.plain.resume() and (assignment := self.plain.extended(values)):
                goal, self._followed, self.found_at = self.goal, assignment, self.worked
                board.publish(assignment, goal and goal.stated(assignment[goal.variable]))
                return True
        return False

    def pause(self) -> None:
        """It leaves the network alone."""

    def counts(self) -> Counter[str]:
        return Counter()
