"""Core-guided search, which raises the bound of a sum from below.

Each term of the objective is assumed to be at its best. A set of these assumptions that cannot all hold is a core.
It raises the bound, and its terms give up weight to a new variable for their sum. The cost always equals, or is at
least, the reweighted sum, so its least value is a bound.

This is OLL (Andres, Kaufmann, Matheis and Schaub, 2012) on integer terms, as Gange, Berg, Demirović and Stuckey
(2020) use it: the heaviest terms come first, and disjoint cores are gathered before their sums are posted.
"""

from collections.abc import Generator, Iterator
from typing import TypeAlias

from xcspsolve.engine.propagators.linear import Linear
from xcspsolve.engine.queues.scheme import Scheme
from xcspsolve.flat.literal import GT, LE
from xcspsolve.learning.assumptions import REFUTED, SOLVED, UNDECIDED, Assumptions
from xcspsolve.runtime.budget import Budget
from xcspsolve.subsolvers.exclusions import exclusive_sets
from xcspsolve.subsolvers.learner import Learner
from xcspsolve.tuning import Bounding

FOREVER = 1 << 60

# Yields True at a solution, and False when the turn is over. Returns an outcome and a core.
Steps: TypeAlias = Generator[bool, None, tuple[int, list[int]]]


def spares_for(bounds: list[tuple[int, int]], tuning: Bounding) -> tuple[int, int]:
    """How many spare variables a sum of terms with these bounds should have, and how far each must reach."""
    count = min(tuning.core_variables, 20 * len(bounds)) if len(bounds) > 1 else 0
    return count, 4 * sum([high - low for low, high in bounds])


