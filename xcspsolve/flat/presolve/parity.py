"""Gaussian elimination on the parity constraints, which propagation sees only one at a time.

Two of them add up, modulo 2, to a third. The variables that no other kind of item has are eliminated in this way. What
is left of the rows then says, on the other variables alone, all that the system says of them. Those rows are added.

An equation can be a parity in disguise, as x + y + z = 2·w + 1 is. If such equations leave few variables free, each
other variable is stated as a parity of those few, so that deciding them decides all.
"""

from collections.abc import Iterator
from typing import NamedTuple

from xcspsolve.flat.items import Item, Kind, Rule
from xcspsolve.flat.literal import EQ, Literal
from xcspsolve.flat.model import FlatModel

# Elimination is cubic. A larger system is left as it is.
MOST_ROWS = 1000
MOST_FREE = 24
# A larger domain is not searched for a value of each parity.
MOST_VALUES = 64


class Parity(NamedTuple):
    """An odd or an even number of the literals hold. They are distinct, and each says that a variable has a value."""

    literals: list[Literal]
    odd: int


def _of_bits(scope: list[int], odd: int) -> Parity:
    return Parity([Literal(x, EQ, 1) for x in scope], odd)


class _System:
    """A row is a bitset. Bit 0 says that it is odd, and the later columns have the higher bits."""

    def __init__(self, flat: FlatModel, columns: list[Literal]) -> None:
        self.flat, self.columns = flat, columns
        self.bits = {literal: 2 << i for i, literal in enumerate(columns)}
        self.by_highest_bit: dict[int, int] = {}

    def row(self, parity: Parity) -> int:
        return sum([self.bits[literal] for literal in parity.literals]) + parity.odd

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
        """Adds it to the model. Each of its literals must say that a 0/1 variable is 1."""
        scope = [literal.x for literal, bit in self.bits.items() if row & bit]
        self.flat.add(Kind.PARITY if scope else Kind.CLAUSE, scope, [row & 1] if scope else ())


def _combine_parities(flat: FlatModel) -> None:
    items = list(flat.select(Kind.PARITY))
    elsewhere = flat.variables_of(*[kind for kind in Kind if kind is not Kind.PARITY])
    columns = sorted({x for item in items for x in item.scope}, key=lambda x: (x not in elsewhere, x))
    system, kept = _System(flat, _of_bits(columns, 0).literals), 2 << len(elsewhere.intersection(columns))
    for item in items:
        stated = system.row(_of_bits(item.scope, item.numbers[0]))
        if 0 < (row := system.insert(stated)) < kept and row != stated:
            system.state(row)


def _modulo_two(flat: FlatModel, equation: Item) -> Parity | None:
    """The parity that it fixes of its 0/1 variables. None unless it has another term, which can vary."""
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
    return _of_bits(scope, odd & 1) if has_slack else None


def solve(flat: FlatModel, parities: list[Parity]) -> None:
    """Fails if they contradict each other. If they leave few 0/1 variables free, ties each other one to those."""
    system = _System(flat, sorted({literal for parity in parities for literal in parity.literals}))
    if 1 in [system.insert(system.row(parity)) for parity in parities]:
        system.state(1)
        return
    rank = len(system.by_highest_bit)
    are_bits = all(flat.store.bounds(literal.x) == (0, 1) for literal in system.columns)
    if are_bits and len(system.columns) - rank <= min(MOST_FREE, rank):
        for row in system.solved_rows():
            system.state(row)


def _solve_equations(flat: FlatModel) -> None:
    equations = [item for item in flat.select(Kind.EQUATION) if item.head is True]
    solve(flat, list(filter(None, [_modulo_two(flat, equation) for equation in equations])))


def run(flat: FlatModel) -> None:
    flat.rule = Rule.COMBINED
    if 2 <= flat.count(Kind.PARITY) <= MOST_ROWS:
        _combine_parities(flat)
    if 2 <= flat.count(Kind.EQUATION) <= MOST_ROWS and not flat.store.failed:
        _solve_equations(flat)
