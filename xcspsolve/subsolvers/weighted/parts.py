"""The parts of a weighted search that maintain a soft consistency: best-first search, and neighbourhoods."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from random import Random

from xcspsolve.costs.cost_network import CostNetwork
from xcspsolve.subsolvers.weighted.board import Board, Part
from xcspsolve.subsolvers.weighted.hbfs import Hbfs

# The backtracks that a neighbourhood gets. After so many neighbourhoods with no gain, a part of the best is shaken.
BACKTRACKS, PATIENCE = 30, 20
# The most variables that are shaken.
SHAKEN = 100


class BestFirst(Part):
    """Starts again on a stronger network, when that has a better bound than it has reached."""

    name = "best-first"

    def __init__(self, board: Board, new_search: Callable[[CostNetwork], Hbfs]) -> None:
        Part.__init__(self, board)
        self._new_search, self._earlier = new_search, Counter[str]()
        self.network = board.network
        self.search = new_search(self.network)
        self._heard = board.cost
        board.prove(self._bound())

    def _bound(self) -> Fraction:
        return Fraction(self.search.bound(), self.network.scale)

    def weight(self) -> float:
        return 0.1 + 0.9 * self.board.lead(max(self._bound(), self.board.strongest.bound))

    def ready(self) -> Hbfs:
        board = self.board
        if board.strongest is not self.network and board.strongest.bound > self._bound():
            self._earlier = Counter(self.counts())
            self.network, self.search, self._heard = board.strongest, self._new_search(board.strongest), -1
        if board.assignment is not None and board.cost != self._heard:
            self._heard = board.cost
            self.search.adopt(board.assignment, board.cost * self.network.scale)
        return self.search

    def turn(self, until: int) -> Iterator[None]:
        search = self.ready()
        while True:
            if improved := search.advance(until):
                self._heard = search.cost // self.network.scale
                self.board.publish(search.values(), self._heard)
            self.board.prove(self._bound())
            if not improved:
                return
            yield

    def counts(self) -> dict[str, int]:
        own = {"nodes": self.search.nodes, "failures": self.search.failures, "ccks": self.search.checks()}
        return {name: count + self._earlier[name] for name, count in own.items()}


class Neighbourhoods(Part):
    """Frees a connected set of variables, as many as its search can finish about every other time.

    When that gains nothing, it gives such a set random values, and tries to mend the damage around it.
    """

    name = "neighbourhoods"

    def __init__(self, board: Board, tree: BestFirst, groups: Sequence[Sequence[int]], seed: int) -> None:
        Part.__init__(self, board)
        self.tree, self.random = tree, Random(seed)
        self.memberships: dict[int, list[Sequence[int]]] = {}
        for scope in [*board.network.functions, *[f.scope for f in board.network.wide], *groups]:
            for x in scope if len(scope) > 1 else ():
                self.memberships.setdefault(x, []).append(scope)
        self.variables = list(self.memberships)
        self.size, self.stuck = 8.0, 0
        # The solution that it works on, its cost, and the variables that its neighbourhoods grow from.
        self.current: Sequence[int] = ()
        self.cost, self.centres = 0, self.variables
        self._followed: Sequence[int] | None = None

    def weight(self) -> float:
        return 0 if self.board.assignment is None or not self.variables else 0.25 + self.board.freshness()

    def _grown(self, centres: list[int], size: int) -> list[int]:
        """A variable stands in the frontier once for each function that ties it to those freed so far."""
        random, freed = self.random, dict[int, None]()
        frontier: list[Sequence[int]] = [centres]
        while len(freed) < min(size, len(self.variables)):
            at = random.randrange(len(frontier))
            frontier[at], frontier[-1] = frontier[-1], frontier[at]
            x = random.choice(frontier.pop())
            frontier += () if x in freed else self.memberships[x]
            frontier, freed[x] = frontier or [self.variables], None
            self.board.budget.charge(100)
        return list(freed)

    def _shake(self, search: Hbfs, best: Sequence[int]) -> tuple[Sequence[int], int] | None:
        self.centres, start = self._grown(self.variables, self.random.randint(2, SHAKEN)), list(best)
        for x in self.centres:
            start[x] = self.random.randrange(self.tree.network.sizes[x])
        return search.explore(start, self.centres, self.tree.network.k, BACKTRACKS)[1]

    def turn(self, until: int) -> Iterator[None]:
        search, board, scale = self.tree.ready(), self.board, self.tree.network.scale
        while board.assignment is not None and board.budget.work() < until and not board.budget.stopped:
            if board.assignment is not self._followed:
                self.current = self._followed = board.assignment
                self.cost, self.centres, self.stuck = board.cost, self.variables, -2 * PATIENCE
            board.budget.charge(2000 + 10 * len(self.current))
            self.stuck += 1
            if self.stuck > PATIENCE:
                self.current = self.current if self.cost == board.cost else board.assignment
                self.cost, self.stuck, found = board.cost, 0, self._shake(search, self.current)
            else:
                freed = self._grown(self.centres, int(self.size))
                finished, found = search.explore(self.current, freed, self.cost * scale, BACKTRACKS)
                self.size = min(max(self.size * (1.05 if finished else 0.95), 2), len(self.variables))
            if found:
                self.current, self.cost = found[0], found[1] // scale
                self.stuck = PATIENCE if self.cost == board.cost else 0
                if board.publish(self.current, self.cost):
                    yield