class CoreGuided:
    """The cost is always at least `constant` + Σ weight·x, over `weights`. A negative weight wants a great value.

    Each term is assumed to be at its best. Those that cannot all be give up weight to a new variable for their sum,
    which starts one above its best. The learner must have a network to itself, with `spares` for those sums.
    """

    def __init__(
        self, learner: Learner, scheme: Scheme, spares: range, terms: dict[int, int], constant: int, tuning: Bounding
    ) -> None:
        self.tuning = tuning
        self.learner, self.scheme = learner, scheme
        self.store = scheme.network.store
        self.budget: Budget = self.store.budget
        self.weights, self.constant = dict(terms), constant
        self.bound: int | None = None
        self._assumptions = Assumptions(learner.search)
        self._spares = list(spares)
        self._until = 0
        self._allowances: dict[int, int] = {}
        self._steps = self._search()

    def advance(self, work: int) -> bool:
        """True at a better solution."""
        self._until = work
        return next(self._steps, False)

    def begin_with(self, excluded: dict[int, set[int]]) -> None:
        """Before the first turn: makes a sum of each set of two-valued terms that exclude each other."""
        unfixed = {x for x in excluded if self.store.size(x) > 1}
        sums = []
        for terms in exclusive_sets({x: excluded[x] & unfixed for x in excluded if x in unfixed}, self.weights):
            if len(self._spares) > 1 and self._fits_a_spare(terms):
                total, linear = self._sum_of(terms, {x: self._within(x) for x in terms})
                self.store.state(total, GT, len(terms) - 2)
                sums.append(linear)
        self.scheme.add(sums)

    def _best(self, x: int) -> int:
        return self.store.bounds(x)[self.weights[x] < 0]

    def _within(self, x: int, distance: int = 0) -> tuple[int, int, int]:
        return (x, LE, self._best(x) + distance) if self.weights[x] > 0 else (x, GT, self._best(x) - distance - 1)

    def _settle(self) -> None:
        """Raises the bound, and keeps each term to what the best solution leaves room for."""
        incumbent, store = self.learner.incumbent, self.store
        least = self.constant + sum([weight * self._best(x) for x, weight in self.weights.items()])
        self.bound = least
        self._exclude_below(least)
        room = incumbent.most() - least
        if room >= 0:
            for x, weight in self.weights.items():
                if room // abs(weight) < store.size(x):
                    self._confine(self._within(x, room // abs(weight)))
        self.budget.charge(60 * len(self.weights))
        self.learner.settle_root()

    def _exclude_below(self, cost: int) -> None:
        self.learner.incumbent.exclude_below(cost)

    def _confine(self, literal: tuple[int, int, int]) -> None:
        """The reweighted sum says so."""
        self.store.state(*literal)

    def _fits_a_spare(self, core: list[int]) -> bool:
        """A term can count twice, alone and within an earlier sum, so a new sum may span more than all the terms do."""
        spans = [high - low for low, high in map(self.store.bounds, core)]
        return sum(spans) <= self.store.bounds(self._spares[-1])[1]

    def _deny(self, assumption: tuple[int, int, int]) -> None:
        self.store.state(assumption[0], assumption[1] ^ 1, assumption[2])
        self._settle()

    def _solve(self, assumed: list[tuple[int, int, int]], failures: int = FOREVER) -> Steps:
        learner, limit = self.learner, self.learner.search.failures + failures
        while True:
            while self.budget.work() >= self._until or self.budget.stopped or learner.exhausted:
                yield False
            outcome, core = self._assumptions.solve(assumed, limit - learner.search.failures, self._until)
            if outcome == SOLVED:
                learner.solved()
                learner.settle_root()
                yield True
            if outcome != UNDECIDED or learner.search.failures >= limit:
                return outcome, core

    def _test(self, assumed: list[tuple[int, int, int]], most: int) -> Steps:
        """A short search. After each that decides nothing, the next of its kind gets half the failures."""
        failures = self._allowances.get(most, most)
        outcome, core = yield from self._solve(assumed, failures)
        self._allowances[most] = max(failures // 2, most // 16) if outcome == UNDECIDED else most
        return outcome, core

    def _shrunk(self, core: list[int], assumed: dict[int, tuple[int, int, int]]) -> Generator[bool, None, list[int]]:
        if len(core) > self.tuning.shrunk_core:
            return core
        for x in sorted(core, key=lambda x: abs(self.weights[x])):
            if x in core and len(core) > 1:
                outcome, smaller = yield from self._test(
                    [assumed[y] for y in core if y != x], self.tuning.shrinking_failures
                )
                core = smaller if outcome == REFUTED else core
        return core

    def _raise(self, x: int) -> Iterator[bool]:
        """As far as short searches show, by steps that double."""
        distance = 0
        while self.store.size(x) > 1:
            assumption = self._within(x, min(distance, self.store.size(x) - 1))
            outcome, _ = yield from self._test([assumption], self.tuning.raising_failures)
            if outcome == REFUTED:
                self._deny(assumption)
                distance = 2 * distance + 1
            elif distance > 1:
                distance //= 4
            else:
                return

    def _sum_of(self, core: list[int], assumed: dict[int, tuple[int, int, int]]) -> tuple[int, Linear]:
        """Moves the core's least weight to a spare variable, the members' total distance from what was assumed."""
        total, weight = self._spares.pop(), min([abs(self.weights[x]) for x in core])
        terms = [(1 if self.weights[x] > 0 else -1, x) for x in core]
        base = sum([sign * (assumed[x][2] + (sign < 0)) for sign, x in terms])
        for sign, x in terms:
            self.weights[x] -= sign * weight
            if not self.weights[x]:
                del self.weights[x]
        self.constant += weight * base
        self.weights[total] = weight
        self.store.state(total, GT, 0)
        return total, Linear(self.store, [*terms, (-1, total)], base, base)

    def _search(self) -> Iterator[bool]:
        stratum = max(map(abs, self.weights.values()), default=0)
        # The new sums wait until the other terms have no more cores, which keeps the next ones disjoint from them.
        waiting: dict[int, Linear] = {}
        largest = 0
        while self._spares or len(self.weights) == 1:
            self._settle()
            free = [x for x in self.weights if self.store.size(x) > 1 and x not in waiting]
            assumed = {x: self._within(x) for x in free if abs(self.weights[x]) >= stratum}
            if assumed or not (waiting or free):
                # A stratum with no core left would take a whole better solution to settle. The lighter terms go first.
                failures = FOREVER if len(assumed) == len(free) else self.tuning.stratum_failures
                outcome, core = yield from self._solve(
                    list(assumed.values()), self.tuning.raising_failures if waiting else failures
                )
            else:
                outcome, core = SOLVED, []
            # A large core may only be the best solution's bound at work, which the waiting sums would say better.
            if outcome == REFUTED and not (waiting and len(core) > 2 * largest + 4):
                core = yield from self._shrunk(core, assumed)
                largest = max(largest, len(core)) if waiting else len(core)
                if len(core) == 1:
                    self._deny(assumed[core[0]])
                    yield from self._raise(core[0])
                elif not self._fits_a_spare(core):
                    break
                elif all(self._within(x) == assumed[x] for x in core):
                    total, waiting[total] = self._sum_of(core, assumed)
            elif waiting:
                self.scheme.add(list(waiting.values()))
                self._settle()
                for total in waiting:
                    yield from self._raise(total)
                waiting = {}
            else:
                lighter = [abs(self.weights[x]) for x in free if abs(self.weights[x]) < stratum]
                stratum = (max(lighter, default=0) + 1) // 2
        self.scheme.add(list(waiting.values()))
        while True:
            self._settle()
            yield from self._solve([])
