"""The subsolver that gives an ordinary optimisation to the subsolvers of cost networks.

Propagating a sum of many small functions learns almost nothing until most of them are decided. Moving costs between
their tables gives a far better bound. What this finds is checked by the run's own network before it is published.
"""

from collections.abc import Iterator, Mapping, Sequence
from math import ceil

from xcspsolve.errors import LimitError
from xcspsolve.model.domain import Domain
from xcspsolve.portfolio.scheduler import Scheduler
from xcspsolve.portfolio.subsolver import Subsolver
from xcspsolve.subsolvers.searches import Searches
from xcspsolve.subsolvers.tree_search import First
from xcspsolve.translate.objective_costs import ObjectiveCosts

# Of the imports, and of one tuple of the network.
IMPORT_WORK, CELL_WORK = 3_000_000, 3
IMPORT_BYTES, CELL_BYTES = 4 << 20, 32


class Costs(Subsolver):
    name = "costs"

    def __init__(self, first: First, searches: Searches, domains: list[Domain], cells: int) -> None:
        Subsolver.__init__(self, first.board)
        assert searches.source is not None and searches.goal is not None
        self._first, self._settings, self._domains = first, searches.settings, domains
        self._instance, self._goal = searches.source.instance, searches.goal
        functions = len(self._instance.constraints) + len(self._goal.spans)
        self.start_work = IMPORT_WORK + CELL_WORK * cells + 5000 * functions
        self.start_bytes = IMPORT_BYTES + CELL_BYTES * cells
        self._scheduler: Scheduler | None = None
        self._is_usable = True
        self._bound: int | None = None
        self._followed: Sequence[int] | None = None

    def weight(self) -> float:
        most = self._settings.tuning.bounding.costs_weight
        if not self._is_usable:
            return 0
        return most if self._bound is None else most * (0.1 + 0.9 * self.board.lead(self._bound))

    def start(self) -> None:
        from xcspsolve.subsolvers.weighted.assembly import Assembly, Settings

        budget, variables = self.board.budget, self._instance.variables
        budget.charge(self.start_work)
        instance = self._instance.reduced({x.name: domain & x.domain for x, domain in zip(variables, self._domains)})
        try:
            costs = self._costs = ObjectiveCosts(instance, budget)
        except LimitError:
            self._is_usable = False
            return
        settings = Settings("edac", "auto", True, self._settings.seed, False, self._settings.tuning)
        # The assembly goes on to change the one that it is given.
        self._stated = costs.network.copy()
        self._inner = Assembly(costs.hard, costs.network, settings, None, budget)
        self._scheduler = self._inner.scheduler()

    def turn(self, until: int) -> Iterator[None]:
        if self._scheduler is None:
            return
        board, inner, goal, costs = self.board, self._inner, self._goal, self._costs
        if board.assignment is not self._followed and board.assignment is not None:
            ranks = inner.ranks_of(costs.shortened(board.assignment[: len(self._domains)]))
            # A cost variable may not have had its best value there, so the network is asked for the cost.
            if inner.board.publish(ranks, self._stated.total(ranks)):
                yield from self._publish()
        for _ in self._scheduler.improvements(until):
            yield from self._publish()
        self._followed = board.assignment
        if inner.board.finished and inner.board.assignment is None:
            board.close()
        elif not board.budget.stopped:
            # The least cost of the run's own, which counts in whole units from an offset.
            self._bound = -((goal.sign * goal.offset - ceil(inner.board.bound) - costs.constant) // goal.unit)
            board.prove(self._bound)

    def _publish(self) -> Iterator[None]:
        if self._first.adopt(self._costs.completed(self._inner.values_of(self._inner.board.assignment or ()))):
            yield

    def counts(self) -> Mapping[str, int]:
        counts: Mapping[str, int] = self._scheduler.counts() if self._scheduler else {}
        return {name: counts.get(name, 0) for name in ("nodes", "failures")}
