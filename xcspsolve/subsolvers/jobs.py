"""The forked jobs of one run."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from multiprocessing.connection import Connection, wait
from typing import Any

from xcspsolve.errors import InternalError
from xcspsolve.runtime.budget import Budget, resident_bytes
from xcspsolve.runtime.processes import POLL_SECONDS, Child


@contextmanager
def messages(
    works: Sequence[Callable[[Connection], None]], budget: Budget
) -> Iterator[Iterator[tuple[int, Connection, Any]]]:
    """What each job sends, with its number and pipe, under the run's limits. Closing a pipe retires its job."""
    children: list[Child] = []

    def received() -> Iterator[tuple[int, Connection, Any]]:
        shared = resident_bytes()
        while working := {child.connection: job for job, child in enumerate(children) if not child.connection.closed}:
            ready: list[Any] = wait(list(working), POLL_SECONDS)
            if budget.memory_bytes:
                if shared + sum([max(child.resident_bytes() - shared, 0) for child in children]) > budget.memory_bytes:
                    budget.stop("memory")
            budget.check()
            for connection in ready:
                try:
                    message = connection.recv()
                except (EOFError, OSError):
                    budget.check()
                    raise InternalError(f"job {working[connection] + 1} of --jobs died") from None
                yield working[connection], connection, message

    try:
        children.extend(map(Child, works))
        yield received()
    finally:
        for child in children:
            child.end()
