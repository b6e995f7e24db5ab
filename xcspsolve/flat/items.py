"""The kinds of item that a flat model has, and the rules that make them."""

from collections.abc import Callable
from enum import IntEnum, auto
from typing import Any, NamedTuple

from xcspsolve.flat.literal import Literal
from xcspsolve.model.expression import Parameter, Term
from xcspsolve.model.table import Table

# The source of an item that comes from no constraint of the file.
OBJECTIVE, DECLARATION, NO_SOURCE = -1, -2, -3


class Kind(IntEnum):
    """Each comment gives an item's scope, then after semicolons its numbers and its data, and then what it says."""

    # xs; an op and a value for each x. Some literal holds. With no head and under two literals, it narrows a domain.
    CLAUSE = auto()
    # xs, increasing; k, then a coefficient for each x. Σ a·x ≤ k.
    INEQUALITY = auto()
    # Likewise, Σ a·x = k.
    EQUATION = auto()
    # xs, which are 0 or 1; odd. The number that are 1 is odd, or even.
    PARITY = auto()
    # x; ; a Domain. x is in the set.
    MEMBER = auto()
    # x; ; a Bitmap of the values that it allows.
    UNARY = auto()
    # x, y; ; a Bitmap of the pairs that it allows.
    BINARY = auto()
    # xs; ; an Enforcement. The tuple is in the relation.
    TABLE = auto()
    # x, p; other. The enumerated p equals x if it has that value, and is `other` if not.
    PROXY = auto()
    # xs, index, result; start. xs[index - start] = result.
    ELEMENT = auto()
    # xs, z. z is the greatest of the xs.
    MAXIMUM = auto()
    MINIMUM = auto()
    # x, y, z. z = x·y.
    PRODUCT = auto()
    # x, y, z. z = x^y.
    POWER = auto()
    # x, z. z = |x|.
    ABSOLUTE = auto()
    # xs; ; a Domain of excepted values.
    ALL_DIFFERENT = auto()
    # xs, total; values. So many of the xs take one of the values.
    AMONG = auto()
    # xs, a total for each value; values. So many of the xs take each value.
    OCCURRENCES = auto()
    # xs, total; ; a Domain of excepted values. The xs take so many other values.
    N_VALUES = auto()
    # xs, ys; strict. xs comes before ys in lexicographic order.
    LEX = auto()
    # xs, ys. They differ somewhere.
    DISTINCT_VECTORS = auto()
    # xs; values. Each value is used only after the one before it.
    PRECEDENCE = auto()
    # xs, ys; the number of xs, the first index of the xs, that of the ys. xs[i] = j implies ys[j] = i.
    INVERSE = auto()
    # xs; start. The nodes that are not their own successor form one cycle.
    CIRCUIT = auto()
    # xs; ; a Diagram. The values are the labels of a path from its first node to a final one.
    PATHS = auto()
    # items, loads; start, then a size for each item. loads[j] is the size of the items at start + j.
    BIN_PACKING = auto()
    # x, y, order; after_x, after_y. x + after_x ≤ y if the order is 0, and y + after_y ≤ x if it is 1.
    DISJUNCTION = auto()
    # origins, lengths. The tasks run one at a time. Other items always imply it.
    MACHINE = auto()
    # origins, lengths, both box by box; dimensions, zero_ignored. No two boxes overlap.
    BOXES = auto()
    # origins, lengths, heights, limit. The tasks that run at any time are no higher than the limit.
    CUMULATIVE = auto()
    # xs; ; a function that says whether it may hold within given bounds. For arithmetic that passes 64 bits.
    PREDICATE = auto()
    # xs; ; the meaning of a constraint that is written in Python.
    CUSTOM = auto()
    # xs; ; a Propagator that was made on the model's own store, and so can serve only one network.
    PROPAGATOR = auto()
    # xs, z; ; a Definition. z is its value. It has no propagator: implied items of its source enforce it.
    FUNCTION = auto()
    # xs. It says nothing. The items that follow from its source are, for the heuristics, one constraint on the xs.
    SCOPE = auto()


# Those that rows of a linear program say exactly.
LINEAR_KINDS = frozenset((Kind.INEQUALITY, Kind.EQUATION, Kind.AMONG, Kind.OCCURRENCES, Kind.BIN_PACKING))


class Rule(IntEnum):
    """Why an item is there."""

    # It says what its source says, or a part of that.
    STATED = auto()
    # It makes an auxiliary variable a function of others.
    DEFINITION = auto()
    # Other items of its source imply it, and it filters more than they do.
    IMPLIED = auto()
    # It is the conjunction of the items that it replaces, and of what it was itself.
    MERGED = auto()
    # It holds because each pair of its variables is kept apart by some item.
    CLIQUE = auto()
    # It is a bound that propagating other items gives.
    PROPAGATED = auto()
    # It is a sum of other items.
    COMBINED = auto()
    # It rules out solutions, but leaves one of each set of symmetric ones.
    SYMMETRY = auto()
    # It rules out solutions, but for each of them leaves one that is no worse.
    DOMINANCE = auto()


class Item(NamedTuple):
    """A copy of one item, for Python to read. The `head` is true exactly when what the item says holds.

    Only a clause, an inequality, an equation and a member can have another head than True.
    `source` is the position of a constraint in the instance. An item that is `replaced_by` another gets no propagator.
    """

    kind: Kind
    scope: list[int]
    numbers: list[int]
    data: Any
    head: Literal | bool
    source: int
    rule: Rule
    replaced_by: int | None


def inequalities_of(item: Item) -> list[tuple[int, list[int]]]:
    """What an inequality or an equation says in every solution, as k and the coefficients of each Σ a·x ≤ k."""
    k, *factors = item.numbers
    opposites = [-a for a in factors]
    if item.kind is Kind.EQUATION:
        return [(k, factors), (-k, opposites)] if item.head is True else []
    return [(k, factors)] if item.head is True else [(-k - 1, opposites)] if item.head is False else []


class Enforcement(NamedTuple):
    """A relation in the form that its propagator takes, after the store and the scope."""

    propagator: Callable
    relation: Any
    # The same relation as a bitmap, if rewriting made one.
    bitmap: Any = None


class Diagram(NamedTuple):
    """A layer for each variable, which lists its arcs as source, value, target. Node 0 is the first."""

    layers: list[list[int]]
    nodes: int
    finals: list[int]


class Definition(NamedTuple):
    """Two expressions whose parameters are places in a scope: a value, and a condition that must hold.

    A table stands for 1 if it lists the tuple, and for 0 if not. Where the value is undefined, some other item fails.
    """

    value: Term | Table
    condition: Term = 1


class Predicate(NamedTuple):
    """The statement of a relation that an expression gives. An argument is a constant, or a place in the scope."""

    template: Term
    arguments: tuple[int | Parameter, ...]

    def transposed(self) -> "Predicate":
        return self._replace(arguments=tuple([a if isinstance(a, int) else Parameter(1 - a.index) for a in self[1]]))


class Listing(NamedTuple):
    """The statement of a relation that a table gives. `positions` has each column's place in the scope."""

    table: Table
    supports: bool
    positions: tuple[int, ...]

    def transposed(self) -> "Listing":
        return self._replace(positions=tuple([1 - position for position in self.positions]))
