"""The search of a constraint network: one search alone, the portfolio, or an enumeration that is split among jobs."""

import time
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from contextlib import closing
from typing import TYPE_CHECKING, Any

from xcspsolve.flat.items import Kind
from xcspsolve.model.domain import Domain
from xcspsolve.portfolio.board import Bound
from xcspsolve.portfolio.scheduler import Scheduler
from xcspsolve.portfolio.statistics import statistics_row
from xcspsolve.portfolio.subsolver import Subsolver
from xcspsolve.solver.constraints import Constraints
from xcspsolve.solver.filtering import Filtering
from xcspsolve.solver.options import STAND_INS, Options
from xcspsolve.solver.result import OPTIMUM, UNSATISFIABLE
from xcspsolve.solver.verifier import Solution, Verifier
from xcspsolve.subsolvers.assembly import Assembly, whole_search
from xcspsolve.subsolvers.searches import Search, Searches, Settings
from xcspsolve.subsolvers.tree_search import First, TreeSearch
from xcspsolve.tuning import tuned

if TYPE_CHECKING:
    from xcspsolve.portfolio.race import Race
    from xcspsolve.subsolvers.split_count import SplitCount

ALL = 1 << 61


def _settings(options: Options) -> Settings:
    named = {name: getattr(options, name) for name in Settings._fields if name != "tuning"}
    # An order of the user's own runs as a named one does.
    named |= {name: STAND_INS[name] for name in options.references() if name in named}
    return Settings(**named, tuning=tuned(options.tune))


def _may_copy(options: Options) -> bool:
    """Whether the options let subsolvers have networks of their own."""
    return bool(options.rewriting) and not options.names_algorithm()


def searches_of(network: Constraints) -> Searches:
    assert network.scheme is not None
    source = network if _may_copy(network.options) and not network.flat.count(Kind.PROPAGATOR) else None
    searches = Searches(network.scheme, _settings(network.options), network.flat, network.failed_values, source=source)
    if network.options.annotations and network.instance.annotations:
        from xcspsolve.papers.search.annotated import annotated_orders

        settings = searches.settings
        orders = annotated_orders(network.scheme.network, network.instance, settings.var, settings.val, settings.seed)
        return searches._replace(called_order=orders[0], called_value=orders[1])
    if not {"var", "val"} & (functions := network.own_code).keys():
        return searches
    from xcspsolve.papers.search.heuristics import CalledOrder, ValueChooser
    from xcspsolve.papers.search.state import State

    state = State(searched := network.scheme.network, network.instance, network.options.seed)
    return searches._replace(
        called_order=CalledOrder(searched, state, functions["var"]) if "var" in functions else None,
        called_value=ValueChooser(searched, state, functions["val"]) if "val" in functions else None,
        state=state,
    )


def _on_costs(first: First, searches: Searches, domains: Callable[[], list[Domain]]) -> Iterator[Subsolver]:
    """The weighted subsolvers, if the instance is a cost network that is written with an objective."""
    from xcspsolve.translate.objective_costs import cells_as_costs

    assert searches.source is not None
    if (cells := cells_as_costs(searches.source.instance, domains())) is not None:
        from xcspsolve.subsolvers.weighted.of_objective import Costs

        yield Costs(first, searches, domains(), cells)


def _wanted(network: Constraints) -> int:
    return network.options.wanted if isinstance(network.options.wanted, int) else ALL


def _mean(histogram: Mapping[int, int]) -> float | None:
    calls = sum(histogram.values())
    return round(sum([length * count for length, count in histogram.items()]) / calls, 2) if calls else None


def _lengths(search: Search) -> dict[str, Any]:
    lengths = search.lengths()
    return {"lengths": lengths, "avg_true": _mean(lengths[True]), "avg_false": _mean(lengths[False])}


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
        # How often the search has improved on the bound of the root.
        self.raised = 0

    def note(self, bound: int) -> None:
        if self.best is None or (bound < self.best if self.network.instance.maximises else bound > self.best):
            self.raised += self.best is not None
            self.best = bound
            if self._on_bound:
                self._on_bound(bound)

    def note_root(self) -> None:
        """Before the search. A filtering that was stopped may have removed too much, and does not count."""
        network = self.network
        if self.best is None and network.scheme and (goal := network.translation.goal):
            domain = network.flat.variable(goal.variable).domain
            bounds = (domain.min, domain.max) if network.budget.stopped else network.store.bounds(goal.variable)
            self.note(goal.stated(bounds[not goal.minimise]))

    def before_search(self, preprocessor: Filtering) -> dict[str, Any]:
        """The fields of a run that did not come so far."""
        if preprocessor.consistent:
            self.note_root()
        return {"bound": self.best, "bound_exact": self.best}


