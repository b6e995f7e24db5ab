"""A run that searches a constraint network."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

from xcspsolve.consistency.control import Control
from xcspsolve.search.lns import Neighbourhoods
from xcspsolve.search.objective import Objective
from xcspsolve.search.order import DomOverDegree, VariableOrder
from xcspsolve.search.restarts import cutoffs
from xcspsolve.search.schedule import Schedule
from xcspsolve.search.search import Search
from xcspsolve.search.values import ValueOrder
from xcspsolve.solver.filtering import Filtering
from xcspsolve.solver.result import OPTIMUM, UNSATISFIABLE
from xcspsolve.solver.run import Solution

if TYPE_CHECKING:
    from xcspsolve.consistency.failed_values import FailedValues

ALL = 1 << 61


def _mean(histogram: Mapping[int, int]) -> float | None:
    calls = sum(histogram.values())
    return round(sum([length * count for length, count in histogram.items()]) / calls, 2) if calls else None


class Solving(Filtering):
    search: Search | None = None
    objective: Objective | None = None
    # Solutions that came from greedy branches, not from the search.
    given = 0
    failed_values: "FailedValues | None" = None

    def _build(self) -> None:
        super()._build()
        options = self.options
        if options.fvc and options.fv_limit and options.fv_conflicts:
            from xcspsolve.solver.stronger import make_failed_values
            from xcspsolve.translate.conflicts import compatibility_of

            pairs, _ = compatibility_of(self.instance, self.translation.relations)
            declared = self.network.declared
            self.failed_values = make_failed_values(
                options.fvc, pairs, declared, options.fv_limit, options.fv_conflicts
            )

    def _order(self) -> VariableOrder:
        assert self.options.var is not None
        if self.options.var != "auto":
            return DomOverDegree(self.network, self.options.var)
        from xcspsolve.search.auto import Auto

        goal = self.translation.goal
        # A decision on an auxiliary variable would be a constraint that the failed values do not know.
        return Auto(self.scheme, self.seed, self.failed_values is None, goal.stakes if goal else {})

    def _prepare_search(self, job: int = 0, restarts: bool = True) -> Search:
        """A portfolio's jobs differ in seed, and every other one has Luby restarts and falling values."""
        options = self.options
        self.seed = options.seed + 1009 * job
        assert self.scheme and options.search and options.restarts
        self.control = Control(self.scheme, options.search, options.threshold, options.window or 1, options.period or 1)
        goal, store = self.translation.goal, self.network.store
        values = ValueOrder(store, goal.rising, True) if goal and options.var == "auto" else ValueOrder(store)
        policy = "luby" if job % 2 and options.restarts == "auto" else options.restarts
        if job % 2 and not goal:
            values = ValueOrder(store, range(store.n))
        series = cutoffs(policy) if restarts else None
        schedule = series and Schedule(series, (options.var, options.restarts) == ("auto", "auto"), goal is not None)
        self.search = Search(self.control, self._order(), values, schedule)
        if self.failed_values is not None:
            self.search.maintain(self.failed_values)
        self.phase = "searching"
        return self.search

    def _work(self, each: bool) -> Iterator[Solution]:
        self._preprocess()
        # An enumeration leaves the solutions of greedy branches for the search to find again, once.
        if self.sac and self.sac.solutions and (self._wants_one() or self.instance.objective):
            self.given = 1
            yield self.verified(next(iter(self.sac.solutions)))
            if self._wants_one():
                return
        if self.consistent and not self.budget.stopped:
            yield from self._search(self.options.wanted if isinstance(self.options.wanted, int) else ALL, each)

    def _search(self, wanted: int, each: bool) -> Iterator[Solution]:
        return (self._optimise if self.instance.objective else self._enumerate)(self._prepare_search(), wanted, each)

    def _enumerate(self, search: Search, wanted: int, each: bool) -> Iterator[Solution]:
        while search.solutions < wanted:
            before = search.solutions
            search.advance(1 if each or not before else wanted - before)
            if search.solutions == before:
                return
            yield self.verified(search.values())

    def _start_optimising(self, search: Search) -> Objective:
        goal, options = self.translation.goal, self.options
        assert goal is not None
        self.objective = Objective(self.network.store, goal.variable, goal.minimise, options.var == "auto")
        if self.best is not None and self.best.objective is not None:
            self.objective.improve(self.best.objective, False)
        search.optimise(self.objective, Neighbourhoods(self.network, self.seed))
        return self.objective

    def _optimise(self, search: Search, wanted: int, each: bool) -> Iterator[Solution]:
        """Asking for one solution asks for the best."""
        objective = self._start_optimising(search)
        while (wanted == 1 or search.solutions + self.given < wanted) and search.advance(1):
            if each or self.best is None:
                self.verified(search.values(), objective.value())
            else:
                self.best = Solution(search.values(), objective.value())
            assert self.best is not None
            yield self.best

    def progress(self) -> dict[str, int | None]:
        counters: dict[str, int | None] = (
            {"nodes": self.search.nodes, "solutions": self.search.solutions} if self.search else {}
        )
        if self.objective is not None:
            counters |= {"objective": self.objective.value(), "bound": self.objective.bound()}
        return {**counters, **super().progress()}

    def _statistics(self) -> dict[str, Any]:
        fields = super()._statistics() | {"nodes": 0, "assignments": 0, "complete": not self.consistent}
        fields["solutions"] = self.given
        if failed := self.failed_values:
            fields |= {"failed_values": failed.recorded, "fv_removed": failed.removed, "fv_cuts": failed.cuts}
        search = self.search
        if search is None:
            return fields
        fields["solutions"] += search.solutions
        lengths = {result: self.control.lengths(result) for result in (False, True)}
        fields |= {name: getattr(search, name) for name in ("nodes", "assignments", "failures")}
        fields |= {"restart_count": search.restarts, "complete": search.exhausted, "lengths": lengths}
        fields |= {"avg_true": _mean(lengths[True]), "avg_false": _mean(lengths[False])}
        if search.exhausted and self.best is None:
            fields["status"] = UNSATISFIABLE
        elif self.objective is not None:
            fields["bound"] = fields["bound_exact"] = (
                self.objective.value() if search.exhausted else self.objective.bound()
            )
            fields |= {"status": OPTIMUM} if search.exhausted else {}
        return fields
