"""The subsolvers of a cost network that restate it, and run the subsolvers of constraint networks on that."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import TypeAlias

from xcspsolve.model.instance import Instance
from xcspsolve.portfolio.board import Board
from xcspsolve.portfolio.scheduler import Scheduler
from xcspsolve.portfolio.subsolver import Subsolver
from xcspsolve.subsolvers.assembly import Assembly
from xcspsolve.subsolvers.weighted.global_constraints import Globals
from xcspsolve.subsolvers.weighted.networks import Networks
from xcspsolve.subsolvers.weighted.zero_one import ZeroOne

# The assembly of an ordinary instance. None if propagation alone shows that it has no solution.
Assembler: TypeAlias = Callable[[Instance], Assembly | None]
# The weighted subsolvers branch and look for solutions already.
EMPHASIS = {"relaxation": 20, "cores": 10, "plain": 0.2}
# Of the imports, and of restating and posting one term.
IMPORT_WORK, TERM_WORK = 4_000_000, 300
IMPORT_BYTES, TERM_BYTES = 4 << 20, 400


class _Nested(Subsolver):
    """Has a board and a scheduler of its own, for another instance."""

    isolated = True

    def __init__(self, board: Board, assembler: Assembler) -> None:
        Subsolver.__init__(self, board)
        self._assembler = assembler
        self.inner: Assembly | None = None
        self.scheduler: Scheduler | None = None

    def assemble(self, instance: Instance, emphasis: Mapping[str, float]) -> None:
        self.inner = self._assembler(instance)
        self.scheduler = self.inner.scheduler(emphasis=emphasis) if self.inner else None

    def counts(self) -> Mapping[str, int]:
        counts: Mapping[str, int] = self.scheduler.counts() if self.scheduler else {}
        return {name: counts.get(name, 0) for name in ("nodes", "failures")}


class Restated(_Nested):
    """The network on 0/1 variables, for learning, cores and the linear relaxation."""

    name = "restated"

    def __init__(self, board: Board, networks: Networks, hard: Globals | None, size: int, assembler: Assembler) -> None:
        _Nested.__init__(self, board, assembler)
        self.network, self.hard = networks.first, hard
        self.start_work, self.start_bytes = IMPORT_WORK + TERM_WORK * size, IMPORT_BYTES + TERM_BYTES * size
        self.bound = Fraction(0)
        self._followed: Sequence[int] | None = None

    def weight(self) -> float:
        """Its bound says little until its relaxation has been solved."""
        is_solved = self.inner is not None and self.inner.board.relaxed_bound is not None
        if not is_solved and self.worked < 30 * self.start_work:
            return 3
        return 0.05 + 6 * self.board.promise(self.bound)

    def start(self) -> None:
        self.model = ZeroOne(self.network, self.hard, self.board.budget)
        self.board.budget.charge(self.start_work)
        self.assemble(self.model.instance, EMPHASIS)

    def turn(self, until: int) -> Iterator[None]:
        board, inner, model = self.board, self.inner, self.model
        if inner is None or self.scheduler is None:
            board.close()
            return
        if board.assignment is not self._followed and board.assignment is not None:
            inner.first.adopt(model.values_of(board.assignment))
        for _ in self.scheduler.improvements(until):
            if board.publish(model.ranks_of(inner.best_values()), int(self._unscaled(inner, inner.board.cost))):
                yield
        self._followed = board.assignment
        self.bound = self._unscaled(inner, int(inner.board.bound))
        board.prove(board.cost if inner.board.finished else self.bound)

    def _unscaled(self, inner: Assembly, cost: int) -> Fraction:
        assert inner.searches.goal is not None
        return Fraction(inner.searches.goal.objective_of(cost) + self.model.constant, self.network.scale)


class Satisfying(_Nested):
    """Asks whether a Max-CSP can cost nothing. Its globals propagate far better when they must hold."""

    name = "satisfying"

    def __init__(
        self, board: Board, instance: Instance, assembler: Assembler, ranks_of: Callable[[list[int]], list[int]]
    ) -> None:
        _Nested.__init__(self, board, assembler)
        self.instance, self.ranks_of = instance, ranks_of

    def weight(self) -> float:
        return 0 if self.board.bound else 4

    def start(self) -> None:
        self.assemble(self.instance, {})

    def turn(self, until: int) -> Iterator[None]:
        if self.inner is not None and self.scheduler is not None:
            for _ in self.scheduler.improvements(until):
                if self.board.publish(self.ranks_of(self.inner.best_values()), 0):
                    yield
        if self.inner is None or self.inner.board.finished:
            self.board.prove(1)
