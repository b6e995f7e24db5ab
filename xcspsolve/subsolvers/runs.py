"""What each run of a search with restarts does, and for how long."""

from collections.abc import Iterator

# A greedy run starts with the objective's variables, and a reversed one goes down the values. Neither follows the
# best solution. Five styles and four scores meet in every combination.
STYLES = ("guided", "greedy", "guided", "reversed", "guided")


class Runs:
    """If `adaptive`, a run goes on past its cutoff while each period explores the share `progress` of what was left."""

    def __init__(self, cutoffs: Iterator[int], adaptive: bool, optimises: bool, progress: float) -> None:
        self.progress = progress
        self.cutoffs = cutoffs
        self.adaptive = adaptive
        self.varies = adaptive and optimises
        self.cutoff = next(cutoffs)
        self.style = STYLES[0]
        self._turn = 0
        self._explored = 0.0

    def restarts(self, explored: float, fruitful: bool, cut_short: bool) -> bool:
        """Ends a period, and sets the `cutoff` and `style` of the next."""
        self.cutoff = self.cutoff if cut_short else min(next(self.cutoffs), 1 << 60)
        before, self._explored = self._explored, explored
        if self.adaptive and not cut_short and explored - before > self.progress * (1 - before):
            return False
        self._turn += self.varies and not fruitful
        self.forget_progress()
        self.style = STYLES[self._turn % len(STYLES)]
        return True

    def forget_progress(self) -> None:
        """A new run begins."""
        self._explored = 0.0
