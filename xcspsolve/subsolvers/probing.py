"""Probing: tries a bound of each variable at the root, and removes it if propagation fails.

A probe that succeeds changes nothing. One that fails is followed by a probe of twice as many values, so that a wide
domain loses a long run of values in a few steps. This is shaving (Martin and Shmoys, 1996), and on 0/1 variables the
failed literal test. A value goes only if it is in no solution that beats the best one, so a better solution can make
another pass worth while.
"""

from collections.abc import Iterator

from xcspsolve.engine.queues.scheme import Scheme
from xcspsolve.flat.literal import GT, LE
from xcspsolve.portfolio.subsolver import Subsolver
from xcspsolve.subsolvers.tree_search import First
from xcspsolve.tuning import Probing as ProbingTuning

# Of one probe, besides its propagation.
PROBE_WORK = 150


class Probing(Subsolver):
    """Works on the run's own network, between the turns of the `first` subsolver."""

    name = "probing"
    is_divisible = True

    def __init__(self, first: First, scheme: Scheme, tuning: ProbingTuning) -> None:
        Subsolver.__init__(self, first.board)
        self._first, self._scheme, self._store, self._tuning = first, scheme, scheme.network.store, tuning
        self._next = 0
        # How many variables in a row have lost nothing, since the best cost was `_cost`.
        self._unchanged, self._cost = 0, self.board.cost
        self._passes = 0
        self.failed_probes = 0

    def weight(self) -> float:
        if self._unchanged >= self._store.n and self._cost == self.board.cost:
            return 0
        return self._tuning.weight / (1 + self._passes)

    def turn(self, until: int) -> Iterator[None]:
        board, budget, n = self.board, self.board.budget, self._store.n
        if self._cost != board.cost:
            self._unchanged, self._cost = 0, board.cost
        self._first.take_best_cost()
        consistent = self._first.search.resume()
        while consistent and self._unchanged < n and budget.work() < until and not budget.stopped:
            before = self.failed_probes
            consistent = self._shave(self._next, True) and self._shave(self._next, False)
            self._unchanged = self._unchanged + 1 if self.failed_probes == before else 0
            self._next = (self._next + 1) % n
            self._passes += not self._next
        if not budget.stopped and not (consistent and self._first.search.settle_root()):
            board.close()
        yield from ()

    def _shave(self, x: int, from_below: bool) -> bool:
        """False if the root fails."""
        store, width = self._store, 1
        while store.size(x) > 1:
            low, high = store.bounds(x)
            width = min(width, (high - low + 1) // 2)
            op, value = (LE, low + width - 1) if from_below else (GT, high - width)
            if not self._fails(x, op, value):
                return True
            self.failed_probes += 1
            store.state(x, op ^ 1, value)
            if not self._scheme.propagate():
                return False
            width *= 2
        return True

    def _fails(self, x: int, op: int, value: int) -> bool:
        store = self._store
        store.budget.charge(PROBE_WORK)
        store.push_level()
        store.state(x, op, value)
        consistent = self._scheme.propagate()
        store.pop_level()
        return not consistent and not store.budget.stopped
