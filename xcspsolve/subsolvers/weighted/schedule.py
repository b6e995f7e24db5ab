"""Shares one core among the parts of a weighted search, by counted work."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping

from xcspsolve.subsolvers.weighted.board import Board, Part

# Best-first search works this long alone, which is about a fiftieth of a second.
HEAD_START = 1_500_000
# A turn takes a part's share of this fraction of the work so far.
ROUND = 0.3


class Schedule:
    """The `others` are made after the head start. `emphasis` multiplies the weights of the parts that it names."""

    def __init__(self, board: Board, first: Part, others: Iterable[Part], emphasis: Mapping[str, float]) -> None:
        self.board, self.parts, self.current = board, [first], first
        # Called between two turns.
        self.exchange: Callable[[], None] = lambda: None
        self._others, self._emphasis = iter(others), emphasis

    def improvements(self) -> Iterator[None]:
        """Yields whenever the board has a better solution."""
        board, budget = self.board, self.board.budget
        credit, length = {self.current: 0.0}, HEAD_START
        while not board.finished and not budget.stopped:
            start = budget.work()
            for _ in self.current.turn(start + length):
                yield
                if board.finished:
                    return
            self.exchange()
            if board.finished or budget.stopped:
                return
            work = budget.work() - start + 1
            self.current.worked += work
            credit[self.current] -= work
            for part in self._others:
                self.parts.append(part)
                credit[part] = 0
            weights = {part: part.weight() * self._emphasis.get(part.name, 1) for part in self.parts}
            total = sum(weights.values())
            for part, weight in weights.items():
                credit[part] += work * weight / total
            ready = [part for part in self.parts if weights[part] and (part.worked or credit[part] >= part.price)]
            self.current = max(ready, key=credit.__getitem__)
            length = int(max(ROUND * board.elapsed() * weights[self.current] / total, HEAD_START / 3))

    def counts(self) -> Counter[str]:
        counts = Counter[str]()
        for part in self.parts:
            counts.update(part.counts())
        return counts
