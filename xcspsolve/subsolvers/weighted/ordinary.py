"""The parts of a weighted search that hand a restatement to the ordinary default solver."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any, TypeAlias

from xcspsolve.model.instance import Instance
from xcspsolve.subsolvers.weighted.board import Board, Part
from xcspsolve.subsolvers.weighted.global_constraints import Globals
from xcspsolve.subsolvers.weighted.zero_one import ZeroOne

# The default schedule of an instance. None if propagation alone shows that it has no solution.
Scheduler: TypeAlias = Callable[[Instance, Mapping[str, float]], Any]
# Other parts branch and look for solutions already.
EMPHASIS = {"relaxation": 20, "cores": 10, "plain": 0.2}
# Of the imports, and of restating and posting one term.
IMPORT_WORK, TERM_WORK = 4_000_000, 300


class Restated(Part):
    name = "restated"

    def __init__(self, board: Board, hard: Globals | None, size: int, scheduler: Scheduler) -> None:
        Part.__init__(self, board)
        self.hard, self.scheduler = hard, scheduler
        self.price = IMPORT_WORK + TERM_WORK * size
        self.schedule: Any = None
        self.bound = Fraction(0)
        self._heard: Sequence[int] | None = None

    def weight(self) -> float:
        """Its bound says little until its relaxation has been solved."""
        waiting = [part for part in self.schedule.parts if part.name == "relaxation"] if self.schedule else []
        trusted = self.worked < 30 * self.price and not any(part.bound is not None for part in waiting)
        return 3 if trusted else 0.05 + 6 * self.board.promise(self.bound)

    def turn(self, until: int) -> Iterator[None]:
        board, scale = self.board, self.board.network.scale
        if self.schedule is None:
            self.model = ZeroOne(board.network, self.hard, board.budget)
            board.budget.charge(self.price)
            self.schedule = self.scheduler(self.model.instance, EMPHASIS)
        model, schedule = self.model, self.schedule
        if schedule is not None:
            if board.assignment is not self._heard and board.assignment is not None:
                schedule.suggest(model.values_of(board.assignment))
            while schedule.advance(1, until):
                cost = (schedule.incumbent.value() + model.constant) // scale
                if board.publish(model.ranks_of(schedule.values()), cost):
                    yield
            self._heard = board.assignment
            self.bound = Fraction(schedule.incumbent.bound() + model.constant, scale)
        board.prove(board.cost if schedule is None or schedule.exhausted else self.bound)

    def counts(self) -> dict[str, int]:
        counts = self.schedule.counts() if self.schedule else {}
        return {name: counts.get(name, 0) for name in ("nodes", "failures")}


class Satisfying(Part):
    """Asks whether a Max-CSP can cost nothing. Its globals propagate far better when they must hold."""

    name = "satisfying"

    def __init__(
        self, board: Board, instance: Instance, scheduler: Scheduler, ranks_of: Callable[[list[int]], list[int]]
    ) -> None:
        Part.__init__(self, board)
        self.instance, self.scheduler, self.ranks_of = instance, scheduler, ranks_of
        self.schedule: Any = None

    def weight(self) -> float:
        return 0 if self.board.bound else 4

    def turn(self, until: int) -> Iterator[None]:
        schedule = self.schedule = self.schedule or self.scheduler(self.instance, {})
        if schedule is not None and schedule.advance(1, until):
            self.board.publish(self.ranks_of(schedule.values()), 0)
            yield
        elif schedule is None or schedule.exhausted:
            self.board.prove(1)
