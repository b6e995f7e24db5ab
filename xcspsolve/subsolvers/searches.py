"""What a run asks of a search, and the assembly of one from its parts."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple, Protocol, TypeAlias

from xcspsolve.engine.queues.scheme import Scheme
from xcspsolve.flat.goal import Goal
from xcspsolve.flat.items import Kind
from xcspsolve.flat.model import FlatModel
from xcspsolve.model.instance import Instance
from xcspsolve.papers.control import Control
from xcspsolve.papers.search.advisor import Advisor
from xcspsolve.papers.search.backtracking import Backtracking
from xcspsolve.papers.search.order import DomOverDegree, VariableOrder
from xcspsolve.papers.search.restarts import cutoffs, luby
from xcspsolve.papers.search.values import ValueOrder
from xcspsolve.portfolio.emphasis import seed_of
from xcspsolve.subsolvers.incumbent import Incumbent
from xcspsolve.subsolvers.restarting import Restarting
from xcspsolve.subsolvers.runs import Runs
from xcspsolve.tuning import Tuning

if TYPE_CHECKING:
    from xcspsolve.learning.audit import Audit
    from xcspsolve.papers.failed_values.fvc import FailedValues
    from xcspsolve.papers.search.state import State
    from xcspsolve.relaxation.posting import RootRelaxation
    from xcspsolve.subsolvers.learner import Learner

# A conjunction of (variable, op, value).
Cube: TypeAlias = tuple[tuple[int, int, int], ...]
# Takes a search's short nogoods at a restart, and returns those of the other searches.
Exchange: TypeAlias = Callable[[list[Cube]], list[Cube]]

# More parts balance better, but each starts its search afresh.
PARTS_PER_JOB = 32
WARM_UP_NODES = 10_000


class Search(Protocol):
    """Resumable: each call of `advance` goes on from the last solution. With an objective, each is better."""

    exchange: Exchange | None

    @property
    def exhausted(self) -> bool: ...

    @property
    def solutions(self) -> int: ...

    @property
    def incumbent(self) -> Incumbent | None: ...

    def advance(self, wanted: int) -> bool:
        """Finds `wanted` more solutions. False if the space is exhausted or the budget spent first."""

    def values(self) -> list[int]:
        """The last solution."""

    def assignment(self) -> Sequence[int]:
        """Likewise, with the network's own variables."""

    def counts(self) -> dict[str, int]:
        """Fields of the record. Those of several searches add up."""

    def lengths(self) -> dict[bool, dict[int, int]]:
        """By result, how many propagation calls had each length."""


class PartSearch(Search, Protocol):
    def confine(self, cube: Cube) -> None:
        """Starts again, on the part of the space where these literals hold."""


class Settings(NamedTuple):
    """The options of the same names."""

    search: str = "mac"
    threshold: int | None = None
    window: int | None = None
    period: int | None = None
    var: str = "auto"
    restarts: str = "auto"
    seed: int = 0
    learn: str = "off"
    lp: str = "off"
    val: str = "auto"
    tuning: Tuning = Tuning()

    def shares_work(self, has_source: bool) -> bool:
        """Whether there is more than one subsolver."""
        return self.restarts != "none" and (self.learn == "auto" or (self.learn == "off" and has_source))


class Source(Protocol):
    """Where a network came from."""

    instance: Instance
    wants_one: bool
    # About the memory that a copy takes.
    copy_bytes: int

    def copy(self, spares: int, spare_span: int) -> Scheme:
        """The same network again, propagated, with so many more variables from 0 to `spare_span`."""

    def copy_work(self) -> int:
        """The work that a copy takes."""


