"""The parts of a schedule that work on the run's own network: the plain search and the learning one."""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from xcspsolve.subsolvers.board import Board
from xcspsolve.subsolvers.restarting import Restarting

if TYPE_CHECKING:
    from xcspsolve.subsolvers.learner import Learner

# Learning gets its most while a clause involves less than the first of these shares of the decisions above its
# conflict, and its least from the second on, where a clause says little more than the branch did.
LOCAL, GLOBAL = 0.45, 0.75
# A failure that costs this many plain ones is not cheap.
DEAR = 8
LEAST_SHARE, MOST_SHARE = 0.05, 0.6


class Part:
    """A way to search, in turns. Between two turns, every network is at its root.

    Nothing is built before the first turn, which waits until the part's share has come to its `price`.
    """

    name = ""
    price = 0

    def __init__(self, board: Board) -> None:
        self.board = board
        self.search: Any = None
        self.worked = 0
        self._followed: Sequence[int] | None = None

    @property
    def exhausted(self) -> bool:
        """Whether it has shown that there is no solution, or no better one."""
        return self.search is not None and self.search.exhausted

    def weight(self) -> float:
        """The work that it deserves, whatever its recent progress. The two complete searches have 1 between them."""
        raise NotImplementedError

    def resume(self) -> None:
        if self.board.assignment is not self._followed:
            self.search.follow(self.board.assignment)
            self._followed = self.board.assignment
        self.search.resume()

    def advance(self, work: int) -> bool:
        """True once it has put a better solution on the board. Otherwise it stops when the run has done this work."""
        found = self.search.advance(1, work)
        if found:
            self.publish()
        return found

    def publish(self) -> None:
        self._followed = self.search.assignment()[: self.board.store.n]
        self.board.publish(self._followed, self.search.incumbent and self.search.incumbent.value())

    def pause(self) -> None:
        self.search.release()

    def review(self) -> None:
        """After each of its turns, with `worked` up to date."""

    def counts(self) -> Counter[str]:
        return Counter(self.search.counts() if self.search else {})


class Plain(Part):
    name = "plain"

    def __init__(self, board: Board, search: Restarting) -> None:
        Part.__init__(self, board)
        self.search = search
        # What is left by the learning search.
        self.share = 1.0

    def weight(self) -> float:
        return self.share

    def pause(self) -> None:
        """Its turns end at a restart."""


class Learning(Part):
    name = "learning"

    def __init__(self, board: Board, new_learner: Callable[[], "Learner"], plain: Plain) -> None:
        Part.__init__(self, board)
        self._new_learner, self._plain = new_learner, plain
        plain.share = 1 - LEAST_SHARE

    def resume(self) -> None:
        self.search = self.search or self._new_learner()
        Part.resume(self)

    def review(self) -> None:
        worth = min(max((GLOBAL - self.search.reach()) / (GLOBAL - LOCAL), self._cheapness(), 0), 1)
        self._plain.share = 1 - LEAST_SHARE - worth * (MOST_SHARE - LEAST_SHARE)

    def weight(self) -> float:
        return 1 - self._plain.share

    def _cheapness(self) -> float:
        """Whatever its clauses, learning is worth a try while its failures cost little more than plain ones."""
        plain, learning = ((part.worked + 1) / (part.counts()["failures"] + 1) for part in (self._plain, self))
        return min(plain / learning - 1 / DEAR, 0.5)
