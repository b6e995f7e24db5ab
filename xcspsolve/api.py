"""The Python interface. Options are the command line's, as keywords."""

import os
from collections.abc import Iterator, Mapping
from typing import Any, TypeAlias

from xcspsolve.errors import Stopped
from xcspsolve.model.instance import Instance
from xcspsolve.solver import driver
from xcspsolve.solver.checking import Verdict, judge
from xcspsolve.solver.options import Options, one_run
from xcspsolve.solver.result import Result
from xcspsolve.solver.run import Clock

Source: TypeAlias = Instance | str | os.PathLike[str]


def load(path: str | os.PathLike[str]) -> Instance:
    """Reads an instance, plain or compressed. Raises InputError or UnsupportedError."""
    from xcspsolve.formats.load import read_instance

    return read_instance(os.fspath(path))


def _execute(source: Source, options: Options) -> Result:
    start = Clock.now()
    try:
        run = driver.start(source, options)
    except Stopped as stop:
        assert not isinstance(source, Instance)
        return driver.failure(os.fspath(source), options, start.elapsed(), stop)
    for _ in run.solutions(each=False):
        pass
    return run.result()


def solve(source: Source, **options: Any) -> Result:
    """Searches for one solution, or counts `solutions="all"`. A limit gives the status UNKNOWN, not an exception."""
    return _execute(source, one_run("solve", options))


def enforce(source: Source, **options: Any) -> Result:
    """Filters without search. The result's `domains` are what is left, or None after a wipe-out."""
    return _execute(source, one_run("filter", options))


def bound(source: Source, **options: Any) -> Result:
    """A lower bound of a weighted instance, in the result's `bound` and `bound_exact`."""
    return _execute(source, one_run("bound", options))


def solutions(source: Source, **options: Any) -> Iterator[dict[str, int | str]]:
    """Yields verified solutions one at a time, all by default. Raises Stopped if a limit cuts the list short."""
    run = driver.start(source, one_run("solve", {"solutions": "all", **options}))

    def named() -> Iterator[dict[str, int | str]]:
        for solution in run.solutions():
            yield run.instance.named(solution.values)
        if reason := run.result().stopped:
            raise Stopped(reason)

    return named()


def check(source: Source, solution: Mapping[str, int | str | None] | str, max_csp: bool = False) -> Verdict:
    """Judges values by variable name, or the text that a solver printed."""
    from xcspsolve.formats.solution import parse_solution

    instance = source if isinstance(source, Instance) else load(source)
    instance = instance.weighted() if max_csp else instance
    return (
        judge(instance, *parse_solution(solution, instance)) if isinstance(solution, str) else judge(instance, solution)
    )