class Searches(NamedTuple):
    """Makes the searches of a network whose root is propagated. With no `source`, they all work on that network."""

    scheme: Scheme
    settings: Settings
    flat: FlatModel | None = None
    failed_values: "FailedValues | None" = None
    audit: "Audit | None" = None
    source: Source | None = None
    # Orders that ask Python functions: a `VariableOrder`, and a value for a variable's number.
    called_order: VariableOrder | None = None
    called_value: Callable[[int], int] | None = None
    # What those functions read, which must be shown the search's branch.
    state: "State | None" = None

    @property
    def goal(self) -> Goal | None:
        return None if self.flat is None else self.flat.goal

    @property
    def spares(self) -> range:
        """The variables of a copy that the flat model does not have."""
        return range(0) if self.flat is None else range(self.flat.n, self.scheme.network.store.n)

    def for_job(self, job: int | None) -> "Searches":
        return self._replace(settings=self.settings._replace(seed=seed_of(job, self.settings.seed)))

    def in_parts(self, jobs: int) -> tuple[PartSearch, list[Cube]]:
        """A search with no restarts, and disjoint parts of the space for it. The largest part comes last."""
        from xcspsolve.subsolvers.splitting import split

        self.relax()
        search = Restarting(self._backtracking(), None)
        if self.scheme.network.store.failed:
            return search, []
        search.warm_up(WARM_UP_NODES)
        parts = split(self.scheme, search.search.order, PARTS_PER_JOB * jobs)
        return self.learner(None) if self.settings.learn == "on" else search, parts

    def copy(self, spares: int = 0, spare_span: int = 0) -> "Searches":
        assert self.source is not None
        return self._replace(scheme=self.source.copy(spares, spare_span))

    def alone(self) -> "Restarting | Learner":
        """One complete search, which learns if it may."""
        return self.plain(self.incumbent()) if self.settings.learn == "off" else self.learner(self.incumbent())

    def confinable(self, learns: bool) -> "Restarting | Learner":
        """A search for one neighbourhood after another. It leaves the root to others in between."""
        incumbent = self.incumbent()
        search = self.learner(incumbent, keeps_clauses=False) if learns else Restarting(self._backtracking(), None)
        if isinstance(search, Restarting):
            search.optimise(incumbent)
        search.release()
        return search

    def learner(
        self, incumbent: Incumbent | None, advisor: Advisor | None = None, keeps_clauses: bool = True
    ) -> "Learner":
        """One that `keeps_clauses` from one run to the next also watches the model's, if every change is propagated."""
        from xcspsolve.learning.activity import Activities
        from xcspsolve.learning.conflict_driven import ConflictDriven
        from xcspsolve.subsolvers.learner import Learner

        settings, spares = self.settings, len(self.spares)
        order = Activities(self.scheme.network, settings.seed, spares) if settings.var == "auto" else self._order()
        tuning = settings.tuning
        search = ConflictDriven(self._control(), order, self._values(), tuning.learning, self.audit)
        if self.state:
            self.state.follow(search.decisions)
        if keeps_clauses and self.source and self.flat is not None and self.flat.count(Kind.CLAUSE):
            from xcspsolve.flat.nogoods import clausal_propagators

            search.take_over(clausal_propagators(self.flat, self.scheme.network))
        is_named = settings.restarts != "auto"
        series = cutoffs(settings.restarts, tuning.restarts) if is_named else luby(tuning.learning.luby_unit)
        learner = Learner(search, series, incumbent, tuning.learning, is_named)
        learner.advise(advisor)
        return learner

    def plain(self, incumbent: Incumbent | None, odd: bool = False) -> Restarting:
        settings = self.settings
        series = cutoffs("luby" if odd and settings.restarts == "auto" else settings.restarts, settings.tuning.restarts)
        adaptive = settings.var == settings.restarts == "auto"
        runs = series and Runs(series, adaptive, incumbent is not None, settings.tuning.plain.progress)
        search = Restarting(self._backtracking(falling=odd), runs)
        if incumbent:
            search.optimise(incumbent)
        return search

    def incumbent(self) -> Incumbent | None:
        return self.goal and Incumbent(self.scheme.network.store, self.goal, self.settings.var == "auto")

    def relaxation(self) -> "RootRelaxation":
        from xcspsolve.relaxation.posting import RootRelaxation

        assert self.flat is not None
        return RootRelaxation(self.flat, self.scheme)

    def relax(self) -> Advisor | None:
        """Under --lp on, posts the relaxation. It advises on branching unless an order is named."""
        if self.settings.lp != "on":
            return None
        root = self.relaxation()
        root.solve(self.scheme)
        return (
            root.advisor
            if self.settings.var == self.settings.val == "auto" and self.goal and not self.failed_values
            else None
        )

    def _control(self) -> Control:
        settings = self.settings
        return Control(self.scheme, settings.search, settings.threshold, settings.window or 1, settings.period or 1)

    def _values(self, falling: bool = False) -> ValueOrder:
        goal, store = self.goal, self.scheme.network.store
        guided = goal is not None and self.settings.var == "auto"
        order = ValueOrder(store, goal.rising if goal and guided else range(store.n * falling), guided)
        order.name(self.called_value or self.settings.val, self.settings.seed)
        return order

    def _backtracking(self, falling: bool = False) -> Backtracking:
        search = Backtracking(self._control(), self._order(), self._values(falling), self.failed_values)
        if self.state:
            self.state.follow(search.decisions)
        return search

    def _order(self) -> VariableOrder:
        if self.settings.var != "auto":
            return self.called_order or DomOverDegree(self.scheme.network, self.settings.var)
        from xcspsolve.subsolvers.conflict_scores import ConflictScores

        # A decision on an auxiliary variable would be a constraint that the failed values do not know.
        spans = self.goal.spans if self.goal else {}
        most_scanned = self.settings.tuning.plain.scanned_variables
        return ConflictScores(self.scheme, self.settings.seed, self.failed_values is None, spans, most_scanned)
