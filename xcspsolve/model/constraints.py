"""One immutable record per kind of constraint. `evaluator.py` gives each its meaning."""

from collections.abc import Iterable, Iterator
from typing import Final, NamedTuple, TypeAlias

from xcspsolve.model.costs import CostTable
from xcspsolve.model.domain import Domain
from xcspsolve.model.expression import Call, Term, Variable, variables_of
from xcspsolve.model.table import Table

Terms: TypeAlias = tuple[Term, ...]
Rows: TypeAlias = tuple[Terms, ...]
Transition: TypeAlias = tuple[str, int, str]


class Condition(NamedTuple):
    """`op` is lt, le, ge, gt, eq or ne with a term, or in or notin with a set."""

    op: str
    operand: Term | Domain


class Intension(NamedTuple):
    """The predicate's leaves are constants and parameters; the arguments are constants and variables."""

    predicate: Term
    arguments: Terms


class Extension(NamedTuple):
    terms: Terms
    table: Table
    supports: bool


class Membership(NamedTuple):
    """A unary extension constraint."""

    term: Term
    condition: Condition


class AllDifferent(NamedTuple):
    terms: Terms
    excepted: Domain = Domain()


class Sum(NamedTuple):
    terms: Terms
    coefficients: Terms
    condition: Condition


class Element(NamedTuple):
    """With no index, some term must meet the condition. `rank` is any, first or last."""

    terms: Terms
    position: Term | None
    condition: Condition
    start: int = 0
    rank: str = "any"


class Cumulative(NamedTuple):
    origins: Terms
    lengths: Terms
    heights: Terms
    condition: Condition
    ends: Terms = ()


class Instantiation(NamedTuple):
    terms: Terms
    values: Terms


class Automaton:
    """Transitions (state, value, state), perhaps nondeterministic. Constraints share one by identity."""

    __slots__ = ("transitions", "start", "finals", "is_mdd")

    def __init__(
        self, transitions: Iterable[Transition], start: str, finals: Iterable[str], is_mdd: bool = False
    ) -> None:
        self.transitions: Final = tuple(transitions)
        self.start: Final = start
        self.finals: Final = frozenset(finals)
        self.is_mdd: Final = is_mdd


class Regular(NamedTuple):
    """Also mdd, as the automaton from the root to the terminal node."""

    terms: Terms
    automaton: Automaton


class AllDifferentList(NamedTuple):
    lists: Rows
    excepted: tuple[tuple[int, ...], ...] = ()


class AllEqual(NamedTuple):
    terms: Terms
    excepted: Domain = Domain()


class Ordered(NamedTuple):
    """terms[i] + lengths[i] op terms[i + 1]."""

    terms: Terms
    lengths: Terms
    op: str


class Lex(NamedTuple):
    lists: Rows
    op: str


class Precedence(NamedTuple):
    terms: Terms
    values: tuple[int, ...]
    covered: bool = False


class Count(NamedTuple):
    terms: Terms
    values: Terms
    condition: Condition


class NValues(NamedTuple):
    terms: Terms
    condition: Condition
    excepted: Domain = Domain()


class Cardinality(NamedTuple):
    terms: Terms
    values: Terms
    occurs: tuple[Condition, ...]
    closed: bool = False


class Extremum(NamedTuple):
    """`op` is minimum or maximum."""

    op: str
    terms: Terms
    condition: Condition


class ExtremumArg(NamedTuple):
    """The condition is on the position of the extremum."""

    op: str
    terms: Terms
    condition: Condition
    start: int = 0
    rank: str = "any"


class ElementMatrix(NamedTuple):
    rows: Rows
    row: Term
    column: Term
    condition: Condition
    start_row: int = 0
    start_column: int = 0


class Channel(NamedTuple):
    """first[i] = j implies second[j] = i, each list counting from its start. The two may be the same."""

    first: Terms
    second: Terms
    first_start: int = 0
    second_start: int = 0


class ChannelValue(NamedTuple):
    terms: Terms
    value: Term
    start: int = 0


class NoOverlap(NamedTuple):
    """One row per box, one column per dimension."""

    origins: Rows
    lengths: Rows
    zero_ignored: bool = True


class BinPacking(NamedTuple):
    """One condition that each used bin meets, or a tuple with one for each bin from `start` on."""

    items: Terms
    sizes: tuple[int, ...]
    conditions: Condition | tuple[Condition, ...]
    start: int = 0


class Knapsack(NamedTuple):
    weights: Sum
    profits: Sum


class Circuit(NamedTuple):
    terms: Terms
    start: int = 0
    size: Term | None = None


class Clause(NamedTuple):
    positive: Terms
    negative: Terms


class CostFunction(NamedTuple):
    terms: Terms
    table: CostTable


Constraint: TypeAlias = (
    Intension | Extension | Membership | Regular | AllDifferent | AllDifferentList | AllEqual | Ordered | Lex
    | Precedence | Sum | Count | NValues | Cardinality | Extremum | ExtremumArg | Element | ElementMatrix | Channel
    | ChannelValue | NoOverlap | Cumulative | BinPacking | Knapsack | Circuit | Instantiation | Clause | CostFunction
)  # fmt: skip


class Objective(NamedTuple):
    """`kind` is sum, product, minimum, maximum or nValues, of the terms times their coefficients."""

    minimise: bool
    kind: str
    terms: Terms
    coefficients: Terms


_TAGS = {
    "Membership": "extension",
    "AllDifferentList": "allDifferent",
    "ElementMatrix": "element",
    "ChannelValue": "channel",
}


def kind_of(constraint: Constraint) -> str:
    """The constraint's XCSP3 name."""
    if isinstance(constraint, Extremum | ExtremumArg):
        return constraint.op + "Arg" * isinstance(constraint, ExtremumArg)
    if isinstance(constraint, Regular) and constraint.automaton.is_mdd:
        return "mdd"
    name = type(constraint).__name__
    return _TAGS.get(name) or name[0].lower() + name[1:]


def terms_of(record: tuple) -> Iterator[Variable | Call]:
    """The terms of a constraint or an objective that are not constants."""
    for field in record:
        if isinstance(field, tuple):
            yield from terms_of(field)
        elif isinstance(field, Variable | Call):
            yield field


def scope_of(record: tuple) -> tuple[Variable, ...]:
    """The distinct variables of a constraint or an objective, in order of appearance."""
    if type(record) is Intension:
        return tuple({term: None for term in record.arguments if type(term) is Variable})
    return variables_of(terms_of(record))
