"""Chooses among options by their recent success for their work."""

from collections.abc import Sequence
from random import Random
from typing import Generic, TypeVar

T = TypeVar("T")
# The most successful option gets this many times the work of one that has had no success.
ADVANTAGE = 8
# An option's record fades by this much at each of its own tries.
MEMORY = 0.97


class Bandit(Generic[T]):
    def __init__(self, options: Sequence[T], random: Random) -> None:
        self.options, self._random = list(options), random
        self._gains = [0.0] * len(options)
        self._works = [0.0] * len(options)
        self._tries = [0.0] * len(options)
        self._last = 0

    def add(self, option: T) -> None:
        self.options.append(option)
        for record in (self._gains, self._works, self._tries):
            record.append(0.0)

    def choose(self) -> T:
        if 0 in self._tries:
            self._last = self._tries.index(0)
        else:
            paces = [gain / work for gain, work in zip(self._gains, self._works)]
            best = max(paces) or 1
            odds = [(1 + ADVANTAGE * pace / best) * n / work for pace, n, work in zip(paces, self._tries, self._works)]
            self._last = self._random.choices(range(len(odds)), odds)[0]
        return self.options[self._last]

    def reward(self, gain: float, work: int) -> None:
        """For the last choice."""
        for record, amount in ((self._gains, gain), (self._works, work + 1), (self._tries, 1)):
            record[self._last] = MEMORY * record[self._last] + amount
