"""The subsolvers that search a tree on a constraint network. The plain and the learning one share the run's own.

Between two turns every network is at its root, so one search can go on from what another has left there.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from xcspsolve.portfolio.board import Board, Nogood
from xcspsolve.portfolio.subsolver import Subsolver
from xcspsolve.subsolvers.restarting import Restarting
from xcspsolve.tuning import Learning as LearningTuning

if TYPE_CHECKING:
    from xcspsolve.subsolvers.learner import Learner

# What the learning search keeps for each variable, before it has learned anything.
LEARNING_BYTES_PER_VARIABLE = 400
# The estimate of how much of the two tree searches' work the learning one leaves to the plain one.
PLAIN_SHARE = "plain share"


class TreeSearch(Subsolver):
    """Drives a `Restarting` or a `Learner`, whose network has the run's `variables` first."""

    def __init__(self, board: Board, variables: int) -> None:
        Subsolver.__init__(self, board)
        self.search: Any = None
        self._variables = variables
        self._followed: Sequence[int] | None = None

    def turn(self, until: int) -> Iterator[None]:
        self.resume()
        while self.advance(until):
            self._followed = self.search.assignment()[: self._variables]
            if self.board.publish(self._followed, self.search.incumbent.best if self.search.incumbent else 0):
                yield
        if self.search.exhausted:
            self.board.close()
        else:
            self.pause()

    def resume(self) -> None:
        self.take_best_cost()
        if self.board.assignment is not self._followed:
            self.search.follow(self.board.assignment)
            self._followed = self.board.assignment
        self.search.resume()

    def take_best_cost(self) -> None:
        if self.search.incumbent and self.board.cost < self.board.forbidden:
            self.search.incumbent.tighten(self.board.cost)

    def advance(self, until: int) -> bool:
        """True at a solution."""
        return self.search.advance(1, until)

    def pause(self) -> None:
        self.search.release()

    def exchange(self, nogoods: list[Nogood]) -> list[Nogood]:
        """At a restart on the run's own network: trades short nogoods, and hears of other jobs' solutions."""
        unread = self.board.trade_nogoods(self.name, nogoods)
        self.board.synchronise()
        self.take_best_cost()
        return unread + self.board.trade_nogoods(self.name, ())

    def counts(self) -> Mapping[str, int]:
        return self.search.counts() if self.search else {}


class First(TreeSearch):
    """The search that a run starts with, and that is ready at its root: the plain one, unless `--learn on`."""

    def __init__(self, board: Board, variables: int, search: "Restarting | Learner") -> None:
        TreeSearch.__init__(self, board, variables)
        self.search, self.name = search, "plain" if isinstance(search, Restarting) else "learning"
        search.exchange = self.exchange

    def weight(self) -> float:
        return self.board.estimates.get(PLAIN_SHARE, 1.0)

    def resume(self) -> None:
        if self.board.elapsed():
            TreeSearch.resume(self)

    def pause(self) -> None:
        """Its turns end at a restart."""

    def adopt(self, values: Sequence[int]) -> bool:
        """Between its turns: publishes these values of the declared variables, if they are a better solution."""
        self.take_best_cost()
        if not self.search.resume() or not (assignment := self.search.extended(values)):
            return False
        return self.board.publish(assignment, self.search.incumbent.cost_of(assignment) if self.search.incumbent else 0)


class Learning(TreeSearch):
    """Takes its share from the plain search: more while its clauses are short on decisions, or its failures cheap."""

    name = "learning"

    def __init__(self, plain: First, new_learner: Callable[[], "Learner"], tuning: LearningTuning) -> None:
        TreeSearch.__init__(self, plain.board, plain._variables)
        self._new_learner, self._plain, self._tuning = new_learner, plain, tuning
        self.start_bytes = LEARNING_BYTES_PER_VARIABLE * self._variables
        self.board.estimates.setdefault(PLAIN_SHARE, 1 - tuning.least_share)

    def weight(self) -> float:
        return 1 - self._plain.weight()

    def start(self) -> None:
        self._plain.take_best_cost()
        self.search = self._new_learner()

    def resume(self) -> None:
        TreeSearch.resume(self)
        self.search.exchange = self.exchange

    def review(self) -> None:
        tuning = self._tuning
        # A clause that involves nearly every decision says little more than its branch did.
        useful = (tuning.useful_lbd + tuning.useless_margin - self.search.relative_lbd()) / tuning.useless_margin
        plain, own = [(each.worked + 1) / (each.counts()["failures"] + 1) for each in (self._plain, self)]
        cheap = min(plain / own - 1 / tuning.dear_failure, 0.5)
        # Its first few failures say little, and bear all the cost of its start.
        untried = tuning.trial_failures / (tuning.trial_failures + self.counts()["failures"] + 1)
        merit = min(max(useful, cheap, untried), 1)
        self.board.estimates[PLAIN_SHARE] = 1 - tuning.least_share - merit * (tuning.most_share - tuning.least_share)
