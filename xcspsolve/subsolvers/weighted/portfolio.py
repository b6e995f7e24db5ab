"""--jobs on a weighted instance: forked schedules that share the best solution and the bound.

A worker speaks first and the parent only answers, so neither can block the other.
"""

from collections import Counter
from collections.abc import Iterator
from functools import partial
from multiprocessing.connection import Connection

from xcspsolve.errors import Stopped
from xcspsolve.subsolvers.jobs import messages
from xcspsolve.subsolvers.weighted.assembly import Assembly
from xcspsolve.subsolvers.weighted.board import Board


class Portfolio:
    def __init__(self, assembly: Assembly, board: Board, jobs: int) -> None:
        self.assembly, self.board, self.jobs = assembly, board, jobs
        self._tallies: dict[int, dict[str, int]] = {}

    def improvements(self) -> Iterator[None]:
        board = self.board
        with messages([partial(self._worker, job) for job in range(self.jobs)], board.budget) as received:
            for job, connection, (assignment, cost, bound, tally, stopped) in received:
                self._tallies[job] = tally
                improved = assignment is not None and board.publish(assignment, cost)
                board.prove(bound)
                connection.send((board.assignment if board.cost < cost else None, board.cost, board.bound))
                if improved:
                    yield
                if stopped and not board.finished:
                    board.budget.stop(stopped)
                if stopped or board.finished:
                    return

    def counts(self) -> Counter[str]:
        """Summed over the jobs, as last heard."""
        counts = Counter[str]()
        for tally in self._tallies.values():
            counts.update(tally)
        return counts

    def _worker(self, job: int, connection: Connection) -> None:
        budget, schedule, told = self.board.budget, None, None
        budget.report = None
        board = self.assembly.board(lambda _: None)

        def exchange(listens: bool = True) -> None:
            nonlocal told
            news, told = None if board.assignment is told else board.assignment, board.assignment
            connection.send((news, board.cost, board.bound, dict(schedule.counts() if schedule else {}), budget.reason))
            assignment, cost, bound = connection.recv()
            if listens:
                told = assignment if assignment is not None and board.publish(assignment, cost) else told
                board.prove(bound)

        try:
            schedule = self.assembly.schedule(board, job)
            schedule.exchange = exchange
            for _ in schedule.improvements():
                exchange(listens=False)
        except (Stopped, MemoryError):
            budget.stop("memory")
        while True:
            exchange()
