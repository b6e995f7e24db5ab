"""Which style of search each episode has."""

from typing import NamedTuple

FIRST_WORK = 5_000_000
GROWTH = 1.3


class Style(NamedTuple):
    """An episode that `anneals` weighs the cost against the violations. Any other needs a cost below the best.

    The temperature falls from `heat` to `heat * cooling`; in annealing, from `heat` usual changes of the cost to
    `cooling` small ones. After `idle_limit` idle moves, each violated need gains `increment` of weight.
    """

    anneals: bool
    heat: float
    cooling: float
    idle_limit: int
    increment: float
    from_best: bool = False


FIND = [Style(False, 0.1, 1, 100, 1), Style(False, 0.5, 0.2, 1000, 0.05)]
IMPROVE = [Style(True, 0.3, 0.1, 100, 0.02), Style(False, 0.05, 1, 100, 1, from_best=True)]


class Episodes:
    """`spoilt` counts the episodes in which sorting a solution spoilt it."""

    def __init__(self) -> None:
        self.optimising = False
        self.count = self.spoilt = 0

    def next(self, solved: bool) -> tuple[Style, int, bool]:
        """Its style, its work, and whether it lifts the orders."""
        if solved and not self.optimising:
            self.optimising, self.count = True, 0
        styles = IMPROVE if solved else FIND
        episode = styles[self.count % len(styles)], int(FIRST_WORK * GROWTH**self.count), self.spoilt * 3 <= self.count
        self.count += 1
        return episode
