"""Runs every configuration on every file, reports as it goes, and stops cleanly on a signal."""

import signal
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any

from xcspsolve.cli import complain
from xcspsolve.errors import InternalError, Stopped, UsageError, XcspError
from xcspsolve.model.instance import Instance
from xcspsolve.network.budget import Budget
from xcspsolve.report.reporter import Reporter
from xcspsolve.solver import driver
from xcspsolve.solver.options import Options
from xcspsolve.solver.result import Result, names_of
from xcspsolve.solver.run import Clock, Run

REPORTERS = {
    "table": "table.TableReporter",
    "competition": "competition.CompetitionReporter",
    "csv": "records.CsvReporter",
    "json": "records.JsonReporter",
}
_STOPPING = (signal.SIGINT, signal.SIGTERM, signal.SIGXCPU, signal.SIGALRM)


def worst(codes: Iterable[int]) -> int:
    """Of several exit codes, the lowest that is not 0."""
    return min(filter(None, codes), default=0)


def check_header(form: str, no_header: bool) -> None:
    if no_header and form != "csv":
        raise UsageError("--no-header applies only with --format csv")


class Runner:
    def __init__(self, runs: list[Options], form: str, no_header: bool, quiet: bool = False) -> None:
        check_header(form, no_header)
        module, name = REPORTERS[form].split(".")
        self.reporter: Reporter = getattr(import_module(f"xcspsolve.report.{module}"), name)(quiet, not no_header)
        self.runs = runs
        # Called with each run that has ended, to write its files.
        self.after: Callable[[Run, Result], None] | None = None
        self._codes: set[int] = set()
        self._budget = Budget()
        self._interrupted = False
        self._in_python = False
        self._progress: Any = None

    def execute(self, paths: Iterable[str]) -> int:
        """Returns the exit code."""
        previous = {number: signal.signal(number, self._on_signal) for number in _STOPPING}
        try:
            for path in paths:
                self.reporter.file(list(self._results(path)))
                if self._interrupted:
                    break
        finally:
            for number, handler in previous.items():
                signal.signal(number, handler)
        return worst(self._codes)

    def _on_signal(self, number: int, frame: object) -> None:
        self._interrupted |= number != signal.SIGALRM
        self._budget.stop("timeout" if number == signal.SIGALRM else "signal")
        if self._in_python:
            self._in_python = False
            raise Stopped(self._budget.reason)

    @contextmanager
    def _watching(self, budget: Budget, path: str, run: Run | None) -> Iterator[None]:
        self._budget = budget
        if self._interrupted:
            budget.stop("signal")
        if sys.stderr.isatty():
            from xcspsolve.report.progress import Progress

            progress = self._progress = Progress()
            name = names_of(path)["instance"]
            budget.report = lambda: progress.update(name, *((run.phase, run.progress()) if run else ("reading", {})))
        try:
            yield
        finally:
            budget.report = None
            self._clear_progress()

    def _clear_progress(self) -> None:
        if self._progress is not None:
            self._progress.clear()

    def _read(self, path: str) -> Instance:
        """A read can block where nothing polls, so here a signal or the timer raises."""
        timeout = self.runs[0].timeout
        budget = Budget(timeout, self.runs[0].memory)
        with self._watching(budget, path, None):
            try:
                self._in_python = True
                signal.setitimer(signal.ITIMER_REAL, min(timeout or 0, 1e8))
                return driver.read(path, budget)
            finally:
                self._in_python = False
                signal.setitimer(signal.ITIMER_REAL, 0)

    def _results(self, path: str) -> Iterator[Result]:
        start = Clock.now()
        try:
            instance = self._read(path)
        except Exception as error:
            fault = self._fault(error, path)
            for options in self.runs:
                result = driver.failure(path, options, start.elapsed(), fault)
                self.reporter.run(None, result)
                yield result
            return
        reading = start.elapsed()
        for options in self.runs:
            yield self._run(instance, options, reading)
            if self._interrupted:
                return

    def _run(self, instance: Instance, options: Options, reading: Clock) -> Result:
        start = Clock.now()
        reporter = self.reporter
        run = None
        try:
            run = driver.new_run(instance, options, reading)
            run.on_bound = reporter.bound
            with self._watching(run.budget, instance.path, run):
                for solution in run.solutions(
                    each=reporter.lists_solutions and not (reporter.quiet or run.instance.optimises)
                ):
                    self._clear_progress()
                    reporter.solution(instance, options, solution)
            result = run.result()
        except OSError:
            raise
        except Exception as error:
            run, result = (
                None,
                driver.failure(instance.path, options, start.elapsed(), self._fault(error, instance.path)),
            )
        reporter.run(instance, result)
        if run is not None and self.after is not None:
            try:
                self.after(run, result)
            except XcspError as error:
                self._fault(error, instance.path)
        return result

    def _fault(self, error: Exception, path: str) -> XcspError | Stopped:
        if isinstance(error, Stopped):
            return error
        fault = error if isinstance(error, XcspError) else InternalError(f"internal error: {error!r}")
        complain(fault.locate(path))
        self._codes.add(fault.exit_code)
        return fault
