"""Families of inequalities that are too many to list, and the search for those that a point violates.

Each inequality holds in every solution, whatever has been decided. So one may be found at any node of the search, and
it stays for the whole of it.
"""

from collections.abc import Iterator, Sequence
from math import hypot
from typing import Any, Protocol, TypeAlias

from xcspsolve.relaxation.forms import ONE, Form, combined, extent, value_at
from xcspsolve.relaxation.program import LARGEST

# Σ a·forms[k] ≤ limit, as the coefficients by k and the limit.
Inequality: TypeAlias = tuple[dict[int, int], int]

# One search adds this many cuts at most, each this far from the point at least.
CUTS, DEPTH = 50, 5e-3
# All of them together have no more entries than this.
ENTRIES = 300_000
# In the tree, a search that finds nothing is followed by a wait, which doubles up to this many nodes.
LONGEST_WAIT = 256
WORK_PER_TERM = 15


class Family(Protocol):
    """It speaks of `forms`, which are restated when the program is reduced. `work` is what its last search took."""

    forms: list[Form]
    work: int

    def violated(self, values: list[float]) -> Iterator[Inequality]:
        """By these values of the forms. The floats only choose among inequalities that hold."""


class Families:
    def __init__(self, families: Sequence[Family], columns: Sequence[Any], budget: Any) -> None:
        self._families, self._columns, self._budget = families, columns, budget
        self._room, self._wait, self._waiting = ENTRIES, 0, 0

    def are_due(self) -> bool:
        """Asked once at each node."""
        self._waiting -= 1
        return self._waiting < 0 and bool(self._families) and self._room > 0

    def add_cuts(self, rows: Any, point: list[float]) -> int:
        """Adds the deepest to the `rows`, and returns how many."""
        point, cuts = [*point, 1.0], []
        if self._room > 0:
            for family in self._families:
                values = [value_at(form, point) for form in family.forms]
                terms = len(values)
                for factors, limit in family.violated(values):
                    form = combined([(a, family.forms[k]) for k, a in factors.items()])
                    limit -= form.pop(ONE, 0)
                    form = {j: a for j, a in form.items() if a}
                    terms += 3 * len(factors)
                    row = extent(form, self._columns)[0], form, limit
                    if form and rows.norm(row) < LARGEST:
                        cuts.append(((value_at(form, point) - limit) / hypot(*form.values()), row))
                self._budget.charge(WORK_PER_TERM * terms + family.work)
        chosen = [row for depth, row in sorted(cuts, key=lambda cut: -cut[0])[:CUTS] if depth > DEPTH]
        rows.add_active(chosen)
        self._room -= sum([len(form) for _, form, _ in chosen])
        self._waiting = self._wait = self._wait // 4 if chosen else min(2 * self._wait + 1, LONGEST_WAIT)
        return len(chosen)
