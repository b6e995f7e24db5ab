"""Shares one core among subsolvers, by counted work and never by the clock, so that a seed repeats its run.

This is deficit round robin. After each turn, its work is credited to all the subsolvers in proportion to their
shares, and debited from the one that did it. The next turn goes to the one with the most credit. A share comes from
the subsolver's own weight, raised if it has lately closed the gap faster than the others. Turns lengthen with the
run, so that switching costs little.

Near the memory limit a subsolver is left out, or dropped, and the others go on. The first one never is.
"""

import time
from collections import Counter
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping
from typing import Any

from xcspsolve.errors import Stopped
from xcspsolve.portfolio.shares import Claim, shares_of
from xcspsolve.portfolio.statistics import statistics_row
from xcspsolve.portfolio.subsolver import Subsolver
from xcspsolve.runtime.budget import resident_bytes
from xcspsolve.runtime.memory import release_memory
from xcspsolve.runtime.pace import Pace
from xcspsolve.tuning import Scheduling

FOREVER = 1 << 62


class Account:
    """What the scheduler knows of one subsolver. `state` is waiting, started, left out or dropped."""

    def __init__(self, subsolver: Subsolver, emphasis: float) -> None:
        self.subsolver, self.emphasis, self.state = subsolver, emphasis, "waiting"
        self.credit, self.pace = 0.0, Pace(1)
        self.turns = self.solutions = self.bounds = self.grown_bytes = 0
        self.seconds = 0.0
        # The run's work and seconds at the start of the step that it is taking, if any.
        self.step_began: tuple[int, float] | None = None

    def weight(self) -> float:
        return self.emphasis and self.emphasis * self.subsolver.weight()

    def claim(self) -> Claim:
        subsolver, worked = self.subsolver, self.done()[0]
        return Claim(subsolver.name, self.weight(), self.pace.rate(), worked, subsolver.is_divisible)

    def done(self) -> tuple[int, float]:
        """Its work and seconds, with the step that is under way: a job reports in the middle of long ones."""
        if self.step_began is None:
            return self.subsolver.worked, self.seconds
        work, seconds = self.subsolver.board.budget.work(), time.process_time()
        return self.subsolver.worked + work - self.step_began[0], self.seconds + seconds - self.step_began[1]

    def statistics(self) -> dict[str, Any]:
        subsolver, done = self.subsolver, (self.turns, *self.done())
        found = self.solutions, self.bounds, subsolver.counts()
        return statistics_row(subsolver.name, self.state, *done, *found)


class _Remains(Subsolver):
    """What is kept of a subsolver that has been dropped."""

    def __init__(self, subsolver: Subsolver) -> None:
        Subsolver.__init__(self, subsolver.board)
        self.name, self.worked, self._counts = subsolver.name, subsolver.worked, dict(subsolver.counts())

    def weight(self) -> float:
        return 0

    def counts(self) -> Mapping[str, int]:
        return self._counts


