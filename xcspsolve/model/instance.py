"""A whole problem, as its file states it."""

from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple

from xcspsolve.model.constraints import Constraint
from xcspsolve.model.expression import Variable


class Instance(NamedTuple):
    """`lines` and `labels` say where each constraint comes from; either may be empty. `arrays` has the shapes."""

    variables: tuple[Variable, ...]
    constraints: tuple[Constraint, ...]
    format: str = "XCSP3"
    path: str = ""
    symbols: tuple[str, ...] = ()
    arrays: Mapping[str, Sequence[int]] = MappingProxyType({})
    lines: Sequence[int] = ()
    labels: Sequence[str | None] = ()

    def named(self, values: Sequence[int]) -> dict[str, int | str]:
        """An assignment by variable name, with symbols in place of their numbers."""
        return {x.name: self.symbols[value] if x.symbolic else value for x, value in zip(self.variables, values)}

    def line_of(self, constraint: int) -> int | None:
        return self.lines[constraint] if self.lines else None

    def __repr__(self) -> str:
        return f"<Instance {self.path!r}: {len(self.variables)} variables, {len(self.constraints)} constraints>"