class Solving:
    """What the three ways to search have in common."""

    phase = "searching"

    def __init__(
        self, network: Constraints, preprocessor: Filtering, verifier: Verifier, on_bound: Callable[[int], None] | None
    ) -> None:
        self.network, self.preprocessor, self.verifier = network, preprocessor, verifier
        self.bounds = Bounds(network, on_bound)
        self.wanted = _wanted(network)

    def search(self, each: bool) -> Iterator[Solution]:
        raise NotImplementedError

    def counts(self) -> dict[str, Any] | None:
        """Fields of the record, with the search's own `solutions`. None until it has begun."""
        raise NotImplementedError

    def is_exhausted(self) -> bool:
        raise NotImplementedError

    def subsolvers(self) -> list[dict[str, Any]]:
        """The rows of --stats."""
        raise NotImplementedError

    def solutions(self, each: bool) -> Iterator[Solution]:
        if self.preprocessor.needs_search():
            self.bounds.note_root()
            yield from self.search(each)

    def best_objective(self) -> int | None:
        return self.verifier.best.objective if self.verifier.best else None

    def warm_assignment(self) -> Sequence[int] | None:
        """The solution that the run started from, with the network's own variables. The root must be propagated."""
        best, scheme = self.verifier.best, self.network.scheme
        return scheme.extended(best.values) if best and scheme and not self.preprocessor.found else None

    def wants_better(self, improvements: int) -> bool:
        """Asking an optimisation for one solution asks for the best."""
        return self.wanted == 1 or improvements + self.preprocessor.found < self.wanted

    def enumerate(self, search: Search, each: bool) -> Iterator[None]:
        """Yields at the first solution and at the last, and with `each` at all between."""
        while search.solutions < self.wanted:
            before = search.solutions
            search.advance(1 if each or not before else self.wanted - before)
            if search.solutions == before:
                return
            yield

    def progress(self) -> dict[str, int | None]:
        counters = self.preprocessor.progress()
        if (counts := self.counts()) is None:
            return counters
        own = {"nodes": counts.get("nodes", 0), "solutions": counts["solutions"]}
        if self.network.instance.objective:
            own = {"objective": self.best_objective(), "bound": self.bounds.best} | own
        return own | counters

    def statistics(self) -> dict[str, Any]:
        preprocessor, counts = self.preprocessor, self.counts()
        fields: dict[str, Any] = {
            "nodes": 0,
            "assignments": 0,
            "solutions": preprocessor.found,
            "complete": not preprocessor.consistent,
        }
        fields |= self.network.failed_value_counts()
        if self.network.options.stats:
            rows = [] if counts is None else self.subsolvers()
            fields |= {"stats": {"subsolvers": rows, "presolve": preprocessor.removals()}}
        if counts is None:
            return fields | self.bounds.before_search(preprocessor)
        if self.network.options.learn != "off":
            fields["learned"] = 0
        fields |= counts | {"solutions": preprocessor.found + counts["solutions"]}
        return fields | _outcome(self.is_exhausted(), self.verifier.best, self.bounds.best)

    def counter_of_jobs(self) -> Callable[[], dict[str, int]]:
        """For a job's counts that its searches do not keep. Its checks count from the fork."""
        network, before = self.network, self.network.store.checks
        return lambda: {"ccks": network.store.checks - before, **network.failed_value_counts()}

    def with_checks_before_fork(self, counts: Mapping[str, int]) -> dict[str, Any]:
        return {**counts, "ccks": self.network.store.checks + counts["ccks"]}


class Alone(Solving):
    """One search, as a named algorithm is run. It goes on to the end of its tree, whatever bound it has proved."""

    _search: Search | None = None

    def search(self, each: bool) -> Iterator[Solution]:
        self._start = self.network.budget.work(), time.process_time()
        warm = self.warm_assignment()
        search: Any = whole_search(searches_of(self.network), self.best_objective())
        self._search = search
        if warm is not None:
            search.follow(warm)
        if (incumbent := search.incumbent) is None:
            for _ in self.enumerate(search, each):
                yield self.verifier.verified(search.values())
            return
        incumbent.on_bound = lambda cost: self.bounds.note(incumbent.stated(cost))
        self.bounds.note(incumbent.bound())
        while self.wants_better(search.solutions) and search.advance(1):
            yield self.verifier.improved(search.values(), incumbent.value(), each)

    def counts(self) -> dict[str, Any] | None:
        return {**self._search.counts(), "solutions": self._search.solutions} if self._search else None

    def is_exhausted(self) -> bool:
        return self._search is not None and self._search.exhausted

    def subsolvers(self) -> list[dict[str, Any]]:
        assert self._search is not None
        work, seconds = self.network.budget.work() - self._start[0], time.process_time() - self._start[1]
        name = "learning" if self.network.options.learn == "on" else "plain"
        found = self._search.solutions, self.bounds.raised, self._search.counts()
        return [statistics_row(name, "started", 1, work, seconds, *found)]

    def statistics(self) -> dict[str, Any]:
        return Solving.statistics(self) | (_lengths(self._search) if self._search else {})


