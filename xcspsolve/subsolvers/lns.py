"""Large-neighbourhood search: short searches that keep a part of a solution, on a copy of the network.

Two bandits choose the neighbourhood and the search for it, by their recent gains for their work. The copy is never
told the best cost, so when nothing improves it can also move to solutions that are no better. It proves nothing.
The idea is Shaw's (1998).
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from random import Random
from typing import Any

from xcspsolve.flat.literal import GT, LE, NE
from xcspsolve.portfolio.board import Board
from xcspsolve.portfolio.subsolver import Subsolver
from xcspsolve.subsolvers.bandit import Bandit
from xcspsolve.subsolvers.neighbourhoods import Fact, Neighbourhood, Structure
from xcspsolve.subsolvers.searches import Searches


class Engine:
    """A search for neighbourhoods, with or without the relaxation."""

    def __init__(self, search: Any, failures: int, relaxation: Any = None) -> None:
        self.search, self.failures, self.relaxation = search, failures, relaxation


class LargeNeighbourhoods(Subsolver):
    name = "neighbourhoods"
    is_divisible = True
    isolated = True

    def __init__(self, board: Board, searches: Searches) -> None:
        Subsolver.__init__(self, board)
        assert searches.source is not None and searches.goal is not None
        self.searches, self.goal, self.instance = searches, searches.goal, searches.source.instance
        self.tuning = searches.settings.tuning.neighbourhoods
        self.start_work, self.start_bytes = searches.source.copy_work(), 2 * searches.source.copy_bytes
        self.random = Random(searches.settings.seed)
        self.engines: Bandit[Engine] = Bandit([], self.random)
        self.relaxation: Any = None
        # The solution that it works on, and the last of the board's that it took.
        self.current: Sequence[int] = ()
        self._followed: Sequence[int] | None = None
        # The neighbourhoods since its last gain, and about the median of its gains.
        self.stuck, self.gain = 0, 0.0

    def weight(self) -> float:
        least, most = self.tuning.least_weight, self.tuning.most_weight
        return 0 if self.board.assignment is None else least + (most - least) * self.board.freshness()

    def start(self) -> None:
        assert self.board.assignment is not None
        copy = self.copy = self.searches.copy()
        assert copy.flat is not None
        self.store = copy.scheme.network.store
        self.structure = Structure(self.instance, copy.flat, copy.scheme, self.random)
        self.neighbourhoods = Bandit(self.structure.neighbourhoods(self.board.assignment, self.goal.spans), self.random)
        self.engines.add(Engine(copy.confinable(learns=False), self.tuning.failures))
        if self.searches.settings.learn != "off":
            self.engines.add(Engine(copy.confinable(learns=True), self.tuning.failures))

    def _relax(self, copy: Searches) -> None:
        root = copy.relaxation()
        root.solve(copy.scheme, cuts=False)
        self.relaxation = root.relaxation
        search = copy.confinable(self.searches.settings.learn != "off")
        search.advise(root.advisor)
        self.engines.add(Engine(search, self.tuning.relaxed_failures, root.relaxation))
        for family in dict.fromkeys([option.family for option in self.neighbourhoods.options]):
            self.neighbourhoods.add(self.structure.differing(family, root.relaxation.values()))

    def _cost(self, assignment: Sequence[int]) -> int:
        return self.goal.sign * assignment[self.goal.variable]

    def turn(self, until: int) -> Iterator[None]:
        board, budget = self.board, self.board.budget
        if self.relaxation is None and board.relaxed_bound is not None:
            if board.closeness(board.relaxed_bound) > self.tuning.relaxation_closeness:
                self._relax(self.copy)
        if not self.neighbourhoods.options:
            budget.charge(max(until - budget.work(), 0))
        while budget.work() < until and not budget.stopped:
            if board.assignment is not self._followed and board.assignment is not None:
                self.current = self._followed = board.assignment
                self.stuck = 0
            self._try_one()
            if board.publish(self.current, self._cost(self.current)):
                self._followed, self.stuck = self.current, 0
                yield
            board.synchronise()

    def _try_one(self) -> None:
        before, cost, start = self.current, self._cost(self.current), self.board.budget.work()
        neighbourhood, engine = self.neighbourhoods.choose(), self.engines.choose()
        walks = self.stuck >= self.tuning.stuck and self.stuck % 2 == 0
        self._visit(neighbourhood, engine, self._tolerated(self.board.cost) + 1 if walks else cost, walks)
        gain = cost - self._cost(self.current)
        for bandit in (self.neighbourhoods, self.engines):
            bandit.reward((gain > 0) + 0.02 * (self.current is not before), self.board.budget.work() - start)
        self.stuck += 1
        if gain > 0:
            self.gain = 0.8 * self.gain + 0.2 * min(gain, 2 * self.gain) or gain

    def _tolerated(self, best: int) -> int:
        """The cost that a different solution may have: more than the best by a few recent gains, now and then."""
        if self.stuck < 2 * self.tuning.stuck or self.random.random() > self.tuning.uphill:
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
        # Where failures are slow, one neighbourhood must not keep the other subsolvers waiting.
        until = self.board.budget.work() + max(self.tuning.work, self.board.elapsed() // 8)
        while search.advance(1, until):
            self.current = search.assignment()
            if self.board.budget.work() >= until:
                break
        if not walks:
            neighbourhood.adapt(engine, search.exhausted)
        search.release()

    def _change(self, variables: Sequence[int], solution: Sequence[int]) -> Fact:
        x = self.random.choice(variables)
        if self.store.is_enumerated(x):
            return x, NE, solution[x]
        return self.random.choice([(x, LE, solution[x] - 1), (x, GT, solution[x])])

    def counts(self) -> Counter[str]:
        counts: Counter[str] = Counter()
        for engine in self.engines.options:
            counts.update(engine.search.counts())
        return counts
