"""The forked jobs of one run, and their pipes."""

from collections.abc import Callable, Iterator, Sequence
from multiprocessing.connection import Connection, wait
from typing import Any, Self

from xcspsolve.errors import InternalError
from xcspsolve.runtime.budget import Budget, resident_bytes
from xcspsolve.runtime.processes import POLL_SECONDS, Child


class Jobs:
    """Runs each of the `works` in a child, under the run's limits, until the end of a `with` block.

    If a `memory_share` is given, any job can be done without. The last is then ended whenever all together pass that
    share of the memory limit, until one is left.
    """

    def __init__(
        self, works: Sequence[Callable[[Connection], None]], budget: Budget, memory_share: float | None = None
    ) -> None:
        self._works, self._budget, self._memory_share = works, budget, memory_share
        self._children: dict[int, Child] = {}

    def __enter__(self) -> Self:
        try:
            for job, work in enumerate(self._works):
                self._children[job] = Child(work)
        except BaseException:
            self.__exit__()
            raise
        # What the children still share with this process.
        self._shared_bytes = resident_bytes()
        return self

    def __exit__(self, *error: object) -> None:
        for job in list(self._children):
            self.end(job)

    def __len__(self) -> int:
        return len(self._children)

    def running(self) -> list[int]:
        return list(self._children)

    def end(self, job: int) -> None:
        self._children.pop(job).end()

    def send(self, job: int, message: Any) -> None:
        self._children[job].connection.send(message)

    def messages(self) -> Iterator[tuple[int, Any]]:
        """What each job sends, with its number, until all have been ended."""
        while self._children:
            ready = wait([child.connection for child in self._children.values()], POLL_SECONDS)
            self._keep_to_memory()
            self._budget.check()
            for job in [job for job, child in self._children.items() if child.connection in ready]:
                try:
                    message = self._children[job].connection.recv()
                except (EOFError, OSError):
                    self._budget.check()
                    raise InternalError(f"job {job + 1} of --jobs died") from None
                yield job, message

    def _keep_to_memory(self) -> None:
        if limit := self._budget.memory_bytes:
            shared = self._shared_bytes
            used = shared + sum([max(child.resident_bytes() - shared, 0) for child in self._children.values()])
            if self._memory_share is not None and len(self) > 1 and used > self._memory_share * limit:
                self.end(max(self._children))
            elif used > limit:
                self._budget.stop("memory")
