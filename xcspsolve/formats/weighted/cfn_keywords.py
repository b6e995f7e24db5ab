"""The parameters of the keyword functions of .cfn."""

from collections.abc import Callable, Sequence

from xcspsolve.errors import InputError, UnsupportedError, excerpt
from xcspsolve.formats.weighted import keyword_functions as functions
from xcspsolve.formats.weighted.cfn_names import ValueLabels
from xcspsolve.formats.weighted.cfn_terms import INTEGER, Terms
from xcspsolve.formats.weighted.comparisons import COMPARISONS, Compared, compared
from xcspsolve.formats.weighted.keyword_functions import Scope
from xcspsolve.model.constraints import AllDifferent, Cardinality, Constraint, CostFunction, Relabelled
from xcspsolve.model.costs import CostTable
from xcspsolve.model.instance import Instance

KEYWORDS = (
    *"alldiff gcc salldiff sgcc samong samongdp knapsack knapsackv clique cfnconstraint".split(),
    *COMPARISONS,
)


class KeywordReader:
    """Reads what stands between the brackets of one function's `params`. `inner_network` reads a nested problem."""

    def __init__(self, terms: Terms, name: str | None, scope: Scope, inner_network: Callable[[], Instance]) -> None:
        self.terms, self.tokens, self.scope, self.inner_network = terms, terms.tokens, scope, inner_network
        # toulbar2 names each function that it writes after the positions of its variables.
        self.dumped = name == "_".join(["F", *[str(x.index) for x in scope]])

    def read(self, keyword: str) -> Sequence[Constraint | Compared]:
        terms, scope = self.terms, self.scope
        match keyword:
            case "alldiff" | "gcc":
                return self.by_name(keyword)
            case "salldiff":
                return [functions.salldiff(scope, terms.field("metric"), self.penalty())]
            case "sgcc":
                metric, cost = terms.field("metric"), self.penalty()
                weights = [terms.penalty] * 2 if metric == "wdec" else []
                return [functions.sgcc(scope, metric, cost, self.rows("bounds", *[terms.integer] * 3, *weights))]
            case "samong" | "samongdp":
                metric, cost, low, high = (
                    terms.field("metric"),
                    self.penalty(),
                    self.integer("min"),
                    self.integer("max"),
                )
                return [functions.samong(scope, metric, cost, low, high, self.flat("values", terms.integer))]
            case "knapsack":
                return [functions.knapsack(scope, self.integer("capacity"), self.flat("weights", terms.integer))]
            case "knapsackv":
                capacity, rows = (
                    self.integer("capacity"),
                    self.rows("weightedvalues", terms.variable, str, terms.integer),
                )
                weighted = [(x, int(v) if INTEGER.fullmatch(v) else terms.value_of(x)(v), w) for x, v, w in rows]
                return [functions.knapsackv(scope, capacity, weighted)]
            case "clique":
                return [self.clique()]
            case "cfnconstraint":
                return [self.cost_range()]
        if terms.maximise or terms.decimals:
            raise UnsupportedError(f"the keyword function {keyword} is not supported with gains or decimals")
        return [compared(scope, keyword, self.integer("cst"), self.integer("delta"))]

    def integer(self, tag: str) -> int:
        return self.terms.integer(self.terms.field(tag))

    def penalty(self) -> int:
        return self.terms.penalty(self.terms.field("cost"))

    def flat(self, tag: str, read: Callable) -> Sequence:
        self.tokens.skip(tag)
        return self.terms.listed(f"the {tag}", read)

    def rows(self, tag: str, *columns: Callable) -> Sequence:
        """A list of lists, each with a word for each column."""
        self.tokens.skip(tag)
        self.tokens.open(f"the {tag}")
        rows = []
        while not self.tokens.closes():
            rows.append(self.terms.listed(f"a member of the {tag}", *columns))
            if len(rows[-1]) != len(columns):
                raise InputError(f"each member of the {tag} has {len(columns)} words, and this one has {len(rows[-1])}")
        return rows

    def clique(self) -> Constraint:
        most = self.integer("rhs")
        self.tokens.skip("values")
        self.tokens.open("the values")
        values = [self.terms.listed("a list of values", self.terms.value_of(x)) for x in self.scope]
        self.tokens.close("the values")
        return functions.clique(self.scope, most, values)

    def cost_range(self) -> Constraint:
        self.tokens.skip("cfn")
        inner = self.inner_network()
        assert inner.weights is not None
        units = Terms(self.tokens, self.terms.poll, self.terms.doubts)
        units.decimals = inner.weights.decimals
        low, high = units.cost(self.terms.field("lb")), units.cost(self.terms.field("ub"))
        # These two are hints to toulbar2's propagation.
        self.integer("duplicatehard")
        self.integer("strongduality")
        return functions.cost_range(self.scope, inner, low, high)

    def by_name(self, keyword: str) -> Sequence[Constraint]:
        terms, names = self.terms, ValueLabels(self.scope, self.terms.value_names)

        def label(word: str) -> int:
            if not INTEGER.fullmatch(word):
                if (found := names.of_name(word)) is None:
                    raise InputError(f"no variable of this {keyword} has the value {excerpt(word)}")
                return found
            as_position = names.of_position(int(word))
            if not self.dumped or (as_value := names.of_value(int(word))) == as_position:
                return as_position
            written = f"{word} in this {keyword} is read as the value v{word}, which pytoulbar2 writes so"
            terms.doubt("values", f"{written}; toulbar2 itself would read it back as a position")
            return as_value

        hard: AllDifferent | Cardinality
        if keyword == "gcc":
            hard = functions.gcc(self.scope, self.rows("bounds", label, terms.integer, terms.integer))
        else:
            hard = functions.alldiff(self.scope, self.flat("exceptedvalues", label))
        deltas: Sequence = ()
        if self.tokens.skip("deltaCosts") or self.tokens.peek() == "deltacosts" or self.tokens.opens():
            # toulbar2 writes these in its own units, which are those of the last decimal.
            deltas = self.rows("deltacosts", label, terms.integer if self.dumped else terms.penalty)
        functions.require_plain_deltas(hard, deltas)
        if names.labels is None:
            return [hard, functions.unused_values(self.scope, deltas)] if deltas else [hard]
        return [Relabelled(hard, names.labels), *self.unused_labels(names.labels, dict(deltas))]

    def unused_labels(self, labels: Sequence[dict[int, int]], deltas: dict[int, int]) -> Sequence[CostFunction]:
        """Charges for every value, and pays back for each that is taken, which is once at most."""
        if not deltas:
            return []
        sign = -1 if self.terms.maximise else 1
        tables = [CostFunction((), CostTable.of(0, [], sign * sum(deltas.values())))]
        for x, own in zip(self.scope, labels):
            rows = [((a,), -sign * deltas[label]) for a, label in own.items() if label in deltas]
            tables.append(CostFunction((x,), CostTable.of(1, rows, 0)))
        return tables
