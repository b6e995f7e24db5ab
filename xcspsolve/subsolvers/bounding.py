"""The parts of a schedule that raise the bound. Each has a copy of the network, and trades root domains."""

from collections.abc import Callable
from typing import Any

from xcspsolve.subsolvers.board import Board
from xcspsolve.subsolvers.parts import Part
from xcspsolve.subsolvers.roots import narrow
from xcspsolve.subsolvers.searches import Searches

# Importing HiGHS and NumPy, as work.
IMPORT_WORK = 12_000_000
# The weight of a part that has yet to show its bound, and the least and the most once it has.
TRIAL, LEAST, MOST = 0.3, 0.02, 1.2
# Core-guided search gets up to this many variables for its sums, and takes no objective that spans more values.
SPARES, SPAN = 4000, 1 << 40


class Bounding(Part):
    """The closer its own bound has come to the best solution, the more work it deserves."""

    def __init__(self, board: Board, searches: Searches, price: int) -> None:
        Part.__init__(self, board)
        self.searches, self.price = searches, price
        self.store: Any = None
        # In the incumbent's costs.
        self.bound: int | None = None

    def start(self) -> None:
        raise NotImplementedError

    def weight(self) -> float:
        return TRIAL if self.bound is None else LEAST + (MOST - LEAST) * self.board.closeness(self.bound) ** 4

    def copy(self, *spares: int) -> Searches:
        copy = self.searches.copy(*spares)
        self.store = copy.scheme.network.store
        narrow(self.store, self.board.store)
        copy.scheme.propagate()
        return copy

    def resume(self) -> None:
        if self.store is None:
            self.start()
        self.search.release()
        narrow(self.store, self.board.store)
        assert self.board.incumbent is not None
        if (best := self.board.incumbent.value()) is not None:
            self.search.incumbent.hear(best)
        Part.resume(self)

    def pause(self) -> None:
        assert self.board.incumbent is not None
        self.board.incumbent.prove(self.search.incumbent.proven)
        if not self.board.budget.stopped:
            self.search.release()
            narrow(self.board.store, self.store)


class Relaxed(Bounding):
    """Branch and cut: solves the linear relaxation at every node, and branches as it suggests."""

    name = "relaxation"

    def __init__(self, board: Board, searches: Searches, price: int) -> None:
        Bounding.__init__(self, board, searches, price + IMPORT_WORK)

    def start(self) -> None:
        self.board.budget.charge(IMPORT_WORK)
        copy = self.copy()
        self.search = copy.alone()
        self.root = copy.relaxation()
        self.search.advise(self.root.advisor)

    def advance(self, work: int) -> bool:
        root, budget = self.root, self.board.budget
        while not root.finished and not budget.stopped:
            if budget.work() >= work:
                return False
            root.step()
            root.finished |= not self.search.settle_root()
            self.bound = root.bound()
        return Part.advance(self, work)

    def resume(self) -> None:
        if self.store is not None and self.root.finished:
            self.root.relaxation.rows.retire_idle(100)
            self.root.relaxation.wake_up()
        Bounding.resume(self)

    def review(self) -> None:
        self.board.relaxation_pays = self.bound is not None and self.board.closeness(self.bound) > 0.6


class Cores(Bounding):
    name = "cores"

    def start(self) -> None:
        from xcspsolve.subsolvers.cores import CoreGuided, objective_terms

        goal = self.searches.goal
        assert goal is not None
        terms, constant = objective_terms(self.searches.scheme.network, goal)
        bounds: Callable[[int], tuple[int, int]] = self.board.store.bounds
        if sum([abs(a) * 2 * max(map(abs, bounds(x))) for x, a in terms.items()]) > SPAN:
            terms, constant = {goal.variable: 1 if goal.minimise else -1}, 0
        span = sum([bounds(x)[1] - bounds(x)[0] for x in terms])
        copy = self.copy(min(SPARES, 20 * len(terms)) * (len(terms) > 1), span)
        self.search = copy.alone()
        assert copy.goal is not None
        self.cores = CoreGuided(self.search, copy.scheme, copy.goal, terms, constant)

    def advance(self, work: int) -> bool:
        found = self.cores.advance(work)
        if found:
            self.publish()
        self.bound = self.cores.bound
        return found
