"""The subsolvers of a cost network that work on whole tables: transfers at the root, and a tree decomposition."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import islice
from random import Random

from xcspsolve import limits
from xcspsolve.costs.cost_network import CostNetwork
from xcspsolve.costs.diffusion import Diffusion, inclusions
from xcspsolve.papers.tuple_consistency.optimal import added_scopes
from xcspsolve.portfolio.board import Board
from xcspsolve.portfolio.subsolver import Subsolver
from xcspsolve.subsolvers.weighted.and_or import AndOr
from xcspsolve.subsolvers.weighted.decomposition import Decomposition, MiniBuckets, min_fill
from xcspsolve.subsolvers.weighted.networks import Networks
from xcspsolve.tuning import Weighted

# Transfers are counted in up to this many parts of a cost.
SCALE = 1 << 14
# Ordering a larger network in Python would take longer than it could save.
MOST_VARIABLES = 5_000


class Transfers(Subsolver):
    """Nears OSAC, or OTC on the pairs that functions share. Then it tries OTC on triangles."""

    name = "transfers"
    isolated = True

    def __init__(self, board: Board, networks: Networks, tuning: Weighted) -> None:
        Subsolver.__init__(self, board)
        self.networks, self.tuning = networks, tuning
        self.start_bytes = 3 * networks.table_bytes()
        self.bound = Fraction(0)
        self._steps: Iterator[bool] | None = self._stages()

    def weight(self) -> float:
        return 1 + 5 * self.board.promise(self.bound) if self._steps else 0

    def turn(self, until: int) -> Iterator[None]:
        budget = self.board.budget
        while self._steps and budget.work() < until and not self.board.finished and not budget.stopped:
            self._steps = self._steps if next(self._steps, False) else None
        yield from ()

    def _stages(self) -> Iterator[bool]:
        board = self.board
        network = self.networks.first.copy()
        k = network.tight_k()
        factor = max(min(SCALE // network.scale, limits.COST // max(k, 1)), 1)
        network.rescale(factor, k * factor)
        board.budget.charge(600 * len(network.functions))
        yield from self._diffuse(network, inclusions(network, added_scopes(network, 2, "shared")))
        self.networks.strongest, before = network, network.bound
        triangles = list(islice(added_scopes(network, 3, "triangles"), self.tuning.triangle_tuples // 10))
        board.budget.charge(100 * len(triangles))
        if triangles and 3 * sum(map(network.cells, triangles)) <= self.tuning.triangle_tuples:
            network = network.copy()
            yield from self._diffuse(network, inclusions(network, triangles))
            if network.bound - before > self.tuning.triangle_gain * (board.cost - before):
                self.networks.strongest = network

    def _diffuse(self, network: CostNetwork, around: dict) -> Iterator[bool]:
        board, diffusion, bounds = self.board, Diffusion(network, around, self.board.budget), [network.bound]
        while len(bounds) < 10 or bounds[-1] - bounds[len(bounds) // 2] > self.tuning.stall * (board.cost - bounds[-1]):
            diffusion.round()
            board.budget.charge(2000)
            board.budget.check()
            bounds.append(network.bound)
            self.bound = network.bound
            board.prove(self.bound)
            yield True


class Decomposed(Subsolver):
    """Each turn is an attempt: mini-buckets as large as the turn pays for, and then a search along their tree."""

    name = "decomposition"
    isolated = True

    def __init__(self, board: Board, networks: Networks, seed: int, tuning: Weighted) -> None:
        Subsolver.__init__(self, board)
        self.networks, self.tuning = networks, tuning
        self.random, self.network = Random(seed), self.networks.strongest
        self.usable = len(self.networks.first.sizes) <= MOST_VARIABLES
        self.start_work = 1_000_000 + 3000 * len(self.networks.first.functions)
        self.decomposition: Decomposition | None = None
        self.largest, self.nodes = self.tuning.first_bucket // 4, 0
        self.bound: Fraction | None = None
        self.search: AndOr | None = None
        self.room = min(self.tuning.message_tuples, (board.budget.memory_bytes or 1 << 40) // 64)

    def weight(self) -> float:
        if not self.usable:
            return 0
        return 1 if self.bound is None else 0.1 + 10 * self.board.promise(self.bound)

    def _order(self, network: CostNetwork, until: int) -> None:
        budget = self.board.budget
        while self.usable and (self.decomposition is None or budget.work() < until):
            found = min_fill(network, self.random, budget)
            self.usable = found is not None or self.decomposition is not None
            if found and (self.decomposition is None or found.cells < self.decomposition.cells):
                self.decomposition = found

    def _plan(self, network: CostNetwork, work: int) -> MiniBuckets | None:
        """None if there is no room for a larger one than the last, or no time yet."""
        assert self.decomposition is not None
        plan = None
        while plan is None or not (
            plan.exact or (2 * plan.work >= work and plan.cells > self.tuning.small_table * len(network.sizes))
        ):
            larger = MiniBuckets(network, self.decomposition, 4 * self.largest, self.board.budget)
            if max(larger.cells, 4 * self.largest) > self.room or (self.search and larger.work > 5 * work):
                break
            plan, self.largest = larger, 4 * self.largest
        return plan

    def turn(self, until: int) -> Iterator[None]:
        board, budget = self.board, self.board.budget
        work = max(until - budget.work(), self.start_work, self.worked)
        if self.search is None or self.network is not self.networks.strongest:
            self.network, self.decomposition, self.search = self.networks.strongest, None, None
            self.largest = max(self.largest // 4, 1)
        self._order(self.network, budget.work() + work // 10)
        if self.usable and (plan := self._plan(self.network, work // 2)):
            self.search = None
            self.bound = Fraction(plan.eliminate(), self.network.scale)
            board.prove(self.bound)
            self.search = AndOr(plan, min(max(work.bit_length() - 9, 8), self.room.bit_length() - 4), budget)
        self.usable = self.search is not None
        if self.search is None or board.finished:
            return
        search, scale, before = self.search, self.network.scale, self.search.nodes
        below = min((board.cost - 1) * scale + 1, self.network.k)
        least = search.least(below, budget.work() + work // 2)
        assignment = search.assignment(least) if least is not None and least < below else None
        self.nodes += search.nodes - before
        if assignment is not None and board.publish(assignment, (least or 0) // scale):
            yield
        if least is not None and not budget.stopped:
            board.close()

    def counts(self) -> dict[str, int]:
        return {"nodes": self.nodes}
