"""The XCSP3 element of each kind of constraint."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from html import escape
from typing import Any

from xcspsolve.model import constraints as c
from xcspsolve.model.domain import Domain
from xcspsolve.model.expression import Call, Parameter, Term, Variable, substitute
from xcspsolve.model.instance import Instance

_SIGNS = {"eq": "", "in": "", "notin": "∁", "ne": "≠", "le": "≤", "ge": "≥", "lt": "﹤", "gt": "﹥"}


def _symbolic(terms: Iterable[object]) -> Term:
    """The first symbolic variable, beside which integers stand for symbols; else 0."""
    return next((term for term in terms if type(term) is Variable and term.symbolic), 0)


def _spellings(instance: Instance) -> list[str]:
    """A symbol that is in no domain changes if it could be taken for a variable."""
    symbols = list(instance.symbols)
    declared = {value for domain in {x.domain for x in instance.variables if x.symbolic} for value in domain}
    taken = {*instance.arrays, *(x.name for x in instance.variables)} if symbols else set()
    for value, symbol in enumerate(symbols):
        if value not in declared and symbol in taken:
            while symbol in taken or symbol in symbols:
                symbol += "_"
            symbols[value] = symbol
    return symbols


def tag(name: str, content: str, **attributes: object) -> str:
    """An attribute that is None is left out."""
    written = "".join(f' {key}="{value}"' for key, value in attributes.items() if value is not None)
    return f"<{name}{written}> {content} </{name}>"


class Elements:
    def __init__(self, instance: Instance, names: Sequence[str]) -> None:
        self.symbols = [escape(symbol) for symbol in _spellings(instance)]
        self.names = [escape(name) for name in names]

    def constraint(self, k: c.Constraint) -> str:
        return _ELEMENTS[type(k)](self, k)

    def group(self, members: list[c.Constraint]) -> Iterator[str]:
        first = members[0]
        assert isinstance(first, c.Intension | c.Extension)
        if any(type(x) is Variable and x.symbolic for k in members if self.symbols for x in c.scope_of(k)):
            yield from map(self.constraint, members)
            return
        yield "<group>"
        if isinstance(first, c.Intension):
            yield "  " + tag("intension", self.term(first.predicate))
        else:
            yield "  " + self._Extension(first._replace(terms=tuple(map(Parameter, range(len(first.terms))))))
        for k in members:
            assert isinstance(k, c.Intension | c.Extension)
            yield "  " + self.listing("args", k.arguments if isinstance(k, c.Intension) else k.terms)
        yield "</group>"

    def value(self, value: int | None, owner: Term) -> str:
        if value is None:
            return "*"
        return self.symbols[value] if type(owner) is Variable and owner.symbolic else str(value)

    def term(self, term: Term, beside: Term = 0) -> str:
        """An integer `beside` a symbolic variable is written as its symbol."""
        if type(term) is Call:
            if term.op != "set":
                beside = _symbolic(term.args)
            return f"{term.op}({','.join([self.term(arg, beside) for arg in term.args])})"
        if isinstance(term, int):
            return self.value(term, beside)
        return self.names[term.index] if type(term) is Variable else repr(term)

    def listing(self, name: str, terms: Iterable[Term], **attributes: object) -> str:
        return tag(name, " ".join(map(self.term, terms)), **attributes)

    def values(self, name: str, values: Iterable[Term], owners: Iterable[object], **attributes: object) -> str:
        beside = _symbolic(owners)
        return tag(name, " ".join([self.term(value, beside) for value in values]), **attributes)

    def set_text(self, values: Domain, beside: Term = 0) -> str:
        if len(values.ranges) == 1 and not _symbolic([beside]):
            return f"{values.min}..{values.max}"
        return f"{{{','.join([self.value(v, beside) for v in values])}}}"

    def condition_text(self, condition: c.Condition, beside: Term = 0) -> str:
        op, operand = condition
        return f"({op},{self.set_text(operand, beside) if isinstance(operand, Domain) else self.term(operand, beside)})"

    def condition(self, condition: c.Condition, beside: Term = 0) -> str:
        return tag("condition", self.condition_text(condition, beside))

    def value_or_condition(self, condition: c.Condition, beside: Term = 0) -> str:
        op, operand = condition
        # In <value>, a variable spelt like a symbol would be read as the symbol.
        ambiguous = type(operand) is Variable and self.names[operand.index] in self.symbols
        if op == "eq" and not isinstance(operand, Domain) and not ambiguous:
            return tag("value", self.term(operand, beside))
        return self.condition(condition, beside)

    def _Logical(self, k: c.Logical) -> str:
        return tag(k.op, " ".join(map(self.constraint, k.parts)))

    def _Reified(self, k: c.Reified) -> str:
        inner = self.constraint(k.constraint)
        inner = tag("and", inner) if isinstance(k.constraint, c.Reified) else inner
        return inner.replace(">", f' {k.how}="{self.term(k.control)}">', 1)

    def column_term(self, term: Term) -> str:
        if type(term) is Call:
            return ("+" if term.op == "add" else "-").join([self.column_term(arg) for arg in term.args])
        return f"c{term.index}" if type(term) is Parameter else str(term)

    def cell(self, cell: c.Condition | None, owner: Term) -> str:
        if cell is None:
            return "*"
        op, operand = cell
        if not isinstance(operand, Domain):
            return _SIGNS[op] + self.column_term(operand)
        single = op == "in" and operand.size == 1
        return self.value(operand.min, owner) if single else _SIGNS[op] + self.set_text(operand, owner)

    def _HybridExtension(self, k: c.HybridExtension) -> str:
        rows = k.table.rows
        linked = any(cell and isinstance(cell.operand, Parameter | Call) for row in rows for cell in row)
        tuples = "".join([f"({','.join(map(self.cell, row, k.terms))})" for row in rows])
        parts = self.listing("list", k.terms) + tag("supports" if k.supports else "conflicts", tuples)
        return tag("extension", parts, type=f"hybrid-{1 + linked}")

    def _Stretch(self, k: c.Stretch) -> str:
        parts = self.listing("list", k.terms) + self.values("values", k.values, k.terms)
        parts += tag("widths", " ".join(map(self.set_text, k.widths)))
        return tag("stretch", parts + ("" if k.patterns is None else self.matrix("patterns", k.patterns, k.terms)))

    def _Flow(self, k: c.Flow) -> str:
        parts = self.listing("list", k.terms) + self.listing("balance", k.balance) + self.matrix("arcs", k.arcs)
        cost = self.listing("weights", k.weights) + self.condition(k.condition) if k.condition else ""
        return tag("flow", parts + cost)

    def _Intension(self, k: c.Intension) -> str:
        return tag("intension", self.term(substitute(k.predicate, k.arguments)))

    def _Extension(self, k: c.Extension) -> str:
        rows = [",".join(map(self.value, row, k.terms)) for row in k.table]
        tuples = " ".join(rows) if len(k.terms) == 1 else "".join([f"({row})" for row in rows])
        return tag("extension", self.listing("list", k.terms) + tag("supports" if k.supports else "conflicts", tuples))

    def _Membership(self, k: c.Membership) -> str:
        values = k.condition.operand
        assert isinstance(values, Domain)
        symbolic = type(k.term) is Variable and k.term.symbolic
        text = " ".join(self.value(v, k.term) for v in values) if symbolic else str(values)
        semantics = "supports" if k.condition.op == "in" else "conflicts"
        return tag("extension", self.listing("list", [k.term]) + tag(semantics, text))

    def _AllDifferent(self, k: c.AllDifferent) -> str:
        if not k.excepted.size:
            return self.listing("allDifferent", k.terms)
        return tag("allDifferent", self.listing("list", k.terms) + self.excepted(k.excepted, k.terms))

    def _Sum(self, k: c.Sum) -> str:
        coefficients = "" if set(k.coefficients) <= {1} else self.listing("coeffs", k.coefficients)
        return tag("sum", self.listing("list", k.terms) + coefficients + self.condition(k.condition))

    def _Element(self, k: c.Element) -> str:
        owners = [*k.terms, k.condition.operand]
        parts = self.values("list", k.terms, owners, startIndex=k.start or None)
        if k.position is not None:
            parts += self.listing("index", [k.position], rank=None if k.rank == "any" else k.rank)
        return tag("element", parts + self.value_or_condition(k.condition, _symbolic(owners)))

    def _Cumulative(self, k: c.Cumulative) -> str:
        parts = self.listing("origins", k.origins) + self.listing("lengths", k.lengths)
        parts += self.listing("ends", k.ends) if k.ends else ""
        return tag("cumulative", parts + self.listing("heights", k.heights) + self.condition(k.condition))

    def _Instantiation(self, k: c.Instantiation) -> str:
        values = " ".join(map(self.term, k.values, k.terms))
        return tag("instantiation", self.listing("list", k.terms) + tag("values", values))

    def matrix(
        self, name: str, rows: Iterable[Iterable[Term]], owners: Iterable[object] = (), **attributes: object
    ) -> str:
        beside = _symbolic(owners)
        return tag(name, "".join(f"({','.join([self.term(x, beside) for x in row])})" for row in rows), **attributes)

    def objective(self, k: c.Objective) -> str:
        name = "minimize" if k.minimise else "maximize"
        if (k.kind, k.coefficients) == ("sum", (1,)):
            return self.listing(name, k.terms)
        coefficients = "" if set(k.coefficients) == {1} else self.listing("coeffs", k.coefficients)
        return tag(name, self.listing("list", k.terms) + coefficients + self.excepted(k.excepted, k.terms), type=k.kind)

    def _Regular(self, k: c.Regular) -> str:
        automaton = k.automaton
        labelled = [f"({a},{self.value(v, next(iter(k.terms), 0))},{b})" for a, v, b in automaton.transitions]
        parts = self.listing("list", k.terms) + tag("transitions", escape("".join(labelled)))
        if automaton.is_mdd:
            return tag("mdd", parts)
        ends = tag("start", escape(automaton.start)) + tag("final", escape(" ".join(sorted(automaton.finals))))
        return tag("regular", parts + ends)

    def _AllDifferentList(self, k: c.AllDifferentList) -> str:
        lists = "".join(self.listing("list", row) for row in k.lists)
        return tag("allDifferent", lists + (self.matrix("except", k.excepted, k.lists[0]) if k.excepted else ""))

    def _AllEqual(self, k: c.AllEqual) -> str:
        return tag("allEqual", self.listing("list", k.terms) + self.excepted(k.excepted, k.terms))

    def excepted(self, values: Domain, owners: c.Terms) -> str:
        return self.values("except", values, owners) if values.size else ""

    def _Ordered(self, k: c.Ordered) -> str:
        lengths = "" if set(k.lengths) <= {0} else self.listing("lengths", k.lengths)
        return tag("ordered", self.listing("list", k.terms) + lengths + tag("operator", k.op))

    def _Lex(self, k: c.Lex) -> str:
        if len(k.lists) == 2 and all(isinstance(term, int) for term in k.lists[1]):
            parts = self.listing("list", k.lists[0]) + self.values("limit", k.lists[1], k.lists[0])
            return tag("lex", parts + tag("operator", k.op))
        return tag("lex", "".join(self.listing("list", row) for row in k.lists) + tag("operator", k.op))

    def _Precedence(self, k: c.Precedence) -> str:
        values = self.values("values", k.values, k.terms, covered="true" if k.covered else None)
        return tag("precedence", self.listing("list", k.terms) + values)

    def _Count(self, k: c.Count) -> str:
        values = self.values("values", k.values, k.terms)
        return tag("count", self.listing("list", k.terms) + values + self.condition(k.condition))

    def _NValues(self, k: c.NValues) -> str:
        return tag(
            "nValues", self.listing("list", k.terms) + self.excepted(k.excepted, k.terms) + self.condition(k.condition)
        )

    def _Cardinality(self, k: c.Cardinality) -> str:
        occurs = [f"{n.min}..{n.max}" if isinstance(n, Domain) else self.term(n) for _, n in k.occurs]
        values = self.values("values", k.values, k.terms, closed="true" if k.closed else None)
        return tag("cardinality", self.listing("list", k.terms) + values + tag("occurs", " ".join(occurs)))

    def _Extremum(self, k: c.Extremum) -> str:
        return tag(k.op, self.listing("list", k.terms) + self.condition(k.condition))

    def _ExtremumArg(self, k: c.ExtremumArg) -> str:
        parts = self.listing("list", k.terms, startIndex=k.start or None) + self.condition(k.condition)
        return tag(k.op + "Arg", parts, rank=k.rank)

    def _ElementMatrix(self, k: c.ElementMatrix) -> str:
        owners = [*(term for row in k.rows for term in row), k.condition.operand]
        matrix = self.matrix(
            "matrix", k.rows, owners, startRowIndex=k.start_row or None, startColIndex=k.start_column or None
        )
        value = self.value_or_condition(k.condition, _symbolic(owners))
        return tag("element", matrix + self.listing("index", [k.row, k.column]) + value)

    def _Channel(self, k: c.Channel) -> str:
        lists = dict.fromkeys([(k.first, k.first_start), (k.second, k.second_start)])
        return tag("channel", "".join(self.listing("list", terms, startIndex=start or None) for terms, start in lists))

    def _ChannelValue(self, k: c.ChannelValue) -> str:
        return tag(
            "channel", self.listing("list", k.terms, startIndex=k.start or None) + self.listing("value", [k.value])
        )

    def _NoOverlap(self, k: c.NoOverlap) -> str:
        parts = [
            self.matrix(name, rows) if rows and len(rows[0]) > 1 else self.listing(name, [row[0] for row in rows])
            for name, rows in (("origins", k.origins), ("lengths", k.lengths))
        ]
        return tag("noOverlap", "".join(parts), zeroIgnored=None if k.zero_ignored else "false")

    def _BinPacking(self, k: c.BinPacking) -> str:
        parts = self.listing("list", k.items) + self.listing("sizes", k.sizes)
        if isinstance(k.conditions, c.Condition):
            return tag("binPacking", parts + self.condition(k.conditions))
        ops = {op for op, _ in k.conditions}
        if not k.start and ops in ({"le"}, {"eq"}):
            operands = [operand for _, operand in k.conditions if not isinstance(operand, Domain)]
            return tag("binPacking", parts + self.listing("loads" if "eq" in ops else "limits", operands))
        conditions = "".join(map(self.condition_text, k.conditions))
        return tag("binPacking", parts + tag("conditions", conditions, startIndex=k.start or None))

    def _Knapsack(self, k: c.Knapsack) -> str:
        sums = [
            self.listing(name, part.coefficients) + self.condition(part.condition) for name, part in zip(k._fields, k)
        ]
        return tag("knapsack", self.listing("list", k.weights.terms) + "".join(sums))

    def _Circuit(self, k: c.Circuit) -> str:
        size = "" if k.size is None else self.listing("size", [k.size])
        return tag("circuit", self.listing("list", k.terms, startIndex=k.start or None) + size)

    def _Clause(self, k: c.Clause) -> str:
        return self.listing("clause", [*k.positive, *(Call("not", term) for term in k.negative)])


_ELEMENTS: dict[type, Callable[[Elements, Any], str]] = {
    c.AllDifferent: Elements._AllDifferent,
    c.AllDifferentList: Elements._AllDifferentList,
    c.AllEqual: Elements._AllEqual,
    c.BinPacking: Elements._BinPacking,
    c.Cardinality: Elements._Cardinality,
    c.Channel: Elements._Channel,
    c.ChannelValue: Elements._ChannelValue,
    c.Circuit: Elements._Circuit,
    c.Clause: Elements._Clause,
    c.Count: Elements._Count,
    c.Cumulative: Elements._Cumulative,
    c.Element: Elements._Element,
    c.ElementMatrix: Elements._ElementMatrix,
    c.Extension: Elements._Extension,
    c.Extremum: Elements._Extremum,
    c.ExtremumArg: Elements._ExtremumArg,
    c.Flow: Elements._Flow,
    c.HybridExtension: Elements._HybridExtension,
    c.Instantiation: Elements._Instantiation,
    c.Intension: Elements._Intension,
    c.Knapsack: Elements._Knapsack,
    c.Lex: Elements._Lex,
    c.Logical: Elements._Logical,
    c.Membership: Elements._Membership,
    c.NValues: Elements._NValues,
    c.NoOverlap: Elements._NoOverlap,
    c.Ordered: Elements._Ordered,
    c.Precedence: Elements._Precedence,
    c.Regular: Elements._Regular,
    c.Reified: Elements._Reified,
    c.Stretch: Elements._Stretch,
    c.Sum: Elements._Sum,
}
