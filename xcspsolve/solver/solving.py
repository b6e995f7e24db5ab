"""A run that searches a constraint network."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

from xcspsolve.consistency.control import Control
from xcspsolve.search.order import DomOverDegree, VariableOrder
from xcspsolve.search.restarts import cutoffs
from xcspsolve.search.search import Search
from xcspsolve.solver.filtering import Filtering
from xcspsolve.solver.result import UNSATISFIABLE
from xcspsolve.solver.run import Solution

if TYPE_CHECKING:
    from xcspsolve.consistency.failed_values import FailedValues

ALL = 1 << 61


def _mean(histogram: Mapping[int, int]) -> float | None:
    calls = sum(histogram.values())
    return round(sum([length * count for length, count in histogram.items()]) / calls, 2) if calls else None


class Solving(Filtering):
    search: Search | None = None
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

        # A decision on an auxiliary variable would be a constraint that the failed values do not know.
        return Auto(self.network, self.options.seed, self.failed_values is None)

    def _prepare_search(self) -> Search:
        options = self.options
        assert self.scheme and options.search and options.restarts
        self.control = Control(self.scheme, options.search, options.threshold, options.window or 1, options.period or 1)
        self.search = Search(self.control, self._order(), cutoffs(options.restarts))
        if self.failed_values is not None:
            self.search.maintain(self.failed_values)
        self.phase = "searching"
        return self.search

    def _work(self, each: bool) -> Iterator[Solution]:
        self._preprocess()
        # An enumeration leaves the solutions of greedy branches for the search to find again, once.
        if self._wants_one() and self.sac and self.sac.solutions:
            yield self.verified(next(iter(self.sac.solutions)))
            return
        if not self.consistent or self.budget.stopped:
            return
        search = self._prepare_search()
        wanted = self.options.wanted if isinstance(self.options.wanted, int) else ALL
        while search.solutions < wanted:
            before = search.solutions
            search.advance(1 if each or not before else wanted - before)
            if search.solutions == before:
                return
            yield self.verified(search.values())

    def progress(self) -> dict[str, int | None]:
        counters = {"nodes": self.search.nodes, "solutions": self.search.solutions} if self.search else {}
        return {**counters, **super().progress()}

    def _statistics(self) -> dict[str, Any]:
        fields = super()._statistics() | {"nodes": 0, "assignments": 0, "complete": not self.consistent}
        fields["solutions"] = int(self.best is not None)
        if failed := self.failed_values:
            fields |= {"failed_values": failed.recorded, "fv_removed": failed.removed, "fv_cuts": failed.cuts}
        search = self.search
        if search is None:
            return fields
        lengths = {result: self.control.lengths(result) for result in (False, True)}
        fields |= {name: getattr(search, name) for name in ("solutions", "nodes", "assignments", "failures")}
        fields |= {"restart_count": search.restarts, "complete": search.exhausted, "lengths": lengths}
        fields |= {"avg_true": _mean(lengths[True]), "avg_false": _mean(lengths[False])}
        if search.exhausted and self.best is None:
            fields["status"] = UNSATISFIABLE
        return fields
