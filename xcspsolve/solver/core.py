"""A minimal set of constraints that has no solution.

Constraints are dropped in runs, those far from the last proof's failures first. Each solution of the rest shows one
to be needed, and changing it a value at a time shows others (recursive model rotation, Belov and Marques-Silva, 2011).
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import islice
from typing import Any, NamedTuple

from xcspsolve.errors import Stopped, UsageError
from xcspsolve.model.constraints import kind_of, scope_of
from xcspsolve.model.description import label_of, statement_of
from xcspsolve.model.domain import Domain
from xcspsolve.model.evaluator import Evaluator
from xcspsolve.model.expression import Variable
from xcspsolve.model.instance import Instance
from xcspsolve.runtime.budget import Budget
from xcspsolve.solver.options import Options
from xcspsolve.solver.result import SATISFIABLE, UNKNOWN, UNSATISFIABLE, names_of
from xcspsolve.solver.run import Clock
from xcspsolve.solver.wiring import on_constraints

# Rotation tries this many values of a variable, in a constraint of up to this many variables.
ROTATED_VALUES, ROTATED_ARITY = 200, 8


class Member(NamedTuple):
    """`position` is its place in `Instance.constraints`."""

    position: int
    id: str | None
    line: int | None
    kind: str
    statement: str
    variables: tuple[str, ...]


class Core(NamedTuple):
    """`core` is None unless the status is UNSATISFIABLE. It is `minimal` unless a limit has `stopped` the work."""

    path: str
    status: str = UNKNOWN
    core: tuple[Member, ...] | None = None
    minimal: bool = False
    stopped: str | None = None
    solves: int = 0
    cpu: float = 0.0
    error: str | None = None

    def record(self) -> dict[str, Any]:
        """The fields of the JSON output."""
        return names_of(self.path) | self._asdict() | {"core": self.core and [each._asdict() for each in self.core]}


class _Extraction:
    def __init__(self, instance: Instance, options: Options, budget: Budget) -> None:
        self.instance, self.options, self.budget = instance, options, budget
        self.scopes = list(map(scope_of, instance.constraints))
        self.evaluator, self.solves = Evaluator(), 0
        # The smallest set known to have no solution, with the likeliest members first; and those known to be needed.
        self.members: list[int] | None = None
        self.needed: set[int] = set()

    def solution_of(self, positions: Sequence[int]) -> list[int] | None:
        """If there is none, these become the members."""
        instance, involved = self.instance, {x for p in positions for x in self.scopes[p]}
        variables = [
            x if x in involved or not x.domain.size else Variable(x.index, x.name, Domain.of([x.domain.min]))
            for x in instance.variables
        ]
        part = instance.with_constraints(sorted(positions))._replace(variables=tuple(variables))
        run: Any = on_constraints(part, self.options, self.budget, Clock())
        found = [list(solution.values) for solution in run.solutions()]
        self.solves += 1
        self.budget.check()
        if not found:
            network, blame = run.network.translation.network, defaultdict[int, int](int)
            for c, scope in enumerate(run.network.scheme.scopes()):
                for x in scope:
                    blame[x] += network.weight(c) - 1
            blames = {p: sorted([blame[x.index] for x in self.scopes[p]]) for p in positions}
            self.members = sorted(positions, key=blames.__getitem__, reverse=True)
        return found[0] if found else None

    def rotate(self, position: int, values: list[int]) -> None:
        """The values violate that member and no other."""
        constraints, holds, around = self.instance.constraints, self.evaluator.holds, defaultdict(list)
        for p in self.members or ():
            for x in self.scopes[p]:
                around[x].append(p)
        self.needed.add(position)
        waiting = [(position, values)]
        while waiting:
            position, values = waiting.pop()
            for x in self.scopes[position][:ROTATED_ARITY]:
                changed = values[:]
                for value in islice(x.domain, ROTATED_VALUES):
                    changed[x.index] = value
                    if holds(constraints[position], changed):
                        violated = list(islice((p for p in around[x] if not holds(constraints[p], changed)), 2))
                        if len(violated) == 1 and violated[0] not in self.needed:
                            self.needed.add(violated[0])
                            waiting.append((violated[0], changed[:]))
                self.budget.check()

    def shrink(self) -> None:
        run = len(self.scopes)
        while doubtful := [p for p in self.members or () if p not in self.needed]:
            run = max(min(run, (len(doubtful) + 1) // 2), 1)
            dropped = set(doubtful[-run:])
            values = self.solution_of([p for p in self.members or () if p not in dropped])
            if values is None:
                run *= 2
                continue
            violated = [p for p in dropped if not self.evaluator.holds(self.instance.constraints[p], values)]
            if len(violated) == 1:
                self.rotate(violated[0], values)
            run //= 2


def find_core(instance: Instance, options: Options, budget: Budget) -> Core:
    """An objective plays no part."""
    if instance.weights is not None:
        raise UsageError("core is for instances that are not weighted", instance.path)
    extraction, start = _Extraction(instance._replace(objective=None), options, budget), Clock.now()
    core = Core(instance.path)
    try:
        if extraction.solution_of(range(len(instance.constraints))) is not None:
            core = core._replace(status=SATISFIABLE)
        extraction.shrink()
    except Stopped as stop:
        core = core._replace(stopped=str(stop))
    if extraction.members is not None:
        members = [
            Member(
                p,
                label_of(instance, p),
                instance.line_of(p),
                kind_of(instance.constraints[p]),
                statement_of(instance, p),
                tuple([x.name for x in extraction.scopes[p]]),
            )
            for p in sorted(extraction.members)
        ]
        core = core._replace(status=UNSATISFIABLE, core=tuple(members), minimal=not core.stopped)
    return core._replace(solves=extraction.solves, cpu=round(start.elapsed().cpu, 4))
