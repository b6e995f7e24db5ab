"""Gaussian elimination on the parity constraints, which propagation sees only one at a time.

Two of them add up, modulo 2, to a third. The variables that no other kind of item has are eliminated in this way. What
is left of the rows then says, on the other variables alone, all that the system says of them. Those rows are added.
"""

from xcspsolve.flat.items import Kind, Rule
from xcspsolve.flat.model import FlatModel

# Elimination is cubic. A larger system is left as it is.
MOST_ROWS = 1000


def run(flat: FlatModel) -> None:
    if flat.count(Kind.PARITY) > MOST_ROWS:
        return
    items = list(flat.select(Kind.PARITY))
    elsewhere = flat.variables_of(*[kind for kind in Kind if kind is not Kind.PARITY])
    # A row is a bitset. Bit 0 says that it is odd, and the variables to eliminate have the highest bits.
    columns = sorted({x for item in items for x in item.scope}, key=lambda x: (x not in elsewhere, x))
    bits = {x: 2 << i for i, x in enumerate(columns)}
    kept = 2 << len(elsewhere.intersection(columns))
    by_highest_bit: dict[int, int] = {}
    flat.rule = Rule.COMBINED
    for item in items:
        row = stated = sum([bits[x] for x in item.scope]) + item.numbers[0]
        while row > 1 and row.bit_length() in by_highest_bit:
            row ^= by_highest_bit[row.bit_length()]
        by_highest_bit[row.bit_length()] = row
        if 0 < row < kept and row != stated:
            scope = [x for x in columns if row & bits[x]]
            flat.add(Kind.PARITY if scope else Kind.CLAUSE, scope, [row & 1] if scope else ())
        flat.budget.check()
