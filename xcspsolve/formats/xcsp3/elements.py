"""The XCSP3 element of each kind of constraint."""

from collections.abc import Iterable, Iterator, Sequence
from html import escape

from xcspsolve.model import constraints as c
from xcspsolve.model.domain import Domain
from xcspsolve.model.expression import Call, Parameter, Term, Variable, substitute
from xcspsolve.model.instance import Instance


def tag(name: str, content: str, **attributes: object) -> str:
    """An attribute that is None is left out."""
    written = "".join(f' {key}="{value}"' for key, value in attributes.items() if value is not None)
    return f"<{name}{written}> {content} </{name}>"


class Elements:
    def __init__(self, instance: Instance, names: Sequence[str]) -> None:
        self.symbols = [escape(symbol) for symbol in instance.symbols]
        self.names = [escape(name) for name in names]

    def constraint(self, k: c.Constraint) -> str:
        return getattr(self, "_" + type(k).__name__)(k)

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
                beside = next((arg for arg in term.args if type(arg) is Variable and arg.symbolic), 0)
            return f"{term.op}({','.join([self.term(arg, beside) for arg in term.args])})"
        if isinstance(term, int):
            return self.value(term, beside)
        return self.names[term.index] if type(term) is Variable else repr(term)

    def listing(self, name: str, terms: Iterable[Term], **attributes: object) -> str:
        return tag(name, " ".join(map(self.term, terms)), **attributes)

    def condition(self, condition: c.Condition) -> str:
        op, operand = condition
        if not isinstance(operand, Domain):
            return tag("condition", f"({op},{self.term(operand)})")
        if len(operand.ranges) == 1:
            return tag("condition", f"({op},{operand.min}..{operand.max})")
        return tag("condition", f"({op},{{{','.join(map(str, operand))}}})")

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
        return tag("allDifferent", self.listing("list", k.terms) + self.listing("except", k.excepted))

    def _Sum(self, k: c.Sum) -> str:
        coefficients = "" if set(k.coefficients) <= {1} else self.listing("coeffs", k.coefficients)
        return tag("sum", self.listing("list", k.terms) + coefficients + self.condition(k.condition))

    def _Element(self, k: c.Element) -> str:
        parts = self.listing("list", k.terms, startIndex=k.start or None)
        if k.position is not None:
            parts += self.listing("index", [k.position], rank=None if k.rank == "any" else k.rank)
        op, operand = k.condition
        if op == "eq" and not isinstance(operand, Domain):
            return tag("element", parts + tag("value", self.term(operand, next(iter(k.terms), 0))))
        return tag("element", parts + self.condition(k.condition))

    def _Cumulative(self, k: c.Cumulative) -> str:
        parts = self.listing("origins", k.origins) + self.listing("lengths", k.lengths)
        parts += self.listing("ends", k.ends) if k.ends else ""
        return tag("cumulative", parts + self.listing("heights", k.heights) + self.condition(k.condition))

    def _Instantiation(self, k: c.Instantiation) -> str:
        values = " ".join(map(self.term, k.values, k.terms))
        return tag("instantiation", self.listing("list", k.terms) + tag("values", values))
