"""Large-neighbourhood search: short searches that keep a part of a solution, on a copy of the network."""

from collections import Counter
from collections.abc import Sequence
from random import Random
from typing import Any

from xcspsolve.subsolvers.bandit import Bandit
from xcspsolve.subsolvers.board import Board
from xcspsolve.subsolvers.neighbourhoods import Fact, Neighbourhood, Structure
from xcspsolve.subsolvers.parts import Part
from xcspsolve.subsolvers.searches import Searches
from xcspsolve.translate.literal import GT, LE, NE

# The failures that a neighbourhood gets, without and with the relaxation.
FAILURES, RELAXED_FAILURES = 100, 20
# After this many neighbourhoods with no gain, every other one is asked for a different solution instead of a better.
STUCK = 20
# After twice as many, that solution may be worse, with these odds.
UPHILL = 0.1
LEAST_WEIGHT, MOST_WEIGHT = 0.2, 1.5


class Engine:
    """A search for neighbourhoods, with or without the relaxation."""

    def __init__(self, search: Any, failures: int, relaxation: Any = None) -> None:
        self.search, self.failures, self.relaxation = search, failures, relaxation


class LargeNeighbourhoods(Part):
    """Its copy is never told the best cost, so it can also move to solutions that are no better."""

    name = "neighbourhoods"

    def __init__(self, board: Board, searches: Searches, price: int) -> None:
        Part.__init__(self, board)
        self.searches, self.price = searches, price
        self.random = Random(searches.settings.seed)
        self.copy: Searches | None = None
        self.engines: Bandit[Engine] = Bandit([], self.random)
        self.relaxation: Any = None
        self.current: Sequence[int] = ()
        self.stuck = 0
        # About the median of its gains.
        self.gain = 0.0

    def weight(self) -> float:
        if self.board.assignment is None:
            return 0
        return LEAST_WEIGHT + (MOST_WEIGHT - LEAST_WEIGHT) * self.board.freshness()

    def resume(self) -> None:
        board, searches = self.board, self.searches
        assert board.assignment is not None and searches.goal is not None and searches.source is not None
        if self.copy is None:
            copy = self.copy = searches.copy()
            self.store = copy.scheme.network.store
            self.structure = Structure(searches.source.instance, copy.scheme, self.random)
            found = self.structure.neighbourhoods(board.assignment, searches.goal.stakes)
            self.neighbourhoods = Bandit(found, self.random)
            for learns in (False, True)[: 1 + (searches.settings.learn != "off")]:
                self.engines.add(Engine(copy.confinable(learns), FAILURES))
        if board.relaxation_pays and self.relaxation is None:
            self._relax(self.copy)
        if board.assignment is not self._followed:
            self.current = self._followed = board.assignment
            self.stuck = 0

    def _relax(self, copy: Searches) -> None:
        root = copy.relaxation()
        root.solve(copy.scheme, cuts=False)
        self.relaxation = root.relaxation
        search = copy.confinable(self.searches.settings.learn != "off")
        search.advise(root.advisor)
        self.engines.add(Engine(search, RELAXED_FAILURES, root.relaxation))
        for family in dict.fromkeys([option.family for option in self.neighbourhoods.options]):
            self.neighbourhoods.add(self.structure.differing(family, root.relaxation.values()))

    def _cost(self, assignment: Sequence[int]) -> int:
        assert self.searches.goal is not None and self.board.incumbent is not None
        return self.board.incumbent.sign * assignment[self.searches.goal.variable]

    def advance(self, work: int) -> bool:
        budget, incumbent = self.board.budget, self.board.incumbent
        assert incumbent is not None
        while budget.work() < work and not budget.stopped:
            start, cost = budget.work(), self._cost(self.current)
            if not self.neighbourhoods.options:
                budget.charge(work - start)
                break
            neighbourhood, engine = self.neighbourhoods.choose(), self.engines.choose()
            walks = self.stuck >= STUCK and self.stuck % 2 == 0
            before = self.current
            self._visit(neighbourhood, engine, self._tolerated(incumbent.best) + 1 if walks else cost, walks)
            gain = cost - self._cost(self.current)
            for bandit in (self.neighbourhoods, self.engines):
                bandit.reward((gain > 0) + 0.02 * (self.current is not before), budget.work() - start)
            self.stuck += 1
            if gain > 0:
                self.gain = 0.8 * self.gain + 0.2 * min(gain, 2 * self.gain) or gain
            if self._cost(self.current) < incumbent.best:
                self._followed, self.stuck = self.current, 0
                self.board.publish(self.current, incumbent.stated(self._cost(self.current)))
                return True
        return False

    def _tolerated(self, best: int) -> int:
        """The cost that a different solution may have: more than the best by a few recent gains, now and then."""
        if self.stuck < 2 * STUCK or self.random.random() > UPHILL:
            return self._cost(self.current)
        return best + round(self.gain * self.random.expovariate(1))

    def _visit(self, neighbourhood: Neighbourhood, engine: Engine, below: int, walks: bool) -> None:
        """Takes the best solution that it finds there for the current one."""
        search, current = engine.search, self.current
        freed = neighbourhood.freed(current, engine)
        facts = neighbourhood.family.kept(current, set(freed))
        if walks:
            facts.append(self._change(neighbourhood.family.changeable(current, freed), current))
        self.board.budget.charge(3000 + 40 * len(neighbourhood.family.variables) + 10 * len(facts) + 2 * len(current))
        if self.relaxation is not None:
            self.relaxation.switch(engine.relaxation is not None)
        search.incumbent.aim_below(below)
        search.follow(current)
        search.enter(facts, engine.failures)
        while search.advance(1):
            self.current = search.assignment()
        if not walks:
            neighbourhood.adapt(engine, search.exhausted)
        search.release()

    def _change(self, variables: Sequence[int], solution: Sequence[int]) -> Fact:
        x = self.random.choice(variables)
        if self.store.is_enumerated(x):
            return x, NE, solution[x]
        return self.random.choice([(x, LE, solution[x] - 1), (x, GT, solution[x])])

    def pause(self) -> None:
        """Each neighbourhood ends at the root."""

    def counts(self) -> Counter[str]:
        counts: Counter[str] = Counter()
        for engine in self.engines.options:
            counts.update(engine.search.counts())
        return counts
