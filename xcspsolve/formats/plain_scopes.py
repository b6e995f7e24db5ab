"""Restates what XCSP 2 allows and other solvers' XCSP3 parsers do not: constants and repeats among variables."""

from collections.abc import Iterator

from xcspsolve.model import constraints as c
from xcspsolve.model.domain import Domain
from xcspsolve.model.evaluator import Evaluator
from xcspsolve.model.expression import Call, Parameter, Term, Variable, substitute, subterms
from xcspsolve.model.instance import Instance
from xcspsolve.model.table import Table


class _Rewriter:
    def __init__(self, instance: Instance) -> None:
        self.variables = list(instance.variables)
        self.definitions: list[c.Constraint] = []
        self._names = {x.name for x in instance.variables}
        self._helpers: dict[Term, Variable] = {}
        self._used: dict[Term, set[int]] = {}

    def variable(self, term: Term) -> Variable:
        """A helper variable is a function of the others, so the number of solutions is the same."""
        if type(term) is Variable:
            return term
        if term not in self._helpers:
            name = f"aux_{len(self._helpers)}"
            while name in self._names:
                name += "_"
            self._helpers[term] = Variable(len(self.variables), name, Domain.between(*_span(term)))
            self.variables.append(self._helpers[term])
            if isinstance(term, Call):
                template = Call("eq", Parameter(0), Call(term.op, Parameter(1), Parameter(2)))
                self.definitions.append(c.Intension(template, (self._helpers[term], *term.args)))
        return self._helpers[term]

    def alike(self, terms: c.Terms) -> c.Terms:
        """All constants or all variables."""
        return terms if all(isinstance(term, int) for term in terms) else tuple(map(self.variable, terms))

    def rewrite(self, k: c.Constraint) -> Iterator[c.Constraint]:
        if isinstance(k, c.Intension):
            if k.predicate not in self._used:
                self._used[k.predicate] = {p.index for p in subterms([k.predicate]) if type(p) is Parameter}
            used = sorted(self._used[k.predicate])
            if len(used) < len(k.arguments):
                renumbered = [Parameter(used.index(i)) if i in used else 0 for i in range(len(k.arguments))]
                k = c.Intension(substitute(k.predicate, renumbered), tuple(k.arguments[i] for i in used))
        if not c.scope_of(k):
            yield from () if Evaluator().holds(k, ()) else self.never()
        elif isinstance(k, c.Extension):
            yield from self.extension(k)
        elif isinstance(k, c.AllDifferent) and not k.excepted.size:
            if len(set(k.terms)) < len(k.terms):
                yield from self.never()
            elif len(k.terms) > 1:
                yield k._replace(terms=self.alike(k.terms))
        elif isinstance(k, c.Sum):
            yield from self.sum(k)
        elif isinstance(k, c.Element) and k.position is not None:
            yield k._replace(terms=self.alike(k.terms), position=self.variable(k.position))
        elif isinstance(k, c.Cumulative):
            origins, lengths = tuple(map(self.variable, k.origins)), self.alike(k.lengths)
            yield c.Cumulative(origins, lengths, self.alike(k.heights), k.condition)
            for task in zip(k.origins, k.lengths, k.ends):
                if not any(isinstance(term, Call) for term in task):
                    yield from self.rewrite(
                        c.Intension(Call("eq", Call("add", *map(Parameter, (0, 1))), Parameter(2)), task)
                    )
        else:
            yield k

    def never(self) -> Iterator[c.Constraint]:
        x = self.variables[0]
        yield c.Membership(x, c.Condition("notin", x.domain))

    def extension(self, k: c.Extension) -> Iterator[c.Constraint]:
        scope = c.scope_of(k)
        if len(scope) < len(k.terms):
            columns = [k.terms.index(x) for x in scope]
            rows = [
                [row[i] for i in columns]
                for row in k.table
                if all(
                    v == (term if isinstance(term, int) else row[k.terms.index(term)]) for v, term in zip(row, k.terms)
                )
            ]
            k = c.Extension(scope, Table.of(len(scope), rows), k.supports)
        if len(k.table):
            yield k
        elif k.supports:
            yield from self.never()

    def sum(self, k: c.Sum) -> Iterator[c.Constraint]:
        if not all(isinstance(a, int) for a in k.coefficients):
            yield k._replace(terms=tuple(map(self.variable, k.terms)), coefficients=self.alike(k.coefficients))
            return
        merged: dict[Variable, int] = {}
        for a, x in zip(k.coefficients, map(self.variable, k.terms)):
            assert isinstance(a, int)
            merged[x] = merged.get(x, 0) + a
        merged = {x: a for x, a in merged.items() if a} or {self.variable(0): 1}
        yield k._replace(terms=tuple(merged), coefficients=tuple(merged.values()))


def _span(term: Term) -> tuple[int, int]:
    """Of a constant, a variable, or the difference that stands for a missing part of a task."""
    if isinstance(term, Call):
        (low, high), (least, most) = [_span(arg) for arg in term.args]
        return low - most, high - least
    assert isinstance(term, int | Variable)
    return (term, term) if isinstance(term, int) else (term.domain.min, term.domain.max) if term.domain.size else (0, 0)


def with_plain_scopes(instance: Instance) -> Instance:
    """For an XCSP 2 instance."""
    rewriter = _Rewriter(instance)
    constraints = [part for k in instance.constraints for part in rewriter.rewrite(k)]
    constraints += rewriter.definitions
    return instance._replace(variables=tuple(rewriter.variables), constraints=tuple(constraints), lines=(), labels=())
