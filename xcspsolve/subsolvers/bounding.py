"""The subsolvers that raise the bound: branch and cut, and the core-guided search.

Each has a copy of the network. At the start of a turn it takes the values that the run's root has lost, and at the
end it gives back those that its own has. A value is lost only if it is in no solution that beats the best.
"""

from xcspsolve.flat.goal import cost_terms
from xcspsolve.flat.items import LINEAR_KINDS
from xcspsolve.flat.model import FlatModel
from xcspsolve.portfolio.board import Board, Nogood
from xcspsolve.subsolvers.roots import narrow
from xcspsolve.subsolvers.searches import Searches
from xcspsolve.subsolvers.tree_search import TreeSearch

# Of importing the relaxation.
IMPORT_WORK, IMPORT_BYTES = 1_500_000, 3 << 20
# Of writing its rows, for each cell of the flat model. Those of a larger model are not all written.
WORK_PER_CELL, MOST_CELLS = 300, 500_000
# Rounds of cuts begin again when its work is this many times what it was at the last one.
CUTTING_INTERVAL = 2.5
# The core-guided search takes an objective that spans more values as one term.
WIDEST_SUM = 1 << 40


def linear_share(flat: FlatModel) -> float:
    """Of the cells in the scopes of the file's constraints, those in sums and counts, which rows say exactly."""
    sizes = flat.sizes()
    return sum([sizes[kind] for kind in LINEAR_KINDS]) / max(sum(sizes.values()), 1)


class Bounding(TreeSearch):
    """The closer its own bound has come to the best solution, the more work it deserves."""

    isolated = True

    def __init__(self, board: Board, searches: Searches) -> None:
        assert searches.source is not None
        self.searches, self.shared_store = searches, searches.scheme.network.store
        TreeSearch.__init__(self, board, self.shared_store.n)
        self.tuning = searches.settings.tuning.bounding
        # The learning search on the copy takes as much again.
        self.start_work, self.start_bytes = searches.source.copy_work(), 2 * searches.source.copy_bytes
        self.bound: int | None = None

    def weight(self) -> float:
        least, most = self.tuning.least_weight, self.tuning.most_weight
        if self.bound is None:
            return self.tuning.trial_weight
        return least + (most - least) * self.board.closeness(self.bound) ** 4

    def copy(self, *spares: int) -> Searches:
        copy = self.searches.copy(*spares)
        self.store = copy.scheme.network.store
        narrow(self.store, self.shared_store)
        copy.scheme.propagate()
        return copy

    def resume(self) -> None:
        self.search.release()
        narrow(self.store, self.shared_store)
        TreeSearch.resume(self)

    def pause(self) -> None:
        if self.search.incumbent is not None:
            self.board.prove(self.search.incumbent.proven)
        if not self.board.budget.stopped:
            self.search.release()
            narrow(self.shared_store, self.store)


