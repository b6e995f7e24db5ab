"""An integer linear program under construction. Every solution of the network is one of its solutions."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple, TypeAlias

from xcspsolve.engine.store import Store
from xcspsolve.flat.literal import EQ, GT
from xcspsolve.relaxation.forms import ONE, Form, combined, extent, minus, nonzero, summed

# What a column stands for, besides the truth of `x = v` or `x > v`: the value of x, or a 0 or 1 of the program's own.
VALUE, FREE = 4, 5
# The largest domain that may get a column for each value.
LISTED_VALUES = 1000
# A row whose terms can add up to more than this is dropped: the simplex could not tell its units apart.
LARGEST = 1 << 46

# A literal of the network, or a truth value.
Truth: TypeAlias = Sequence[int] | bool


class Column(NamedTuple):
    x: int
    op: int
    value: int
    low: int = 0
    high: int = 1


class Row(NamedTuple):
    """low ≤ Σ a·column ≤ high. None is no bound."""

    low: int | None
    terms: Form
    high: int | None


class Program:
    """Reads the domains at the root. A variable with two values has one column, which says which it takes."""

    def __init__(self, store: Store) -> None:
        self.store = store
        self.columns: list[Column] = []
        self.rows: list[Row] = []
        # Each is a `Family` of further inequalities.
        self.families: list[Any] = []
        self.size = 0
        self._numbers: dict[tuple[int, int, int], int] = {}
        self._values: dict[int, Form] = {}
        self._listings: dict[int, dict[int, Form]] = {}
        self._truths: dict[tuple[int, int, int], Form] = {}

    def free(self) -> Form:
        self.columns.append(Column(-1, FREE, 0))
        return {len(self.columns) - 1: 1}

    def column(self, *column: int) -> int:
        key = column[0], column[1], column[2]
        if key not in self._numbers:
            self._numbers[key] = len(self.columns)
            self.columns.append(Column(*column))
            self.size += 1
        return self._numbers[key]

    def value(self, x: int) -> Form:
        if x not in self._values:
            low, high = self.store.bounds(x)
            if self.store.size(x) > 2:
                self._values[x] = {self.column(x, VALUE, 0, low, high): 1}
            else:
                self._values[x] = {ONE: low, self.column(x, GT, low): high - low} if low < high else {ONE: low}
        return self._values[x]

    def weighted(self, terms: Iterable[tuple[int, int]]) -> Form:
        return combined([(a, self.value(x)) for a, x in terms])

    def is_listed(self, x: int) -> bool:
        return x in self._listings or self.store.size(x) <= 2

    def can_list(self, *xs: int) -> bool:
        return all(self.store.size(x) <= (LISTED_VALUES if self.store.is_enumerated(x) else 2) for x in xs)

    def listing(self, x: int) -> dict[int, Form]:
        """For each value of a variable that can be listed, whether it takes that."""
        if x not in self._listings:
            low, high = self.store.bounds(x)
            if self.store.size(x) > 2:
                self._listings[x] = {v: {self.column(x, EQ, v): 1} for v in self.store.domain(x)}
            elif low < high:
                self._listings[x] = {low: {ONE: 1, self.column(x, GT, low): -1}, high: {self.column(x, GT, low): 1}}
            else:
                self._listings[x] = {low: {ONE: 1}}
        return self._listings[x]

    def truth(self, literal: Truth, positive: bool = True) -> Form:
        if isinstance(literal, bool):
            return {ONE: int(literal == positive)}
        x, op, v = literal
        op ^= not positive
        if (form := self._truths.get((x, op, v))) is None:
            if op in (EQ, GT):
                form = self._equals(x, v) if op == EQ else self._exceeds(x, v)
            else:
                form = minus({ONE: 1}, self.truth((x, op ^ 1, v)))
            self._truths[x, op, v] = form
        return form

    def _exceeds(self, x: int, v: int) -> Form:
        low, high = self.store.bounds(x)
        if low <= v < high:
            return {self.column(x, GT, v if self.store.size(x) > 2 else low): 1}
        return {ONE: int(v < low)}

    def _equals(self, x: int, v: int) -> Form:
        low, high = self.store.bounds(x)
        if not low < v < high:
            return minus(self._exceeds(x, v - 1), self._exceeds(x, v))
        return self.listing(x).get(v, {}) if self.can_list(x) else {self.column(x, EQ, v): 1}

    def add(self, low: int | None, form: Form, high: int | None) -> None:
        shift = form.get(ONE, 0)
        terms = nonzero(form, ONE)
        self.rows.append(Row(None if low is None else low - shift, terms, None if high is None else high - shift))
        self.size += 1 + len(terms)

    def equate(self, first: Form, second: Form) -> None:
        self.add(0, minus(first, second), 0)

    def at_most(self, first: Form, second: Form) -> None:
        self.add(None, minus(first, second), 0)

    def implies(self, condition: Form, low: int | None, form: Form, high: int | None) -> None:
        """Where the condition, which is 0 or 1, is 1. Elsewhere the bounds give way as far as the form can go."""
        least, most = extent(form, self.columns)
        if low is not None and low > least:
            self.add(least, combined([(1, form), (least - low, condition)]), None)
        if high is not None and high < most:
            self.add(None, combined([(1, form), (most - high, condition)]), most)

    def link(self) -> None:
        """Ties the columns of each variable together. This comes last."""
        literals = [(j, column) for j, column in enumerate(self.columns) if column.op in (EQ, GT)]
        for j, (x, op, v, _, _) in literals:
            if self.store.size(x) <= 2 or (op == EQ and x in self._listings):
                continue
            if x in self._listings:
                self.equate({j: 1}, summed([form for w, form in self._listings[x].items() if w > v]))
            elif op == EQ:
                self.implies({j: 1}, v, self.value(x), v)
            else:
                self.implies({j: 1}, v + 1, self.value(x), None)
                self.implies({ONE: 1, j: -1}, None, self.value(x), v)
        for x, listing in self._listings.items():
            if len(listing) > 2:
                self.add(1, summed(listing.values()), 1)
            if len(listing) > 2 and x in self._values:
                self.equate(self._values[x], combined(listing.items()))
