"""The Python interface. Options are the command line's, as keywords."""

import gc
import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Set
from functools import partial
from numbers import Integral
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, TypeAlias, Unpack

from xcspsolve.errors import ArgumentError, InputError, Stopped, UsageError, excerpt
from xcspsolve.formats.digest import Digest
from xcspsolve.formats.source import read_text
from xcspsolve.model.instance import Instance
from xcspsolve.runtime.budget import peak_bytes
from xcspsolve.solver import driver
from xcspsolve.solver.alarm import Overrun, alarm
from xcspsolve.solver.checking import Verdict, judge
from xcspsolve.solver.core import Core, find_core
from xcspsolve.solver.drafts import Drafts, cut_off
from xcspsolve.solver.keywords import BoundKeywords, CoreKeywords, FilterKeywords, SolveKeywords
from xcspsolve.solver.options import CORE_OPTIONS, STAND_INS, Options, one_run
from xcspsolve.solver.result import SATISFIABLE, Result
from xcspsolve.solver.run import Clock, Run, budget_of, result_of

if TYPE_CHECKING:
    from xcspsolve.formats.solution import Claim
    from xcspsolve.proofs.checker import Verification

Path: TypeAlias = str | bytes | os.PathLike[str] | os.PathLike[bytes]
Source: TypeAlias = Instance | Path
Value: TypeAlias = int | str | None
OnSolution: TypeAlias = Callable[[Result], Any]

# As the competition, table, JSON and CSV formats say it.
_UNSATISFIABLE = re.compile(r'^\s*s\s+UNSAT|: UNSATISFIABLE\s*$|"status":\s*"UNSATISFIABLE"|,UNSATISFIABLE,', re.M)
_ANY_SOLUTION = re.compile(r"^\s*v\s|<instantiation|\bSATISFIABLE|OPTIMUM FOUND", re.M)


def _path(path: Any) -> str:
    if not isinstance(path, str | bytes | os.PathLike):
        raise ArgumentError(f"expected the path of an instance, not {type(path).__name__}")
    name = os.fsdecode(path)
    if re.search(r"^[\s\ufeff]*<|[\n\0]", name) and not os.path.exists(name):
        raise InputError(f"expected a path, not the text of an instance ({excerpt(name)}): read that with loads")
    return name


def _source(source: Source) -> Instance | str:
    return source if isinstance(source, Instance) else _path(source)


def load(path: Path) -> Instance:
    """Reads an instance, plain or compressed. Raises InputError or UnsupportedError."""
    from xcspsolve.formats.load import read_instance

    return read_instance(_path(path))


def loads(text: str | bytes) -> Instance:
    """Reads an instance from its text, or from the bytes of a file."""
    from xcspsolve.formats.load import read_instance

    if not isinstance(text, str | bytes | bytearray):
        raise ArgumentError(f"expected the text of an instance, not {type(text).__name__}")
    # The mark overrides whatever encoding the text declares.
    content = text.removeprefix("\ufeff").encode("utf-8-sig", "replace") if isinstance(text, str) else bytes(text)
    return read_instance("", content=content)


def _is_path(warm: Any) -> bool:
    """Text is a solver's output, unless it names a file or has no blank and no `=`."""
    is_text = isinstance(warm, str) and bool(re.search(r"[\s=<{]", warm)) and not os.path.exists(warm)
    return isinstance(warm, str | bytes | os.PathLike) and not is_text


def _values_in(warm: Any, instance: Instance) -> Mapping[str, Value]:
    return claim_of(warm, instance).assignment if isinstance(warm, str) else _assignment(warm, instance)


def options_of(command: str, given: Mapping[str, Any]) -> tuple[Options, dict[str, Callable]]:
    """And what was given as an object, which the options cannot hold. A user's code stands in for a named algorithm."""
    functions = {name: given[name] for name in STAND_INS if callable(given.get(name))}
    stand_ins = {name: STAND_INS[name] for name in functions}
    if (warm := given.get("warm")) is not None and not _is_path(warm):
        functions["warm"], stand_ins["warm"] = partial(_values_in, warm), "given"
    options = one_run(command, {**given, **stand_ins})
    if functions.keys() & {"var", "val"} and options.jobs != 1:
        raise UsageError("a heuristic that is a function takes one job")
    return options, functions


def _start(source: Instance | str, options: Options, functions: Mapping[str, Callable], digest: Digest | None) -> Run:
    run: Any = driver.start(source, options, digest, functions.get("warm"))
    functions = {name: function for name, function in functions.items() if name in STAND_INS}
    if functions and run.instance.weights:
        raise UsageError("a heuristic that is a function does not apply to a weighted instance")
    if functions:
        run.network.own_code = functions
    return run


def _execute(
    source: Source,
    options: Options,
    functions: Mapping[str, Callable] = MappingProxyType({}),
    on_solution: OnSolution | None = None,
) -> Result:
    result = _result_of_run(source, options, functions, on_solution)
    # The parts of a run refer to each other, and Python cannot see how much memory their arenas hold. Left to itself,
    # it would let a hundred finished runs pile up.
    if gc.isenabled():
        gc.collect(1)
    return result


