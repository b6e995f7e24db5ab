"""The names of the values of a .cfn file. Its `alldiff` and `gcc` compare values by name, and not by position."""

import re
from collections.abc import Mapping, Sequence

from xcspsolve import limits
from xcspsolve.model.expression import Variable

_NUMBERED = re.compile(r"v(0|-?[1-9][0-9]{0,17})")


def number_in(name: str) -> int | None:
    """3 for `v3`, which is toulbar2's name for the value 3 wherever it was given no other."""
    match = _NUMBERED.fullmatch(name)
    return int(match[1]) if match else None


class ValueLabels:
    """Numbers the values of a scope, so that two have the same label exactly when they have the same name."""

    def __init__(self, scope: Sequence[Variable], declared: Mapping[int, Mapping[str, int]]) -> None:
        self.names: list[Sequence[str]] = []
        self.by_name: dict[str, int] = {}
        # For each variable, the label of each position. None where every position is its own label.
        self.labels: tuple[dict[int, int], ...] | None = None
        if not any(x.index in declared for x in scope):
            return
        values = sum([x.domain.size for x in scope])
        limits.require(values, limits.WEIGHTED_VALUES, "the number of values in a weighted instance")
        self.names = [list(declared.get(x.index) or [f"v{a}" for a in x.domain]) for x in scope]
        longest = max(self.names, key=len)
        if all(names == longest[: len(names)] for names in self.names):
            self.by_name = {name: a for a, name in enumerate(longest)}
            return
        union = list(dict.fromkeys([name for names in self.names for name in names]))
        # Numbered names go in order, so that in a range of integers each label is its position plus a constant.
        union.sort(key=lambda name: number_in(name) or 0)
        self.by_name = {name: label for label, name in enumerate(union)}
        self.labels = tuple([{a: self.by_name[name] for a, name in enumerate(names)} for names in self.names])

    def of_name(self, name: str) -> int | None:
        return self.by_name.get(name) if self.names else number_in(name)

    def of_position(self, position: int) -> int:
        """How toulbar2 reads a number: as a position in the first domain that is long enough."""
        return self._first(position, [0] * len(self.names))

    def of_value(self, value: int) -> int:
        """How toulbar2 writes one: 3 is the value named v3, if the variable is on a range of integers."""
        return self._first(value, [_least_value(names) for names in self.names])

    def _first(self, number: int, starts: Sequence[int]) -> int:
        for names, start in zip(self.names, starts):
            if 0 <= number - start < len(names):
                return self.by_name[names[number - start]]
        # No variable has it, so it gets a label that none has.
        return number if number < 0 or not self.names else number + len(self.by_name)


def _least_value(names: Sequence[str]) -> int:
    first = number_in(names[0]) if names else None
    if first is None or any(name != f"v{value}" for value, name in enumerate(names, first)):
        return 0
    return first