class Scheduler:
    """The `first` subsolver must be complete. The `others` are made after its turn of `head_start`.

    Each `opening` one has a turn of any length before that. `emphasis` multiplies the weights of the subsolvers
    that it names, and divides their wait.
    """

    def __init__(
        self,
        first: Subsolver,
        others: Iterable[Subsolver],
        emphasis: Mapping[str, float],
        tuning: Scheduling,
        head_start: int,
        opening: Iterable[Subsolver] = (),
    ) -> None:
        self.board, self._budget, self._tuning = first.board, first.board.budget, tuning
        self._others, self._emphasis, self._head_start = iter(others), emphasis, head_start
        self.accounts = [Account(first, emphasis.get(first.name, 1))]
        self._opening = [Account(each, 1) for each in opening if emphasis.get(each.name, 1)]
        self.accounts += self._opening
        self.current = self.accounts[0]
        # In a run whose jobs divide the subsolvers: by name, how much of this job each is to have.
        self.allotted: Mapping[str, float] | None = None
        # What trades news with the other jobs, once every network is back at its root.
        self.between_turns: Callable[[], None] = lambda: self.board.synchronise()
        self._last_work = 0
        self._paused_at: int | None = None

    def improvements(self, until: int = FOREVER) -> Generator[None, None, None]:
        """Yields whenever the board has a better solution.

        Also ends between two turns, once the run has done this work. It can then be called again.
        """
        board, budget = self.board, self._budget
        if self._paused_at is not None:
            board.discount(budget.work() - self._paused_at)
        while self._opening and not board.finished and not budget.stopped:
            self.current = self._opening.pop(0)
            yield from self._turn(FOREVER)
            self.current = self.accounts[0]
        while not board.finished and not budget.stopped:
            is_first = self.current.state == "waiting" and self.current.emphasis
            yield from self._turn(self._head_start if is_first else self._choose())
            self.between_turns()
            if budget.work() >= until:
                break
        self._paused_at = budget.work()

    def counts(self) -> Counter[str]:
        counts = Counter[str]()
        for account in self.accounts:
            counts.update(account.subsolver.counts())
        return counts

    def claims(self) -> list[Claim]:
        return [account.claim() for account in self.accounts]

    def statistics(self) -> list[dict[str, Any]]:
        return [account.statistics() for account in self.accounts]

    def _turn(self, length: int) -> Iterator[None]:
        account, board, budget = self.current, self.board, self._budget
        start, gap, size = budget.work(), board.gap(), self._resident_bytes()
        board.closed_by_others = 0
        try:
            for _ in self.accounted(self._steps(account, start + length)):
                if not gap:
                    gap, board.closed_by_others = board.gap(), 0
                yield
                if board.finished:
                    return
        except (Stopped, MemoryError):
            budget.stop("memory")
        work = self._last_work = budget.work() - start
        account.grown_bytes += self._resident_bytes() - size
        if budget.reason == "memory" and account.subsolver.isolated and account is not self.accounts[0]:
            self._drop(account, "dropped")
            budget.resume()
        elif not budget.stopped and not board.finished:
            account.subsolver.review()
            # A turn outweighs the past if it was long beside the subsolver's earlier ones.
            memory = 1 - min(2 * work / (account.subsolver.worked + 1), 0.8)
            account.pace.add(1 - ((board.gap() or 0) + board.closed_by_others) / gap if gap else 0, work, memory)
            self._make_room()

    def _steps(self, account: Account, until: int) -> Iterator[None]:
        account.turns += 1
        if account.state == "waiting":
            account.state = "started"
            account.subsolver.start()
        yield from account.subsolver.turn(until)

    def accounted(self, steps: Iterator[None]) -> Iterator[None]:
        """Puts what the steps do on the current subsolver's account. Each one yields for a solution."""
        account, board = self.current, self.board
        while True:
            account.step_began, bounds = (self._budget.work(), time.process_time()), board.bounds_raised
            try:
                next(steps)
            except StopIteration:
                return
            finally:
                account.subsolver.worked, account.seconds = account.done()
                account.step_began = None
                account.bounds += board.bounds_raised - bounds
            account.solutions += 1
            yield

    def _choose(self) -> int:
        """Sets the `current` subsolver, and returns the length of its turn."""
        tuning = self._tuning
        for subsolver in self._others:
            self.accounts.append(account := Account(subsolver, self._emphasis.get(subsolver.name, 1)))
            account.credit = -self._wait(account)
        shares = self._shares()
        self.current.credit -= self._last_work
        for account, share in shares.items():
            account.credit += share * self._last_work
        ready = [account for account in shares if self._is_ready(account)]
        # If none is ready, the first subsolver works until one is.
        account = self.current = max(ready, key=lambda account: account.credit, default=self.accounts[0])
        if account.state == "waiting":
            account.credit += self._wait(account)
        share = shares.get(account, 0) * max(tuning.round * self.board.elapsed(), tuning.head_start / 2)
        return int(max(share, tuning.shortest_turn, account.credit))

    def _wait(self, account: Account) -> float:
        return self._tuning.start_cost * account.subsolver.start_work / (account.emphasis or 1)

    def _shares(self) -> dict[Account, float]:
        """Of the subsolvers that have any weight."""
        # A tree that the jobs explore together is the first subsolver's.
        if self.board.shared_tree is not None:
            return {self.accounts[0]: 1}
        shares = shares_of(self.claims(), self._tuning, self.board.elapsed())
        if self.allotted is not None:
            total = sum([share for name, share in self.allotted.items() if name in shares])
            shares = {name: share / total for name, share in self.allotted.items() if name in shares}
        return {each: shares[each.subsolver.name] for each in self.accounts if each.subsolver.name in shares}

    def _is_ready(self, account: Account) -> bool:
        if account.state != "waiting":
            return True
        if account.credit < 0:
            return False
        if account is not self.accounts[0] and self._is_short_of_memory(account.subsolver.start_bytes):
            self._drop(account, "left out")
        return account.state == "waiting"

    def _resident_bytes(self) -> int:
        """0 if there is no limit, which saves reading it."""
        return resident_bytes() if self._budget.memory_bytes else 0

    def _is_short_of_memory(self, wanted: int = 0) -> bool:
        limit = self._budget.memory_bytes
        return bool(limit) and self._resident_bytes() + wanted > self._tuning.memory_share * limit

    def _make_room(self) -> None:
        started = [account for account in self.accounts[1:] if account.state == "started"]
        if started and self._is_short_of_memory():
            self._drop(max(started, key=lambda account: account.grown_bytes), "dropped")

    def _drop(self, account: Account, state: str) -> None:
        account.subsolver, account.state = _Remains(account.subsolver), state
        if state == "dropped":
            release_memory()