def _result_of_run(
    source: Source, options: Options, functions: Mapping[str, Callable], on_solution: OnSolution | None
) -> Result:
    source, start, digest = _source(source), Clock.now(), Digest()
    path = source if isinstance(source, str) else source.path
    draft: Result | None = None

    def publish(latest: Result) -> None:
        nonlocal draft
        draft = latest

    try:
        with alarm(options.timeout):
            run = _start(source, options, functions, digest)
            try:
                running: Any = Drafts(run, publish) if options.timeout or options.certify else run
                for _ in running.solutions(each=bool(on_solution)):
                    if on_solution and run.budget.reason != "on_solution" and on_solution(_so_far(run)):
                        run.budget.stop("on_solution")
            finally:
                run.budget.report = None
            result = running.result()
    except Stopped as stop:
        result = driver.failure(path, options, start.elapsed(), stop)
    except Overrun:
        result = cut_off(draft or result_of(path, options, Clock()), "timeout", start, Clock.now(), peak_bytes())
    return result._replace(digest=digest.text, **dict.fromkeys(functions.keys() & STAND_INS.keys(), "function"))


def _so_far(run: Run) -> Result:
    return run.result()._replace(status=SATISFIABLE, complete=False)


def solve(source: Source, *, on_solution: OnSolution | None = None, **options: Unpack[SolveKeywords]) -> Result:
    """Searches for one solution, or counts `solutions="all"`. A limit gives the status UNKNOWN, not an exception.

    `on_solution` gets the result so far at each solution, or each better one. It stops the run by returning true.
    """
    if on_solution is not None and not callable(on_solution):
        raise ArgumentError(f"on_solution must be a function, not {type(on_solution).__name__}")
    return _execute(source, *options_of("solve", options), on_solution)


def enforce(source: Source, **options: Unpack[FilterKeywords]) -> Result:
    """Filters without search. The result's `domains` are what is left, or None after a wipe-out."""
    return _execute(source, *options_of("filter", options))


def bound(source: Source, **options: Unpack[BoundKeywords]) -> Result:
    """A lower bound of a weighted instance, in the result's `bound` and `bound_exact`."""
    return _execute(source, one_run("bound", options))


def solutions(source: Source, **options: Unpack[SolveKeywords]) -> Iterator[dict[str, int | str]]:
    """Yields verified solutions one at a time, all by default. Raises Stopped if a limit cuts the list short."""
    if options.get("proof") or options.get("certify"):
        raise UsageError("a proof is of the answer of solve, and not of solutions")
    run = _start(_source(source), *options_of("solve", {"solutions": "all", **options}), None)

    def named() -> Iterator[dict[str, int | str]]:
        for solution in run.solutions():
            yield run.instance.named(solution.values)
        if (reason := run.result().stopped) and reason != "gap":
            raise Stopped(reason)

    return named()


def core(source: Source, *, by: str = "constraint", **options: Unpack[CoreKeywords]) -> Core:
    """A minimal set of the constraints, or `by` group, that has no solution. At a limit, the smallest set so far."""
    if by not in ("constraint", "group"):
        raise UsageError(f"by: {by!r} is not one of constraint, group")
    if unknown := sorted(options.keys() - CORE_OPTIONS):
        raise UsageError(f"{unknown[0]} is not an option of core")
    source, settings = _source(source), one_run("solve", options)
    budget = budget_of(settings)
    try:
        return find_core(source if isinstance(source, Instance) else driver.read(source, budget), settings, budget, by)
    except Stopped as stop:
        return Core(str(source), stopped=str(stop))


def claim_of(text: str, instance: Instance) -> "Claim":
    """The solution in a solver's output."""
    from xcspsolve.formats.solution import parse_solution

    plain = re.sub(r"\x1b\[[0-9;]*m", "", text)
    if _UNSATISFIABLE.search(plain) and not _ANY_SOLUTION.search(plain):
        raise InputError("it claims that there is no solution (UNSATISFIABLE), which check cannot verify")
    return parse_solution(text, instance)


def _assignment(solution: Any, instance: Instance) -> dict[str, Value]:
    if isinstance(solution, Result):
        if solution.values is None:
            raise UsageError(f"the result has no solution to check: its status is {solution.status}")
        solution = solution.values
    if not hasattr(solution, "items"):
        if not isinstance(solution, Iterable) or isinstance(solution, Set):
            expected = "a mapping from names to values, a list of values, a Result or a solver's output"
            raise ArgumentError(f"expected {expected}, not {type(solution).__name__}")
        values = list(solution)
        if len(values) != len(instance.variables):
            raise InputError(f"there are {len(values)} values for {len(instance.variables)} variables")
        solution = dict(zip([x.name for x in instance.variables], values))
    # NumPy's integers are not ints.
    return {
        name: int(value) if isinstance(value, Integral) and not isinstance(value, int) else value
        for name, value in solution.items()
    }


def check(
    source: Source, solution: Mapping[str, Value] | Iterable[Value] | Result | Path, max_csp: bool = False
) -> Verdict:
    """Judges values by name or in declaration order, a Result, or what a solver printed: text, or a file's Path."""
    instance = source if isinstance(source, Instance) else load(source)
    instance = instance.weighted() if max_csp else instance
    if isinstance(solution, os.PathLike):
        solution = read_text(_path(solution))
    if isinstance(solution, bytes | bytearray):
        solution = solution.decode(errors="replace")
    if isinstance(solution, str):
        claim = claim_of(solution, instance)
        return judge(instance, claim.assignment, claim.cost, claim.announced)
    return judge(instance, _assignment(solution, instance))


def verify(source: Source, proof: Path) -> "Verification":
    """Checks a proof against the instance.

    The result is true if it holds. Raises InputError if the file is no proof.
    """
    from xcspsolve.proofs.checker import check_proof

    return check_proof(source if isinstance(source, Instance) else load(source), _path(proof))