class Portfolio(Solving):
    """The subsolvers under a scheduler, in one job or in each of several."""

    _runner: "Scheduler | Race | None" = None
    # In an enumeration, the search that found the first solution, and so finds the rest.
    _enumerating: Search | None = None
    _found = 0
    # The subsolver that last raised the bound.
    closer: str | None = None

    def search(self, each: bool) -> Iterator[Solution]:
        assembly = self._assembly = Assembly(searches_of(self.network), self.best_objective(), _on_costs)
        goal, board = assembly.searches.goal, assembly.board
        board.assignment = self.warm_assignment()

        def note(bound: Bound) -> None:
            if isinstance(self._runner, Scheduler):
                self.closer = self._runner.current.subsolver.name
            if goal and not board.finished:
                self.bounds.note(goal.objective_of(int(bound)))

        board.on_bound = note
        runner = self._runner = self._new_runner(assembly)
        improvements: Generator[None, None, None] = runner.improvements()
        with closing(improvements):
            for _ in improvements:
                self._found += 1
                objective = goal.objective_of(board.cost) if goal else None
                yield self.verifier.improved(assembly.best_values(), objective, each)
                if not self.wants_better(self._found):
                    break
        if goal is None and self._found and self.wanted > 1 and isinstance(runner, Scheduler):
            yield from self._enumerate_on(runner, each)

    def _new_runner(self, assembly: Assembly) -> "Scheduler | Race":
        if (jobs := self.network.options.jobs or 1) == 1:
            return assembly.scheduler()
        from xcspsolve.portfolio.race import Race

        tuning = assembly.searches.settings.tuning.scheduler
        return Race(assembly.board, jobs, assembly.scheduler, tuning, self.counter_of_jobs(), divides=True)

    def _enumerate_on(self, scheduler: Scheduler, each: bool) -> Iterator[Solution]:
        finder = scheduler.current.subsolver
        assert isinstance(finder, TreeSearch)
        search = self._enumerating = finder.search
        for _ in scheduler.accounted(self.enumerate(search, each)):
            yield self.verifier.verified(search.values())
        scheduler.current.solutions = search.solutions

    def counts(self) -> dict[str, Any] | None:
        if self._runner is None or not (counts := self._runner.counts()):
            return None
        fields = dict(counts) if isinstance(self._runner, Scheduler) else self.with_checks_before_fork(counts)
        return fields | {"solutions": self._enumerating.solutions if self._enumerating else self._found}

    def is_exhausted(self) -> bool:
        if self._enumerating is not None:
            return self._enumerating.exhausted
        # One solution closes the board of a satisfaction problem, and leaves its tree unexplored.
        return self._assembly.board.finished and (self.network.instance.optimises or not self._found)

    def subsolvers(self) -> list[dict[str, Any]]:
        return self._runner.statistics() if self._runner else []

    def statistics(self) -> dict[str, Any]:
        lengths = _lengths(self._assembly.first.search) if isinstance(self._runner, Scheduler) else {}
        return Solving.statistics(self) | lengths


class Split(Solving):
    """An enumeration in several jobs."""

    _count: "SplitCount | None" = None

    def search(self, each: bool) -> Iterator[Solution]:
        from xcspsolve.subsolvers.split_count import SplitCount

        count = self._count = SplitCount(searches_of(self.network), self.network.options.jobs or 1)
        with closing(count.solutions(self.wanted, each, self.counter_of_jobs())) as found:
            for values in found:
                yield self.verifier.verified(values)

    def counts(self) -> dict[str, Any] | None:
        if self._count is None or not (counts := self._count.counts()):
            return None
        return self.with_checks_before_fork(counts) | {"solutions": self._count.found}

    def is_exhausted(self) -> bool:
        return self._count is not None and self._count.exhausted

    def subsolvers(self) -> list[dict[str, Any]]:
        return self._count.statistics() if self._count else []

    def statistics(self) -> dict[str, Any]:
        return Solving.statistics(self) | (_lengths(self._count.search) if self._count else {})


def solving_class(network: Constraints) -> type[Solving]:
    options = network.options
    if options.jobs != 1:
        return Split if options.wanted != 1 and network.instance.objective is None else Portfolio
    return Portfolio if _settings(options).shares_work(_may_copy(options)) else Alone
