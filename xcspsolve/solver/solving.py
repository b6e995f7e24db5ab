"""The search of a constraint network, in one job or in several."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import closing
from typing import TYPE_CHECKING, Any

from xcspsolve.solver.constraints import Constraints
from xcspsolve.solver.filtering import Filtering
from xcspsolve.solver.result import OPTIMUM, UNSATISFIABLE
from xcspsolve.solver.verifier import Solution, Verifier
from xcspsolve.subsolvers.assembly import whole_search
from xcspsolve.subsolvers.searches import Search, Searches, Settings

if TYPE_CHECKING:
    from xcspsolve.subsolvers.portfolio import Portfolio

ALL = 1 << 61


def searches_of(network: Constraints) -> Searches:
    assert network.scheme is not None
    options = network.options
    settings = Settings(**{name: getattr(options, name) for name in Settings._fields})
    source = network if options.rewriting and not options.names_algorithm() else None
    searches = Searches(network.scheme, settings, network.translation, network.failed_values, source=source)
    if not (functions := network.heuristics):
        return searches
    from xcspsolve.papers.search.heuristics import CalledOrder, State, ValueChooser

    state = State(network.scheme.network, network.instance)
    return searches._replace(
        called_order=CalledOrder(state, functions["var"]) if "var" in functions else None,
        called_value=ValueChooser(state, functions["val"]) if "val" in functions else None,
    )


def _wanted(network: Constraints) -> int:
    return network.options.wanted if isinstance(network.options.wanted, int) else ALL


def _mean(histogram: Mapping[int, int]) -> float | None:
    calls = sum(histogram.values())
    return round(sum([length * count for length, count in histogram.items()]) / calls, 2) if calls else None


def _counts(preprocessor: Filtering, search: Search | None) -> dict[str, Any]:
    fields = {"nodes": 0, "assignments": 0, "solutions": preprocessor.found, "complete": not preprocessor.consistent}
    fields |= preprocessor.network.failed_value_counts()
    if search is None:
        return fields
    fields |= {} if preprocessor.options.learn == "off" else {"learned": 0}
    lengths = search.lengths()
    means = {"lengths": lengths, "avg_true": _mean(lengths[True]), "avg_false": _mean(lengths[False])}
    return {**fields, **search.counts(), **means, "solutions": preprocessor.found + search.solutions}


def _outcome(exhausted: bool, best: Solution | None, bound: int | None) -> dict[str, Any]:
    """`bound` is the one that an unfinished optimisation has proven."""
    if not exhausted:
        return {"complete": False, "bound": bound, "bound_exact": bound}
    if best is None:
        return {"complete": True, "status": UNSATISFIABLE}
    if best.objective is None:
        return {"complete": True}
    return {"complete": True, "status": OPTIMUM, "bound": best.objective, "bound_exact": best.objective}


class Bounds:
    """The best proven bound of an optimisation."""

    def __init__(self, network: Constraints, on_bound: Callable[[int], None] | None) -> None:
        self.network, self._on_bound = network, on_bound
        self.best: int | None = None

    def note(self, bound: int) -> None:
        if self.best is None or (bound < self.best if self.network.instance.maximises else bound > self.best):
            self.best = bound
            if self._on_bound:
                self._on_bound(bound)

    def note_root(self) -> None:
        """Before the search. A filtering that was stopped may have removed too much, and does not count."""
        network = self.network
        if self.best is None and network.scheme and (goal := network.translation.goal):
            domain = network.translation.builder.variables[goal.variable].domain
            bounds = (domain.min, domain.max) if network.budget.stopped else network.store.bounds(goal.variable)
            self.note(goal.stated(bounds[not goal.minimise]))

    def before_search(self, preprocessor: Filtering) -> dict[str, Any]:
        """The fields of a run that did not come so far."""
        if preprocessor.consistent:
            self.note_root()
        return {"bound": self.best, "bound_exact": self.best}


class Solving:
    phase = "searching"

    def __init__(
        self, network: Constraints, preprocessor: Filtering, verifier: Verifier, on_bound: Callable[[int], None] | None
    ) -> None:
        self.network, self.preprocessor, self.verifier = network, preprocessor, verifier
        self.bounds = Bounds(network, on_bound)
        self.search: Search | None = None

    def solutions(self, each: bool) -> Iterator[Solution]:
        if self.preprocessor.needs_search():
            best = self.verifier.best
            self.bounds.note_root()
            self.search = whole_search(searches_of(self.network), best and best.objective)
            work = self._optimise if self.network.instance.objective else self._enumerate
            yield from work(self.search, _wanted(self.network), each)

    def _enumerate(self, search: Search, wanted: int, each: bool) -> Iterator[Solution]:
        while search.solutions < wanted:
            before = search.solutions
            search.advance(1 if each or not before else wanted - before)
            if search.solutions == before:
                return
            yield self.verifier.verified(search.values())

    def _optimise(self, search: Search, wanted: int, each: bool) -> Iterator[Solution]:
        """Asking for one solution asks for the best."""
        incumbent = search.incumbent
        assert incumbent is not None
        incumbent.on_bound = self.bounds.note
        self.bounds.note(incumbent.bound())
        while (wanted == 1 or search.solutions + self.preprocessor.found < wanted) and search.advance(1):
            yield self.verifier.improved(search.values(), incumbent.value(), each)

    def progress(self) -> dict[str, int | None]:
        counters = self.preprocessor.progress()
        if (search := self.search) is None:
            return counters
        own: dict[str, int | None] = {"nodes": search.counts()["nodes"], "solutions": search.solutions}
        if incumbent := search.incumbent:
            own = {"objective": incumbent.value(), "bound": self.bounds.best} | own
        return own | counters

    def statistics(self) -> dict[str, Any]:
        search = self.search
        fields = _counts(self.preprocessor, search)
        if search is None:
            return fields | self.bounds.before_search(self.preprocessor)
        return fields | _outcome(search.exhausted, self.verifier.best, self.bounds.best)


class ParallelSolving:
    phase = "searching"

    def __init__(
        self, network: Constraints, preprocessor: Filtering, verifier: Verifier, on_bound: Callable[[int], None] | None
    ) -> None:
        self.network, self.preprocessor, self.verifier = network, preprocessor, verifier
        self.bounds = Bounds(network, on_bound)
        self.portfolio: Portfolio | None = None

    def solutions(self, each: bool) -> Iterator[Solution]:
        from xcspsolve.subsolvers.portfolio import Portfolio

        network, best = self.network, self.verifier.best
        if self.preprocessor.needs_search():
            self.bounds.note_root()
            self.portfolio = Portfolio(searches_of(network), best and best.objective, network.failed_value_counts)
            self.portfolio.on_bound = self.bounds.note
            with closing(self.portfolio.solutions(network.options.jobs or 1, _wanted(network), each)) as found:
                for values, objective in found:
                    yield self.verifier.verified(values, objective)

    def progress(self) -> dict[str, int | None]:
        if (portfolio := self.portfolio) is None:
            return self.preprocessor.progress()
        counts = {"nodes": portfolio.counts()["nodes"], "solutions": portfolio.found}
        return {"objective": portfolio.best, "bound": self.bounds.best, **counts}

    def statistics(self) -> dict[str, Any]:
        portfolio = self.portfolio
        fields = _counts(self.preprocessor, portfolio.splitter if portfolio else None)
        if portfolio is None or not (counts := portfolio.counts()):
            return fields | self.bounds.before_search(self.preprocessor)
        fields |= {**counts, "ccks": self.network.store.checks + counts["ccks"]}
        fields["solutions"] = self.preprocessor.found + portfolio.found
        return fields | _outcome(portfolio.exhausted, self.verifier.best, self.bounds.best)
