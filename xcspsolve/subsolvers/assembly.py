"""The subsolvers of a run on a constraint network."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, TypeAlias

from xcspsolve.flat.items import Kind
from xcspsolve.model.domain import Domain
from xcspsolve.portfolio.board import Board
from xcspsolve.portfolio.emphasis import emphasis_of
from xcspsolve.portfolio.scheduler import FOREVER, Scheduler
from xcspsolve.portfolio.subsolver import Subsolver
from xcspsolve.subsolvers.restarting import Restarting
from xcspsolve.subsolvers.searches import Searches
from xcspsolve.subsolvers.tree_search import First, Learning

if TYPE_CHECKING:
    from xcspsolve.subsolvers.learner import Learner

# Makes further subsolvers for an optimisation, from the first one, the searches, and the declared variables' domains.
More: TypeAlias = Callable[[First, Searches, Callable[[], list[Domain]]], Iterable[Subsolver]]


def _first_search(
    searches: Searches, best: int | None, job: int | None
) -> "tuple[Restarting | Learner, Callable[[], Learner]]":
    """And a way to make a learning search beside it.

    With no objective, every other job has Luby restarts and falling values, to look for a solution elsewhere.
    """
    advisor, incumbent = searches.relax(), searches.incumbent()
    if incumbent and best is not None:
        incumbent.tighten(best)

    def new_learner() -> "Learner":
        return searches.learner(incumbent, advisor)

    if searches.settings.learn == "on":
        return new_learner(), new_learner
    plain = searches.plain(incumbent, job is not None and job % 2 == 1 and not incumbent)
    plain.advise(advisor)
    return plain, new_learner


def whole_search(searches: Searches, best: int | None = None) -> "Restarting | Learner":
    """One search of the whole space, with no scheduler, for a better objective than `best`."""
    goal = searches.goal
    return _first_search(searches, goal.cost_of(best) if goal and best is not None else None, None)[0]


class Assembly:
    """Looks for a better objective than `best`. The board's costs are those of the `Goal`."""

    def __init__(self, searches: Searches, best: int | None = None, more: More = lambda *_: ()) -> None:
        self.searches, self.network, self._more = searches, searches.scheme.network, more
        self.board = Board(self.network.store.budget)
        if goal := searches.goal:
            least, most = sorted([goal.sign * value for value in self.network.store.bounds(goal.variable)])
            self.board = Board(self.network.store.budget, most + 1, least)
            self.board.cost = most + 1 if best is None else goal.cost_of(best)

    def best_values(self) -> list[int]:
        """Those of the instance's variables, in the board's solution."""
        assert self.board.assignment is not None
        return list(self.board.assignment[: self.network.declared])

    def scheduler(self, job: int | None = None, emphasis: Mapping[str, float] | None = None) -> Scheduler:
        """Called once in each process. Sets `first`."""
        searches, board = self.searches.for_job(job), self.board
        tuning = searches.settings.tuning
        search, new_learner = _first_search(searches, board.cost if board.cost < board.forbidden else None, job)
        if incumbent := search.incumbent:
            incumbent.on_bound = board.prove
            board.prove(incumbent.proven)
        if board.assignment is not None:
            search.follow(board.assignment)
        board.begin()
        if not searches.settings.shares_work(searches.source is not None):
            self.first = First(board, self.network.store.n, search)
            return Scheduler(self.first, (), {}, tuning.scheduler, FOREVER)
        if job is not None and isinstance(search, Restarting) and search.runs.adaptive:
            from xcspsolve.subsolvers.stealing import Stealing

            self.first = Stealing(board, self.network.store.n, search, job, tuning)
        else:
            self.first = First(board, self.network.store.n, search)
        # An optimisation soon narrows the root to what beats its best solution, where a local search is cramped.
        unbounded = self._domains() if incumbent and searches.source else None
        others = self._others(searches, new_learner, lambda: unbounded or self._domains())
        emphasis = emphasis_of(tuning.weights, emphasis)
        # While the first job gives the plain search its head start, the others make the rest of the subsolvers.
        head_start = 0 if emphasis or job else tuning.scheduler.head_start
        scheduler = Scheduler(self.first, others, emphasis, tuning.scheduler, head_start, self._opening(searches))
        if job is not None:
            from xcspsolve.subsolvers.roots import RootTrade

            scheduler.between_turns = RootTrade(board, self.network.store).synchronise
        return scheduler

    def _opening(self, searches: Searches) -> Iterator[Subsolver]:
        flat, source = searches.flat, searches.source
        if flat is None or source is None or not (searches.goal or source.wants_one):
            return
        if any(map(flat.count, (Kind.CUMULATIVE, Kind.BOXES, Kind.BIN_PACKING))):
            from xcspsolve.subsolvers.greedy import Greedy, large_resources

            if items := large_resources(flat, searches.settings.tuning.greedy.least_tasks):
                yield Greedy(self.first, searches, items)

    def _domains(self) -> list[Domain]:
        return [self.network.store.domain(x) for x in range(self.network.declared)]

    def _others(
        self, searches: Searches, new_learner: "Callable[[], Learner]", domains: Callable[[], list[Domain]]
    ) -> Iterator[Subsolver]:
        settings, source = searches.settings, searches.source
        if settings.learn == "auto":
            yield Learning(self.first, new_learner, settings.tuning.learning)
        if source is None or not (searches.goal or source.wants_one):
            return
        from xcspsolve.subsolvers.local import Local
        from xcspsolve.subsolvers.probing import Probing

        yield Probing(self.first, searches.scheme, settings.tuning.probing)
        yield Local(self.first, searches, domains)
        from xcspsolve.subsolvers.bounding import Cores, Relaxed

        if searches.goal is None:
            if settings.lp == "auto" and (relaxed := Relaxed(self.board, searches)).is_linear:
                yield relaxed
            return
        from xcspsolve.subsolvers.lns import LargeNeighbourhoods

        yield LargeNeighbourhoods(self.board, searches)
        if settings.lp == "auto":
            yield Relaxed(self.board, searches)
        if settings.learn == "auto":
            yield Cores(self.board, searches)
        yield from self._more(self.first, searches, domains)
