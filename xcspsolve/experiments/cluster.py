"""Runs tasks on a Dask cluster. Each task carries its file, so the workers need no shared disk."""

import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

from xcspsolve.errors import InputError, InternalError, missing_extra
from xcspsolve.experiments.local import Outcome, failed, run_locally
from xcspsolve.experiments.plan import Task
from xcspsolve.processes import die_with_parent
from xcspsolve.solver.result import names_of
from xcspsolve.solver.run import Clock

CONNECT_SECONDS = 10


def _on_worker(task: Task, content: bytes) -> Outcome:
    """A worker has threads, so it starts a fresh interpreter and lets that fork."""
    with tempfile.NamedTemporaryFile() as copy:
        copy.write(content)
        copy.flush()
        request = pickle.dumps(task._replace(path=copy.name))
        answer = subprocess.run([sys.executable, "-m", __name__], input=request, capture_output=True, check=True)
    outcome: Outcome = pickle.loads(answer.stdout)
    outcome.row["error"] = outcome.row["error"] and outcome.row["error"].replace(copy.name, task.path)
    return outcome


def run_on_cluster(tasks: Iterator[Task], address: str, idle: Callable[[], None]) -> Iterator[Outcome]:
    try:
        import distributed
    except ImportError:
        raise missing_extra("--scheduler", "distributed", "cluster") from None
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers there: {error}", address) from None
    pending: dict[Any, Task] = {}
    with client:
        while True:
            # A short queue keeps the workers busy and few files in memory.
            while len(pending) < 2 * sum(client.nthreads().values()) + 2 and (task := next(tasks, None)):
                try:
                    with open(task.path, "rb") as file:
                        pending[client.submit(_on_worker, task, file.read(), pure=False, retries=1)] = task
                except OSError as error:
                    yield failed(task, InputError(f"cannot be read: {error.strerror}"), Clock())
            if not pending:
                return
            with suppress(TimeoutError, distributed.CancelledError):
                distributed.wait(list(pending), timeout=0.2, return_when="FIRST_COMPLETED")
            idle()
            for future in [future for future in pending if future.done()]:
                task = pending.pop(future)
                if future.cancelled() or client.status != "running":
                    raise InputError("the scheduler is gone: run the same command again to resume", address)
                try:
                    outcome = future.result()
                except ImportError as error:
                    raise InputError(f"a worker lacks xcspsolve: {error}", address) from None
                except Exception as error:
                    outcome = failed(task, InternalError(f"the run failed on the cluster: {error!r}"), Clock())
                outcome.row.update(names_of(task.path))
                yield outcome


if __name__ == "__main__":
    die_with_parent(os.getppid())
    [only] = run_locally(iter([pickle.load(sys.stdin.buffer)]), 1, lambda: None)
    pickle.dump(only, sys.stdout.buffer)
