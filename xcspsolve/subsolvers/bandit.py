"""Chooses among options by their recent success for their work.

Each option gets work in proportion to its recent gain for its work, above a floor, so that one which has stopped
paying is still tried now and then.
"""

from collections.abc import Sequence
from random import Random
from typing import Generic, TypeVar

from xcspsolve.runtime.pace import Pace

T = TypeVar("T")
# The most successful option gets this many times the work of one that has had no success.
ADVANTAGE = 8
# An option's record fades by this much at each of its own tries.
MEMORY = 0.97


class Bandit(Generic[T]):
    def __init__(self, options: Sequence[T], random: Random) -> None:
        self.options, self._random = list(options), random
        self._paces = [Pace() for _ in options]
        self._last = 0

    def add(self, option: T) -> None:
        self.options.append(option)
        self._paces.append(Pace())

    def choose(self) -> T:
        """Each option is tried once. Afterwards its odds are the work that it deserves, over the work of a try."""
        tries = [pace.tries for pace in self._paces]
        if 0 in tries:
            self._last = tries.index(0)
        else:
            best = max([pace.rate() for pace in self._paces]) or 1
            odds = [(1 + ADVANTAGE * pace.rate() / best) * pace.tries / pace.work for pace in self._paces]
            self._last = self._random.choices(range(len(odds)), odds)[0]
        return self.options[self._last]

    def reward(self, gain: float, work: int) -> None:
        """For the last choice."""
        self._paces[self._last].add(gain, work, MEMORY)
