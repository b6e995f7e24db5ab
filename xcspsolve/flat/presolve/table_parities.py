"""Finds the parities that small tables imply, and solves them together by Gaussian elimination.

A short xor is enforced as a table, and so is a rule such as "this cell flips exactly when one of these moves is made".
Each says that an odd or an even number of some literals x = v hold. Search needs exponentially many failures to see
that such statements contradict each other (Urquhart, 1987), where elimination only adds them up.

For each literal, take the bitset of the tuples in which it holds. Literals whose bitsets add up, modulo 2, to no tuple
or to every tuple have a fixed parity. A variable's least value needs no literal, since it is taken when no other is.
"""

from xcspsolve.engine.propagators.compact_table import Supports
from xcspsolve.engine.rows import BitmapRows
from xcspsolve.flat.items import Item, Kind, Rule
from xcspsolve.flat.literal import EQ, Literal
from xcspsolve.flat.model import FlatModel
from xcspsolve.flat.presolve.parity import Parity, solve

# A model with more tables is left as it is, and so is a table with more tuples or a larger domain.
MOST_TABLES = 2000
MOST_TUPLES = 512
MOST_VALUES = 128
# Elimination is cubic, and a row has a bit for each literal of the whole system.
MOST_PARITIES = 2000
MOST_LITERALS = 10_000


def _tuples_by_value(flat: FlatModel, table: Item) -> list[dict[int, int]]:
    """For each position and value left, the tuples that allow it, as bits. Empty if the tuples are not at hand."""
    relation, bitmap = table.data.relation, table.data.bitmap
    if bitmap is not None and bitmap.count() <= MOST_TUPLES:
        relation = Supports(BitmapRows(bitmap))
    return (
        relation.by_value(flat.store, table.scope)
        if type(relation) is Supports and len(relation) <= MOST_TUPLES
        else []
    )


def _parities_of(positions: list[dict[int, int]]) -> list[Parity]:
    """A basis of those that the tuples meet. A literal names a position in place of its variable."""
    valid = -1
    for by_value in positions:
        seen = 0
        for tuples in by_value.values():
            # A tuple with a star stands for several, whose parities differ.
            if seen & tuples:
                return []
            seen |= tuples
        valid &= seen
    literals = [Literal(i, EQ, v) for i, by_value in enumerate(positions) for v in sorted(by_value)[1:]]
    # By its highest tuple: a sum of bitsets, and as bits its terms. Term 0 is the set of all valid tuples.
    sums: dict[int, tuple[int, int]] = {valid.bit_length(): (valid, 1)}
    parities = []
    for k, literal in enumerate(literals):
        tuples, terms = positions[literal.x][literal.value] & valid, 2 << k
        while tuples and (earlier := sums.get(tuples.bit_length())):
            tuples, terms = tuples ^ earlier[0], terms ^ earlier[1]
        if tuples:
            sums[tuples.bit_length()] = tuples, terms
        else:
            parities.append(Parity([each for j, each in enumerate(literals) if terms >> j + 1 & 1], terms & 1))
    return parities


def run(flat: FlatModel) -> None:
    store = flat.store
    if flat.count(Kind.TABLE) > MOST_TABLES or store.failed:
        return
    known: dict[tuple, list[Parity]] = {}
    parities = []
    for table in flat.select(Kind.TABLE):
        *_, second, largest = sorted(map(store.size, table.scope))
        # On several larger domains, most parities would be accidents of a table's having few tuples.
        if table.replaced_by is not None or second > 2 or largest > MOST_VALUES:
            continue
        key = id(table.data), *[store.domain(x) for x in table.scope]
        if key not in known:
            known[key] = _parities_of(_tuples_by_value(flat, table))
            flat.budget.check()
        for literals, odd in known[key]:
            parities.append(Parity([Literal(table.scope[i], EQ, v) for i, _, v in literals], odd))
        if len(parities) > MOST_PARITIES:
            return
    if len(parities) > 1 and len({literal for parity in parities for literal in parity.literals}) <= MOST_LITERALS:
        flat.rule = Rule.COMBINED
        solve(flat, parities)
