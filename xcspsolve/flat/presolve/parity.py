"""Gaussian elimination on the parity constraints, which propagation sees only one at a time.

Two of them add up, modulo 2, to a third. The variables that no other kind of item has are eliminated in this way. What
is left of the rows then says, on the other variables alone, all that the system says of them. Those rows are added.

An equation can be a parity in disguise, as x + y + z = 2·w + 1 is. If such equations leave few variables free, each
other variable is stated as a parity of those few, so that deciding them decides all.
"""

from collections.abc import Iterator

from xcspsolve.flat.items import Item, Kind, Rule
from xcspsolve.flat.model import FlatModel

# Elimination is cubic. A larger system is left as it is.
MOST_ROWS = 1000
MOST_FREE = 24
# A larger domain is not searched for a value of each parity.
MOST_VALUES = 64


class _System:
    """A row is a bitset. Bit 0 says that it is odd, and the later columns have the higher bits."""

    def __init__(self, flat: FlatModel, columns: list[int]) -> None:
        self.flat, self.columns = flat, columns
        self.bits = {x: 2 << i for i, x in enumerate(columns)}
        self.by_highest_bit: dict[int, int] = {}

    def row(self, scope: list[int], odd: int) -> int:
        return sum([self.bits[x] for x in scope]) + odd

    def insert(self, row: int) -> int:
        """Returns what the earlier rows leave of it."""
        while row > 1 and row.bit_length() in self.by_highest_bit:
            row ^= self.by_highest_bit[row.bit_length()]
        if row > 1:
            self.by_highest_bit[row.bit_length()] = row
        self.flat.budget.check()
        return row

    def solved_rows(self) -> Iterator[int]:
        """Each has one variable that no other has. The rest of its variables are free."""
        solved: dict[int, int] = {}
        for highest, row in sorted(self.by_highest_bit.items()):
            for bit, earlier in solved.items():
                if row & bit:
                    row ^= earlier
            solved[1 << highest - 1] = row
            yield row

    def state(self, row: int) -> None:
        scope = [x for x in self.columns if row & self.bits[x]]
        self.flat.add(Kind.PARITY if scope else Kind.CLAUSE, scope, [row & 1] if scope else ())


def _combine_parities(flat: FlatModel) -> None:
    items = list(flat.select(Kind.PARITY))
    elsewhere = flat.variables_of(*[kind for kind in Kind if kind is not Kind.PARITY])
    columns = sorted({x for item in items for x in item.scope}, key=lambda x: (x not in elsewhere, x))
    system, kept = _System(flat, columns), 2 << len(elsewhere.intersection(columns))
    for item in items:
        stated = system.row(item.scope, item.numbers[0])
        if 0 < (row := system.insert(stated)) < kept and row != stated:
            system.state(row)


def _modulo_two(flat: FlatModel, equation: Item) -> tuple[list[int], int] | None:
    """The 0/1 variables whose parity it fixes, and that parity. None unless it has another term, which can vary."""
    (odd, *factors), store = equation.numbers, flat.store
    scope, has_slack = [], False
    for x, a in zip(equation.scope, factors):
        low, high = store.bounds(x)
        if a & 1 and (low, high) == (0, 1):
            scope.append(x)
        elif a & 1 and (store.size(x) > MOST_VALUES or any((value - low) & 1 for value in store.domain(x))):
            return None
        else:
            odd -= a * low
            has_slack |= low < high
    return (scope, odd & 1) if has_slack else None


def _solve_equations(flat: FlatModel) -> None:
    equations = [item for item in flat.select(Kind.EQUATION) if item.head is True]
    parities = list(filter(None, [_modulo_two(flat, equation) for equation in equations]))
    system = _System(flat, sorted({x for scope, _ in parities for x in scope}))
    if 1 in [system.insert(system.row(*parity)) for parity in parities]:
        system.state(1)
    elif len(system.columns) - len(system.by_highest_bit) <= min(MOST_FREE, len(system.by_highest_bit)):
        for row in system.solved_rows():
            system.state(row)


def run(flat: FlatModel) -> None:
    flat.rule = Rule.COMBINED
    if 2 <= flat.count(Kind.PARITY) <= MOST_ROWS:
        _combine_parities(flat)
    if 2 <= flat.count(Kind.EQUATION) <= MOST_ROWS and not flat.store.failed:
        _solve_equations(flat)
