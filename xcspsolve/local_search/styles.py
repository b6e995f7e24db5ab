"""Which style of search each episode has."""

from typing import NamedTuple


class Style(NamedTuple):
    work: int
    anneals: bool
    heat: float
    cooling: float
    patience: int
    increment: float
    memory: float
    from_best: bool = False


FIND = [Style(0, False, 0.1, 1, 100, 1, 50), Style(0, False, 0.5, 0.2, 1000, 0.05, 50)]
IMPROVE = [Style(0, True, 0.5, 0.02, 100, 0.1, 50), Style(0, False, 0.05, 1, 100, 1, 50, True)]


class Episodes:
    def __init__(self, decisions: int) -> None:
        self.optimising = False
        self.count = 0
        self.work = 5e6

    def next(self, solved: bool, cost: int, heat: float) -> Style:
        if solved and not self.optimising:
            self.optimising, self.count, self.work = True, 0, 5e6
        styles = IMPROVE if solved else FIND
        style = styles[self.count % len(styles)]._replace(work=int(self.work))
        self.count += 1
        self.work *= 1.3
        return style
