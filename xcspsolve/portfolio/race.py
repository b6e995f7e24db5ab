"""--jobs: forked schedulers that race each other, and keep their boards in step through the parent's.

There is one message, `News`, in both directions. A job speaks first and the parent only answers, so neither can
block the other. A bound or a nogood holds only for solutions that beat its sender's best, so it always travels with
that best or after it.
"""

import time
from collections import Counter
from collections.abc import Callable, Generator, Mapping, Sequence
from functools import partial
from multiprocessing.connection import Connection
from typing import Any, NamedTuple

from xcspsolve.errors import Stopped
from xcspsolve.portfolio.board import Board, Bound, Nogood
from xcspsolve.portfolio.division import Division
from xcspsolve.portfolio.jobs import Jobs
from xcspsolve.portfolio.pool import Pool, Reply, Report
from xcspsolve.portfolio.scheduler import Scheduler
from xcspsolve.portfolio.shares import Claim
from xcspsolve.tuning import Scheduling

# The name under which a job trades nogoods with its own board.
_OUTSIDE = "other jobs"
# The time between two exchanges grows by one interval for each second of the run, up to so many.
MOST_INTERVALS = 5


class News(NamedTuple):
    """`assignment` is None if the other side has one as good.

    `parts` is a job's `Report` to the pool, or the pool's `Reply`. Only the parent fills `allotted`, and only a job the
    fields after it.
    """

    assignment: Sequence[int] | None
    cost: int
    bound: Bound
    nogoods: list[Nogood]
    estimates: Mapping[str, float] = {}
    parts: Any = None
    allotted: Mapping[str, float] | None = None
    claims: Sequence[Claim] = ()
    counts: Mapping[str, int] | None = None
    statistics: Sequence[dict[str, Any]] = ()
    stopped: str | None = None
    wants_answer: bool = False


def _news(board: Board, known_cost: int, nogoods: list[Nogood]) -> News:
    return News(board.assignment if board.cost < known_cost else None, board.cost, board.bound, nogoods)


def _take(board: Board, news: News) -> bool:
    """True if it has a better solution."""
    improved = news.assignment is not None and board.publish(news.assignment, news.cost)
    board.prove(news.bound)
    board.estimates.update(news.estimates)
    return improved


class Race:
    """`scheduler_of` makes a job's scheduler, on its copy of the board. `more_counts` adds to a job's counts.

    If it `divides`, the parent allots the subsolvers to the jobs. Otherwise each job shares out its own work.
    """

    def __init__(
        self,
        board: Board,
        jobs: int,
        scheduler_of: Callable[[int], Scheduler],
        tuning: Scheduling,
        more_counts: Callable[[], Mapping[str, int]] = dict,
        divides: bool = False,
    ) -> None:
        self._division = Division(jobs, tuning) if divides else None
        self.board, self._jobs, self._tuning = board, jobs, tuning
        self._scheduler_of, self._more_counts = scheduler_of, more_counts
        self._latest: dict[int, News] = {}
        self._pool = Pool()

    def improvements(self) -> Generator[None, None, None]:
        """Yields whenever the board has a better solution."""
        board = self.board
        works = [partial(self._work, job) for job in range(self._jobs)]
        with Jobs(works, board.budget, self._tuning.memory_share) as jobs:
            for job, news in jobs.messages():
                self._latest[job] = news
                improved = _take(board, news)
                if news.wants_answer:
                    jobs.send(job, self._answer(job, news, jobs.running()))
                if improved:
                    yield
                if board.finished:
                    return
                if news.stopped == "memory" and len(jobs) > 1:
                    jobs.end(job)
                elif news.stopped:
                    board.budget.stop(news.stopped)
                    return

    def _answer(self, job: int, news: News, running: Sequence[int]) -> News:
        board = self.board
        parts = self._pool.answer(job, news.parts, running)
        if self._pool.is_closed:
            board.close()
        answer = _news(board, news.cost, board.trade_nogoods(f"job {job}", news.nogoods))
        if self._division:
            self._division.hear(job, news.claims)
            answer = answer._replace(allotted=self._division.shares(running)[job])
        return answer._replace(estimates=board.estimates, parts=parts)

    def counts(self) -> Counter[str]:
        """Summed over the jobs, as last heard."""
        counts = Counter[str]()
        for news in self._latest.values():
            counts.update(news.counts)
        return counts

    def statistics(self) -> list[dict[str, Any]]:
        return [{"job": job + 1, **row} for job, news in sorted(self._latest.items()) for row in news.statistics]

    def _work(self, job: int, connection: Connection) -> None:
        board, budget = self.board, self.board.budget
        link = _Link(board, connection, self._more_counts, self._tuning.exchange_seconds)
        board.on_bound, board.synchronise, budget.report = lambda bound: None, link.exchange_if_due, link.report
        board.trade_parts = link.exchange
        try:
            link.scheduler = self._scheduler_of(job)
            link.scheduler.allotted = {} if self._division else None
            for _ in link.scheduler.improvements():
                link.report()
        except (Stopped, MemoryError):
            budget.stop("memory")
        link.report(is_last=True)
        # The parent ends this process. Were it to end by itself, it would be taken for a crash.
        connection.recv()


class _Link:
    """A job's side of its pipe."""

    def __init__(
        self, board: Board, connection: Connection, more_counts: Callable[[], Mapping[str, int]], interval: float
    ) -> None:
        self.board = board
        self.scheduler: Scheduler | None = None
        self._connection, self._more_counts, self._interval = connection, more_counts, interval
        self._parent_cost, self._due = board.cost, 0.0
        self._began = time.monotonic()
        self._parent_estimates: Mapping[str, float] = {}

    def report(self, is_last: bool = False) -> None:
        """Changes nothing on the board, so it can be called in the middle of a search."""
        self._send([], wants_answer=False, is_last=is_last)

    def exchange_if_due(self) -> None:
        if time.monotonic() >= self._due and not self.board.budget.stopped:
            self.exchange()

    def exchange(self, parts: Report | None = None) -> Reply:
        board = self.board
        now = time.monotonic()
        self._due = now + self._interval * min(1 + now - self._began, MOST_INTERVALS)
        self._send(board.trade_nogoods(_OUTSIDE, ()), wants_answer=True, parts=parts)
        news = self._connection.recv()
        # What the other jobs have found is no merit of the subsolver whose turn it is.
        gap, raised = board.gap(), board.bounds_raised
        _take(board, news)
        board.bounds_raised = raised
        board.closed_by_others += gap - (board.gap() or 0) if gap else 0
        board.trade_nogoods(_OUTSIDE, news.nogoods)
        board.shared_tree = news.parts.tree
        self._parent_cost, self._parent_estimates = news.cost, news.estimates
        if self.scheduler:
            self.scheduler.allotted = news.allotted
        return news.parts

    def _send(
        self, nogoods: list[Nogood], wants_answer: bool, is_last: bool = False, parts: Report | None = None
    ) -> None:
        board, scheduler = self.board, self.scheduler
        counts = {**self._more_counts(), **(scheduler.counts() if scheduler else {})}
        statistics = scheduler.statistics() if scheduler else []
        news = _news(board, self._parent_cost, nogoods)
        if wants_answer:
            changed = dict(board.estimates.items() - self._parent_estimates.items())
            news = news._replace(estimates=changed, parts=parts, claims=scheduler.claims() if scheduler else ())
        stopped = board.budget.reason if is_last else None
        self._connection.send(
            news._replace(counts=counts, statistics=statistics, stopped=stopped, wants_answer=wants_answer)
        )
        self._parent_cost = min(self._parent_cost, board.cost)
