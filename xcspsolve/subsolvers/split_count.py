"""--jobs on an enumeration: the space is cut into disjoint parts, which the jobs take one by one."""

import time
from collections import Counter
from collections.abc import Callable, Generator, Mapping
from functools import partial
from multiprocessing.connection import Connection
from typing import Any, NamedTuple

from xcspsolve.portfolio.jobs import Jobs
from xcspsolve.portfolio.statistics import statistics_row
from xcspsolve.subsolvers.searches import Searches

# A job that need not show each solution counts up to this many between two messages.
BATCH = 1 << 20


class Progress(NamedTuple):
    """A job's message. `values` are those of the last of its `solutions` since the message before."""

    statistics: dict[str, Any]
    solutions: int = 0
    values: list[int] | None = None
    wants_part: bool = False
    stopped: str | None = None


class SplitCount:
    def __init__(self, searches: Searches, jobs: int) -> None:
        self.found, self.exhausted = 0, False
        self._jobs, self._name = jobs, "learning" if searches.settings.learn == "on" else "plain"
        self._budget = searches.scheme.network.store.budget
        self._latest: dict[int, Progress] = {}
        # Each job goes on with a copy of the search that split the space.
        self.search, self._parts = searches.in_parts(jobs)

    def solutions(
        self, wanted: int, each: bool, more_counts: Callable[[], Mapping[str, int]]
    ) -> Generator[list[int], None, None]:
        """Without `each`, it yields only some of what it counts. `more_counts` adds to a job's counts."""
        self._budget.check()
        work = partial(self._work, 1 if each else min(wanted, BATCH), more_counts)
        with Jobs([work] * self._jobs, self._budget) as jobs:
            for job, progress in jobs.messages():
                self._latest[job] = progress
                if progress.values is not None:
                    self.found = min(self.found + progress.solutions, wanted)
                    yield progress.values
                if progress.stopped:
                    self._budget.stop(progress.stopped)
                if progress.stopped or self.found == wanted:
                    return
                if progress.wants_part and self._parts:
                    jobs.send(job, self._parts.pop())
                elif progress.wants_part:
                    jobs.end(job)
        self.exhausted = True

    def counts(self) -> Counter[str]:
        """Summed over the jobs, as last heard."""
        total = Counter[str]()
        for progress in self._latest.values():
            total.update(progress.statistics["counts"])
        return total

    def statistics(self) -> list[dict[str, Any]]:
        return [{"job": job + 1, **progress.statistics} for job, progress in sorted(self._latest.items())]

    def _work(self, batch: int, more_counts: Callable[[], Mapping[str, int]], connection: Connection) -> None:
        search, budget = self.search, self._budget
        start, parts = budget.work(), 0

        def progress() -> Progress:
            done, counts = (parts, budget.work() - start, time.process_time()), {**more_counts(), **search.counts()}
            return Progress(statistics_row(self._name, "started", *done, search.solutions, 0, counts))

        budget.report = lambda: connection.send(progress())
        try:
            while not budget.stopped:
                connection.send(progress()._replace(wants_part=True))
                search.confine(connection.recv())
                parts += 1
                while not search.exhausted and not budget.stopped:
                    before = search.solutions
                    search.advance(batch)
                    if search.solutions > before:
                        connection.send(
                            progress()._replace(solutions=search.solutions - before, values=search.values())
                        )
        except MemoryError:
            budget.stop("memory")
        connection.send(progress()._replace(stopped=budget.reason))
        # The parent ends this process. Were it to end by itself, it would be taken for a crash.
        connection.recv()
