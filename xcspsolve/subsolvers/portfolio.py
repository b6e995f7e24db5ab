"""--jobs: forked copies of one preprocessed network, as a portfolio or on parts of the search space.

A worker speaks first and the parent only answers, so neither can block the other.
"""

import time
from collections import Counter
from collections.abc import Callable, Generator, Iterator, Sequence
from functools import partial
from multiprocessing.connection import Connection
from typing import Any, TypeAlias

from xcspsolve.subsolvers.assembly import whole_search
from xcspsolve.subsolvers.jobs import messages
from xcspsolve.subsolvers.schedule import Schedule
from xcspsolve.subsolvers.searches import Cube, PartSearch, Search, Searches

EXCHANGE_SECONDS = 0.02

# Values, and their objective.
Found: TypeAlias = tuple[list[int], int | None]


class Portfolio:
    """Looks for a better objective than `best`. `more_counts` gives a job's counts that its search does not keep."""

    def __init__(self, searches: Searches, best: int | None, more_counts: Callable[[], dict[str, int]]) -> None:
        self.best = best
        self.on_bound: Callable[[int], None] = lambda bound: None
        self.found = 0
        self.exhausted = False
        # The search that split the space, if it is split. Each job goes on with a copy.
        self.splitter: PartSearch | None = None
        self._searches = searches
        self._more_counts = more_counts
        self._store = searches.scheme.network.store
        self._budget = self._store.budget
        # Of the best solution, with the values of the network's own variables.
        self._assignment: Sequence[int] | None = None
        self._parts: list[Cube] = []
        self._nogoods: list[tuple[int, Cube]] = []
        self._tallies: dict[int, dict[str, int]] = {}

    def solutions(self, jobs: int, wanted: int, each: bool) -> Generator[Found, None, None]:
        """Without `each`, an enumeration yields only some of what it counts."""
        if wanted > 1 and self._searches.goal is None:
            self.splitter, self._parts = self._searches.in_parts(jobs)
            self._budget.check()
        batch = 1 if each else min(wanted, 1 << 20)
        with messages([partial(self._worker, job, batch) for job in range(jobs)], self._budget) as received:
            yield from self._coordinate(received, jobs, wanted)

    def counts(self) -> Counter[str]:
        """Summed over the jobs, as last heard. `ccks` counts from the fork."""
        total: Counter[str] = Counter()
        for tally in self._tallies.values():
            total.update(tally)
        return total

    def _coordinate(
        self, received: Iterator[tuple[int, Connection, Any]], working: int, wanted: int
    ) -> Iterator[Found]:
        heard = [0] * working
        told: set[int] = set()
        for job, connection, (kind, content, tally) in received:
            self._note(job, tally)
            if kind == "solution" and self._is_better(content[1], self.best):
                values, self.best, count, self._assignment = content
                told = {job}
                self.found = min(self.found + count, wanted) if self.splitter else self.found + count
                yield values, self.best
                if self.found >= wanted and (wanted > 1 or self._searches.goal is None):
                    return
            elif kind == "nogoods":
                self._nogoods += [(job, nogood) for nogood in content]
                news = [nogood for source, nogood in self._nogoods[heard[job] :] if source != job]
                heard[job] = len(self._nogoods)
                connection.send((self.best, news, None if job in told else self._assignment))
                told.add(job)
            elif kind == "part":
                connection.send(self._parts.pop() if self._parts else None)
            elif kind == "stopped":
                self._budget.stop(content)
                return
            elif kind == "exhausted":
                connection.close()
                working -= 1
                self.exhausted = self.splitter is None or not working
                if self.exhausted:
                    return

    def _is_better(self, objective: int | None, other: int | None) -> bool:
        goal = self._searches.goal
        if goal is None or objective is None or other is None:
            return True
        return objective < other if goal.minimise else objective > other

    def _note(self, job: int, tally: dict[str, int]) -> None:
        if (bound := tally.pop("bound", None)) is not None:
            self.on_bound(bound)
        self._tallies[job] = tally or self._tallies.get(job, {})

    def _worker(self, job: int, batch: int, connection: Connection) -> None:
        before = self._store.checks
        search: Search | None = self.splitter

        def send(kind: str, content: Any = None) -> None:
            tally = {"ccks": self._store.checks - before, **self._more_counts(), **(search.counts() if search else {})}
            if search and search.incumbent and not search.exhausted:
                tally["bound"] = search.incumbent.bound()
            connection.send((kind, content, tally))

        self._budget.report = lambda: send("tally")
        try:
            if self.splitter is None:
                search = whole_search(self._searches, self.best, job)
                self._race(search, send, connection)
            else:
                self._count(self.splitter, send, connection, batch)
        except MemoryError:
            self._budget.stop("memory")
        send("stopped" if self._budget.stopped else "exhausted", self._budget.reason)

    def _race(self, search: Search, send: Any, connection: Connection) -> None:
        due, waiting = 0.0, []

        def exchange(nogoods: list[Cube]) -> tuple[int | None, list[Cube]]:
            nonlocal due
            waiting.extend(nogoods)
            if time.monotonic() < due:
                return None, []
            due = time.monotonic() + EXCHANGE_SECONDS
            send("nogoods", waiting)
            waiting.clear()
            best, news, assignment = connection.recv()
            if assignment is not None and isinstance(search, Schedule):
                search.offer(assignment, best)
            return best, news

        search.exchange = exchange
        objective = search.incumbent
        while search.advance(1):
            send("solution", (search.values(), objective and objective.value(), 1, objective and search.assignment()))

    def _count(self, search: PartSearch, send: Any, connection: Connection, batch: int) -> None:
        while not self._budget.stopped:
            connection.send(("part", None, {}))
            part = connection.recv()
            if part is None:
                return
            search.confine(part)
            while not search.exhausted and not self._budget.stopped:
                before = search.solutions
                search.advance(batch)
                if search.solutions > before:
                    send("solution", (search.values(), None, search.solutions - before, None))