class Relaxed(Bounding):
    """Branch and cut: solves the linear relaxation at every node, and branches as it suggests.

    On a linear model it is the likeliest to find the first solution, or to show that there is none. So it starts early.
    """

    name = "relaxation"

    def __init__(self, board: Board, searches: Searches) -> None:
        Bounding.__init__(self, board, searches)
        assert searches.flat is not None
        self.start_work += IMPORT_WORK + WORK_PER_CELL * min(searches.flat.cells, MOST_CELLS)
        self.start_bytes = 2 * self.start_bytes + IMPORT_BYTES
        self.is_linear = linear_share(searches.flat) >= self.tuning.linear_share
        # Its own work at its last round of cuts.
        self._cut_at = 0
        # Whether its last turn left it in the middle of its tree.
        self._is_diving = False

    def weight(self) -> float:
        tuning, has_goal = self.tuning, self.searches.goal is not None
        # The longer it goes with nothing to show, the less likely it is to be the one.
        patience = tuning.linear_work / (tuning.linear_work + self.worked)
        if self.is_linear and (self.bound is None or self.board.assignment is None):
            if has_goal:
                return tuning.linear_weight * patience
            return tuning.linear_weight * patience**3 if self.bound is None else tuning.trial_weight * patience
        if has_goal and self.bound is None:
            return tuning.trial_weight + tuning.unsolved_weight * patience
        return Bounding.weight(self) if has_goal else tuning.least_weight

    def start(self) -> None:
        self.board.budget.charge(IMPORT_WORK)
        copy = self.copy()
        self.search = copy.alone()
        self.root = copy.relaxation()
        self.search.advise(self.root.advisor)
        self.search.exchange = self.exchange

    def exchange(self, nogoods: list[Nogood]) -> list[Nogood]:
        """At a restart: hears of other jobs' solutions. Trading nogoods as well only slows it."""
        self.board.synchronise()
        self.take_best_cost()
        return []

    def pause(self) -> None:
        """On a large program, one descent can outlast a turn. While there is no solution, it is not given up."""
        is_seeking = self.is_linear and self.searches.goal is not None and self.board.assignment is None
        self._is_diving = is_seeking and self.root.finished and not self.board.budget.stopped
        if self._is_diving:
            self.board.prove(self.search.incumbent.proven)
        else:
            Bounding.pause(self)

    def resume(self) -> None:
        if self._is_diving:
            if self.board.assignment is None:
                return
            self.search.release()
        if self.worked and self.root.finished:
            self.root.relaxation.rows.retire_idle(100)
            self.root.relaxation.wake_up()
            if self.worked > CUTTING_INTERVAL * self._cut_at:
                self.root.reopen()
        Bounding.resume(self)

    def advance(self, until: int) -> bool:
        """The rounds of cuts at the root come first."""
        root, budget = self.root, self.board.budget
        start = budget.work()
        while not root.finished and not budget.stopped:
            if budget.work() >= until:
                return False
            root.step()
            root.finished |= not self.search.settle_root()
            self.bound = self.board.relaxed_bound = root.bound()
            self._cut_at = self.worked + budget.work() - start
        return TreeSearch.advance(self, until)


class Cores(Bounding):
    """Its bound starts low and rises step by step. So it also deserves work while those steps are large."""

    name = "cores"

    def __init__(self, board: Board, searches: Searches) -> None:
        Bounding.__init__(self, board, searches)
        # Its work and its bound after each turn.
        self._history: list[tuple[int, int]] = []

    def review(self) -> None:
        if self.bound is not None:
            self._history.append((self.worked, self.bound))

    def weight(self) -> float:
        if self.bound is None or not self._history:
            return Bounding.weight(self)
        earlier = [bound for worked, bound in self._history if 2 * worked <= self.worked] or [self._history[0][1]]
        # At the pace of the later half of its work, that work must double gap / gain times to close the gap.
        gain, gap = self.bound - earlier[-1], max(self.board.cost - self.bound, 1)
        promise = min(self.tuning.doublings * gain / gap, 1)
        return max(Bounding.weight(self), self.tuning.rising_weight * promise**2)

    def start(self) -> None:
        from xcspsolve.subsolvers.cores import CoreGuided, spares_for
        from xcspsolve.subsolvers.exclusions import exclusions

        goal, flat, bounds = self.searches.goal, self.searches.flat, self.shared_store.bounds
        assert goal is not None and flat is not None
        terms, constant = cost_terms(flat)
        if sum([abs(a) * 2 * max(map(abs, bounds(x))) for x, a in terms.items()]) > WIDEST_SUM:
            terms, constant = {goal.variable: goal.sign}, 0
        copy = self.copy(*spares_for([bounds(x) for x in terms], self.tuning))
        excluded = exclusions(copy.scheme, terms)
        self.search = copy.alone()
        self.cores = CoreGuided(self.search, copy.scheme, copy.spares, terms, constant, self.tuning)
        self.cores.begin_with(excluded)

    def advance(self, until: int) -> bool:
        found = self.cores.advance(until)
        self.bound = self.cores.bound
        return found
