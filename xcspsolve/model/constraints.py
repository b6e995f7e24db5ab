"""One immutable record per kind of constraint. `evaluator.py` gives each its meaning."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, Final, NamedTuple, TypeAlias

from xcspsolve.model.costs import CostTable
from xcspsolve.model.domain import Domain
from xcspsolve.model.expression import Call, Term, Variable, add_terms, variables_of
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


HybridRow: TypeAlias = tuple[Condition | None, ...]


class HybridTable:
    """A cell is None for `*`, or a condition whose parameters are columns. Constraints share one by identity."""

    __slots__ = ("rows",)

    def __init__(self, rows: Iterable[HybridRow]) -> None:
        self.rows: Final = tuple(rows)

    def __len__(self) -> int:
        return len(self.rows)


class HybridExtension(NamedTuple):
    terms: Terms
    table: HybridTable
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


class Stretch(NamedTuple):
    """Each longest run of values[i] has one of widths[i]. `patterns` lists the values that may follow each other."""

    terms: Terms
    values: tuple[int, ...]
    widths: tuple[Domain, ...]
    patterns: tuple[tuple[int, ...], ...] | None = None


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


class Flow(NamedTuple):
    """One term per arc. Nodes count from 0, and each sends its balance more than it receives."""

    terms: Terms
    balance: Terms
    arcs: tuple[tuple[int, int], ...]
    weights: Terms = ()
    condition: Condition | None = None

    def sums(self) -> list[Sum]:
        terms: list[list[Term]] = [[] for _ in self.balance]
        signs: list[list[int]] = [[] for _ in self.balance]
        for term, arc in zip(self.terms, self.arcs):
            for node, sign in zip(arc, (1, -1)):
                terms[node].append(term)
                signs[node].append(sign)
        sums = [Sum(tuple(xs), tuple(a), Condition("eq", net)) for xs, a, net in zip(terms, signs, self.balance)]
        return [*sums, Sum(self.terms, self.weights, self.condition)] if self.condition else sums


class Circuit(NamedTuple):
    terms: Terms
    start: int = 0
    size: Term | None = None


class Clause(NamedTuple):
    positive: Terms
    negative: Terms


class Logical(NamedTuple):
    """A meta-constraint: `op` is and, or, not, xor, iff, ifThen or ifThenElse."""

    op: str
    parts: tuple["Constraint", ...]


class Reified(NamedTuple):
    """`how` is reifiedBy (control ⇔ constraint), hreifiedFrom (⇒) or hreifiedTo (⇐). The control is 0 or 1."""

    constraint: "Constraint"
    how: str
    control: Term


class CostFunction(NamedTuple):
    terms: Terms
    table: CostTable


class SoftAllDifferent(NamedTuple):
    """Charges `cost` for each term that would have to change (`var`), or for each equal pair (`dec`, `decbi`)."""

    terms: Terms
    metric: str
    cost: int


class SoftAmong(NamedTuple):
    """Charges `cost` for each unit by which the number of terms that take one of the `values` is outside low..high."""

    terms: Terms
    values: Domain
    low: int
    high: int
    cost: int


class Quota(NamedTuple):
    """How often a value should occur, and the cost of each occurrence too few, and of each too many."""

    value: int
    low: int
    high: int
    shortage: int
    excess: int


class SoftCardinality(NamedTuple):
    """Charges for each value's shortage and excess (`dec`, `wdec`), or for the greater of the two totals (`var`)."""

    terms: Terms
    metric: str
    quotas: tuple[Quota, ...]


class Relabelled(NamedTuple):
    """The constraint holds once each term's value is replaced by its label. A value with no label becomes 0."""

    constraint: "AllDifferent | Cardinality | Sum"
    labels: tuple[Mapping[int, int], ...]

    @property
    def terms(self) -> Terms:
        return self.constraint.terms


class CostRange(NamedTuple):
    """The costs of the functions, which are on the terms, add up to at least `low` and to less than `high`.

    A constraint among the functions must hold.
    """

    terms: Terms
    functions: tuple["Constraint", ...]
    low: int
    high: int


class Clique(NamedTuple):
    """At most `most` of the terms take one of their `values`."""

    terms: Terms
    values: tuple[Domain, ...]
    most: int

    def as_sum(self) -> Sum:
        members = [Call("in", x, Call("set", *values)) for x, values in zip(self.terms, self.values) if values.size]
        return Sum(tuple(members), (1,) * len(members), Condition("le", self.most))


class Custom(NamedTuple):
    """Written in Python. Its `meaning` has a method `holds`, and perhaps `propagate`: see `Instance.adding`."""

    terms: Terms
    meaning: Any


Constraint: TypeAlias = (
    Intension | Extension | Membership | Regular | AllDifferent | AllDifferentList | AllEqual | Ordered | Lex
    | Precedence | Sum | Count | NValues | Cardinality | Extremum | ExtremumArg | Element | ElementMatrix | Channel
    | ChannelValue | NoOverlap | Cumulative | BinPacking | Knapsack | Circuit | Instantiation | Clause | CostFunction
    | HybridExtension | Stretch | Flow | Logical | Reified | SoftAllDifferent | SoftAmong | SoftCardinality
    | Clique | Relabelled | CostRange | Custom
)  # fmt: skip
# These have a cost that depends on how far they are from holding.
SoftGlobal: TypeAlias = SoftAllDifferent | SoftAmong | SoftCardinality


class Objective(NamedTuple):
    """`kind` is sum, product, minimum, maximum or nValues, of the terms times their coefficients.

    nValues does not count the `excepted` values.
    """

    minimise: bool
    kind: str
    terms: Terms
    coefficients: Terms
    excepted: Domain = Domain()


_TAGS = {
    "HybridExtension": "extension",
    "Membership": "extension",
    "AllDifferentList": "allDifferent",
    "ElementMatrix": "element",
    "ChannelValue": "channel",
    "SoftAllDifferent": "salldiff",
    "SoftAmong": "samong",
    "SoftCardinality": "sgcc",
    "CostRange": "cfnconstraint",
}


def kind_of(constraint: Constraint) -> str:
    """The constraint's XCSP3 name."""
    if isinstance(constraint, Logical):
        return constraint.op
    if isinstance(constraint, Reified):
        return "reified " + kind_of(constraint.constraint)
    if isinstance(constraint, Relabelled):
        return kind_of(constraint.constraint)
    if isinstance(constraint, Extremum | ExtremumArg):
        return constraint.op + "Arg" * isinstance(constraint, ExtremumArg)
    if isinstance(constraint, Regular) and constraint.automaton.is_mdd:
        return "mdd"
    if isinstance(constraint, Custom):
        return type(constraint.meaning).__name__
    name = type(constraint).__name__
    return _TAGS.get(name) or name[0].lower() + name[1:]


def leaves_of(constraints: Iterable[Constraint]) -> Iterator[Constraint]:
    """The constraints, with each reified one and each meta-constraint replaced by those inside it."""
    for k in constraints:
        if isinstance(k, Logical | Reified):
            yield from leaves_of(k.parts if isinstance(k, Logical) else [k.constraint])
        else:
            yield k


def terms_of(record: tuple) -> Iterator[Variable | Call]:
    """The terms of a constraint or an objective that are not constants."""
    return iter(add_terms(record, []))


def scope_of(record: tuple) -> tuple[Variable, ...]:
    """The distinct variables of a constraint or an objective, in order of appearance."""
    if type(record) is Intension:
        return tuple({term: None for term in record.arguments if type(term) is Variable})
    return variables_of(terms_of(record))
