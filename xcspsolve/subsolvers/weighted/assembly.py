"""The subsolvers of a weighted run, and what is done to its network before them."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from xcspsolve.costs.cost_network import CostNetwork
from xcspsolve.costs.edac import SoftAc
from xcspsolve.costs.soft import SoftNetwork
from xcspsolve.errors import LimitError, UnsupportedError
from xcspsolve.model.constraints import scope_of
from xcspsolve.model.evaluator import Evaluator
from xcspsolve.model.instance import Instance
from xcspsolve.portfolio.board import Board
from xcspsolve.portfolio.emphasis import emphasis_of, seed_of
from xcspsolve.portfolio.scheduler import Scheduler
from xcspsolve.portfolio.subsolver import Subsolver
from xcspsolve.runtime.budget import Budget
from xcspsolve.subsolvers.weighted.elimination import Elimination
from xcspsolve.subsolvers.weighted.hbfs import Hbfs
from xcspsolve.subsolvers.weighted.hidden_variable_encoding import hide_wide_functions, with_hidden_values
from xcspsolve.subsolvers.weighted.networks import Networks
from xcspsolve.subsolvers.weighted.tree_search import BestFirst, Neighbourhoods, Repair
from xcspsolve.translate.costs import DENSE_CELLS
from xcspsolve.tuning import Tuning

if TYPE_CHECKING:
    from xcspsolve.engine.queues.scheme import Scheme
    from xcspsolve.subsolvers.weighted.ordinary import Assembler

# For each variable: how many times one propagation of the default solver may go round before it gives up.
ROUNDS_PER_VARIABLE = 5
# The jobs take these in turn. The first runs as a single job would.
EMPHASES: tuple[dict[str, float], ...] = (
    {},
    {"neighbourhoods": 6, "restated": 3, "decomposition": 3},
    {"restated": 20},
    {"decomposition": 20},
    {"neighbourhoods": 20},
)


class Settings(NamedTuple):
    """With `default`, no algorithm is named."""

    maintained: str
    var: str
    default: bool
    seed: int = 0
    max_csp: bool = False
    tuning: Tuning = Tuning()


class Ordinary(NamedTuple):
    """What is made of an instance that has only constraints: its propagated scheme, and its own subsolvers."""

    scheme: "Callable[[Instance], Scheme]"
    assembler: "Assembler"


class Assembly:
    def __init__(
        self,
        instance: Instance,
        network: CostNetwork,
        settings: Settings,
        ordinary: Ordinary | None,
        budget: Budget,
        warm: Sequence[int] | None = None,
    ) -> None:
        """With no `ordinary`, the network must have no wide function. `warm` is a solution to start from."""
        self.instance, self.settings, self.ordinary, self.budget = instance, settings, ordinary, budget
        self.trace: Any = None
        self._domains = [list(x.domain) for x in instance.variables]
        hide_wide_functions(network, DENSE_CELLS)
        self._hides = len(network.sizes) > len(self._domains)
        self.network, self.hard = network, None
        # By variable, some values to look for a first solution near.
        self.hint: Mapping[int, int] | None = None
        start = None if warm is None else with_hidden_values(network, self.ranks_of(warm), len(self._domains))
        self._scheme: Scheme | None = None
        if any(f.constraint is not None for f in network.wide):
            self._take_globals()
        self._elimination = Elimination(self.network, budget, self.hard.values if self.hard else ())
        self._elimination.substitute_functional()
        self.board = Board(budget, -(-self.network.k // self.network.scale))
        # A hidden variable may stand for any tuple, at the default cost, when the tuple has a lower one.
        self.board.reprice = self._cost_of if self._hides else None
        if start is not None:
            self.board.publish(start, self._cost_of(start))

    def _take_globals(self) -> None:
        from xcspsolve.subsolvers.weighted.global_constraints import take_globals

        assert self.ordinary is not None
        network = self.network.copy()
        hard: Any = take_globals(network, self.instance)
        try:
            self._scheme = self.ordinary.scheme(hard.instance)
        except (LimitError, UnsupportedError):
            # They stay in the network, which evaluates each once it has one variable left.
            return
        self.network, self.hard = network, hard

    def values_of(self, assignment: Sequence[int]) -> list[int]:
        """Those of the instance's variables."""
        ranks = list(assignment)
        self._elimination.recover(ranks)
        return [domain[a] for domain, a in zip(self._domains, ranks)]

    def _cost_of(self, assignment: Sequence[int]) -> int:
        weights: Any = self.instance.weights
        unshifted = self.instance._replace(weights=weights._replace(maximise=False, offset=0, decimals=0))
        return Evaluator().objective(unshifted, self.values_of(assignment)) or 0

    def ranks_of(self, values: Sequence[int]) -> list[int]:
        """Of a solution, in a network that hides no variable, or that violates nothing."""
        ranks = [domain.index(value) for domain, value in zip(self._domains, values)]
        return ranks + [0] * (len(self.network.sizes) - len(ranks))

    def _search(self, network: CostNetwork) -> Hbfs:
        settings, hard = self.settings, self.hard
        weights: Any = self.instance.weights
        scheme, self._scheme = hard and self.ordinary and (self._scheme or self.ordinary.scheme(hard.instance)), None
        soft = SoftNetwork(network, self.budget, scheme and scheme.network.store)
        if self.trace:
            self.trace.attach(soft, lambda cost: weights.stated(-(-cost // network.scale)))
        consistency = SoftAc(soft, settings.maintained, reduces=True)
        if hard:
            from xcspsolve.costs.channel import Channel

            consistency.channel = Channel(soft, scheme, hard.values, hard.allows)
        if settings.default:
            # Costs of mixed sizes can go round for very long, a little at a time.
            consistency.dominance = True
            consistency.directional_limit = 100 + ROUNDS_PER_VARIABLE * len(network.sizes)
        return Hbfs(consistency, network.scale, settings.var)

    def scheduler(self, job: int | None = None) -> Scheduler:
        """Called once in each process."""
        tuning = self.settings.tuning
        self.board.begin()
        self.board.first_bound = self.network.bound
        tree = BestFirst(self.board, Networks(self.network), self._search)
        emphasis = emphasis_of(tuning.weights, EMPHASES[(job or 0) % len(EMPHASES)])
        scheduling = tuning.weighted_scheduler
        return Scheduler(
            tree, self._others(tree, job), emphasis, scheduling, scheduling.head_start, self._opening(tree)
        )

    def _groups(self) -> list[list[int]]:
        """The scopes of the constraints that are kept apart from the cost network."""
        return [[x.index for x in scope_of(k)] for k in self.hard.instance.constraints] if self.hard else []

    def _opening(self, tree: BestFirst) -> Iterator[Subsolver]:
        if not self.hint:
            return
        instance = self.instance
        values = [self.hint.get(x.index, x.domain.min) for x in instance.variables]
        scopes = [[x.index for x in scope_of(instance.constraints[p])] for p in Evaluator().violated(instance, values)]
        freed = {x for scope in scopes if all(map(self.hint.__contains__, scope)) for x in scope}
        freed |= set(range(len(self.network.sizes))) - self.hint.keys()
        yield Repair(
            tree, self._groups(), self.settings.seed, self.settings.tuning.weighted, self.ranks_of(values), freed
        )

    def _others(self, tree: BestFirst, job: int | None) -> Iterator[Subsolver]:
        settings, hard, board, networks = self.settings, self.hard, self.board, tree.networks
        seed, tuning = seed_of(job, settings.seed), settings.tuning.weighted
        if settings.default or job:
            yield Neighbourhoods(tree, self._groups(), seed, tuning)
        if not settings.default:
            return
        from xcspsolve.subsolvers.weighted.bounding import Decomposed, Transfers
        from xcspsolve.subsolvers.weighted.ordinary import Restated, Satisfying
        from xcspsolve.subsolvers.weighted.zero_one import size_of

        yield Transfers(board, networks, tuning)
        if not hard and not self.network.wide:
            yield Decomposed(board, networks, seed, tuning)
        if self.ordinary is None:
            return
        if (size := size_of(self.network, hard is not None, tuning.restated_tuples)) is not None:
            yield Restated(board, networks, hard, size, self.ordinary.assembler)
        if settings.max_csp and (hard or self.network.wide):
            yield Satisfying(board, self.instance._replace(weights=None), self.ordinary.assembler, self.ranks_of)
