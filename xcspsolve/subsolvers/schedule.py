"""Shares one core among the parts of the default solver, by counted work and by progress."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence

from xcspsolve.subsolvers.board import Board
from xcspsolve.subsolvers.parts import Part

# The plain search works this long alone, which is about a tenth of a second.
HEAD_START = 10_000_000
# A turn takes a part's share of this fraction of the work so far.
ROUND = 0.25
# The part that has lately closed the gap fastest gets this many times its weight, and this much besides.
REWARD, BONUS = 3, 0.5
# A pace is negligible if it would need this many times the work so far to close the gap.
SLOW = 300


class Schedule:
    """A `Search`. In an enumeration, the part that finds a solution finds the rest.

    The `others` are made after the head start. `emphasis` multiplies the weights of the parts that it names.
    """

    def __init__(self, board: Board, plain: Part, others: Iterable[Part], emphasis: Mapping[str, float]) -> None:
        self.board, self.parts, self.incumbent = board, [plain], board.incumbent
        self.exchange: Callable | None = None
        self.solutions = 0
        self._budget, self._emphasis = board.budget, emphasis
        self._current, self._others = plain, iter(others)
        self._credit = {plain: 0.0}
        # The share of the gap that a part has closed lately, and the work that this took.
        self._gains, self._works = {plain: 0.0}, {plain: 1.0}
        self._offer: tuple[Sequence[int], int] | None = None
        self._suggested: Sequence[int] | None = None
        self._gap: int | None = None
        self._left_at: int | None = None
        self._turn_start = self._turn_end = 0
        self._post = _Post()
        plain.search.exchange = self._post.for_plain
        self._begin_turn(0 if emphasis else HEAD_START)

    @property
    def exhausted(self) -> bool:
        return self._current.exhausted or bool(self.incumbent and self.incumbent.is_optimal())

    def values(self) -> list[int]:
        if self.solutions > 1 and self.incumbent is None:
            return self._current.search.values()
        return list(self.assignment()[: self.parts[0].search.search.scheme.network.declared])

    def assignment(self) -> Sequence[int]:
        assert self.board.assignment is not None
        return self.board.assignment

    def counts(self) -> dict[str, int]:
        counts = Counter[str]()
        for part in self.parts:
            counts.update(part.counts())
        return dict(counts)

    def lengths(self) -> dict[bool, dict[int, int]]:
        return self.parts[0].search.lengths()

    def offer(self, assignment: Sequence[int], objective: int) -> None:
        """Another job's best solution, which the parts get at their next turn."""
        self._offer = assignment, objective

    def suggest(self, values: Sequence[int]) -> None:
        """Likewise, with the declared variables only."""
        self._suggested = values

    def advance(self, wanted: int, until: int = 1 << 62) -> bool:
        """Also returns between two turns, once the run has done this work. It ignores the work of others."""
        if self._left_at is not None:
            away, self._left_at = self._budget.work() - self._left_at, None
            self._turn_start, self.board.start = self._turn_start + away, self.board.start + away
            self.board.improved_at += away
            self._change_turn()
        target = self.solutions + wanted
        self._post.outside = self.exchange
        while self.solutions < target and not self.exhausted and not self._budget.stopped:
            if self.solutions and self.incumbent is None:
                search = self._current.search
                search.advance(target - self.solutions)
                self.solutions = search.solutions
            elif self._current.advance(self._turn_end):
                self.solutions += 1
                self._gap = self._gap or self._present_gap()
            elif self._budget.stopped:
                self._current.pause()
            elif self._budget.work() >= until and not self.exhausted:
                self._left_at = self._budget.work()
                break
            elif not self.exhausted:
                self._change_turn()
        return self.solutions == target

    def _extended(self, values: Sequence[int]) -> tuple[Sequence[int], int] | None:
        plain = self.parts[0].search
        assignment = plain.extended(values) if plain.resume() else None
        return assignment and (assignment, plain.incumbent.objective_of(assignment))

    def _present_gap(self) -> int | None:
        incumbent = self.incumbent
        return None if incumbent is None or incumbent.value() is None else incumbent.best - incumbent.proven

    def _begin_turn(self, length: int) -> None:
        self._turn_start = self._budget.work()
        self._turn_end = self._turn_start + length
        self._gap = self._present_gap()

    def _price(self, part: Part) -> float:
        """A part that is emphasised waits less."""
        return part.price / self._emphasis.get(part.name, 1)

    def _shares(self) -> dict[Part, float]:
        paces = {part: self._gains[part] / self._works[part] for part in self.parts}
        fastest = max(paces.values()) + 1 / (SLOW * (self._budget.work() - self.board.start + 1))
        weights = {}
        for part, pace in paces.items():
            weight = part.weight() * self._emphasis.get(part.name, 1)
            weights[part] = weight and weight + ((REWARD - 1) * weight + BONUS) * pace / fastest
        total = sum(weights.values())
        return {part: weight / total for part, weight in weights.items()}

    def _change_turn(self) -> None:
        last, board = self._current, self.board
        last.pause()
        for part in self._others:
            self.parts.append(part)
            self._credit[part], self._gains[part], self._works[part] = -self._price(part), 0, 1
        work = self._budget.work() - self._turn_start
        last.worked += work
        last.review()
        memory = 1 - min(2 * work / (last.worked + 1), 0.8)
        gain = 1 - (self._present_gap() or 0) / self._gap if self._gap else 0
        self._gains[last] = memory * self._gains[last] + gain
        self._works[last] = memory * self._works[last] + work + 1
        if self.exchange:
            self._post.call()
        if self._suggested:
            self._offer, self._suggested = self._extended(self._suggested), None
        if self._offer and self.incumbent and self.incumbent.is_matched_by(self._offer[1]):
            board.publish(*self._offer)
        self._offer = None
        shares = self._shares()
        self._credit[last] -= work
        for part, share in shares.items():
            self._credit[part] += share * work
        ready = [part for part in self.parts if shares[part] and (part.worked or self._credit[part] >= 0)]
        part = self._current = max(ready, key=self._credit.__getitem__)
        self._credit[part] += 0 if part.worked else self._price(part)
        length = max(ROUND * (self._budget.work() - board.start), HEAD_START / 2) * shares[part]
        self._begin_turn(int(max(length, HEAD_START / 10, self._credit[part])))
        part.resume()
        if part.name == "learning":
            part.search.exchange = self._post.for_learner


class _Post:
    """The exchange of short nogoods: between the two complete searches, and with the jobs of a portfolio."""

    def __init__(self) -> None:
        self.outside: Callable | None = None
        self._waiting: tuple[list, list] = [], []

    def for_plain(self, nogoods: list) -> tuple[int | None, list]:
        return self._pass(nogoods, *self._waiting)

    def for_learner(self, nogoods: list) -> tuple[int | None, list]:
        return self._pass(nogoods, *self._waiting[::-1])

    def call(self) -> None:
        """Keeps the other jobs' news for both searches."""
        self._waiting[0][:] = self.for_plain([])[1]

    def _pass(self, nogoods: list, mine: list, theirs: list) -> tuple[int | None, list]:
        best, news = self.outside(nogoods) if self.outside else (None, [])
        theirs += nogoods + news
        news, mine[:] = mine + news, []
        return best, news
