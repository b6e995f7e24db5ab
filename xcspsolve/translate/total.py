"""Expressions that have a value everywhere, for a constraint that need not hold and so may divide by zero."""

from typing import Any

from xcspsolve.model.expression import Call, Term
from xcspsolve.translate.flatten import Flattener
from xcspsolve.translate.normal import is_total, normalise


class Totals:
    def __init__(self, f: Flattener) -> None:
        self.f = f
        self._values: dict[Term, Term] = {}

    def value(self, term: Term) -> Term:
        """Equal to the term wherever that is defined."""
        if type(term) is not Call:
            return term
        if term not in self._values:
            args = [self.value(arg) for arg in term.args]
            if term.op in ("div", "mod") and (args[1] == 0 or not isinstance(args[1], int)):
                args[1] = Call("add", args[1], Call("eq", args[1], 0))
            elif term.op == "pow" and not (isinstance(args[1], int) and args[1] >= 0):
                args[0] = Call("add", args[0], Call("and", Call("eq", args[0], 0), Call("lt", args[1], 0)))
            self._values[term] = Call(term.op, *args)
        return self._values[term]

    def defined(self, term: Term) -> Term:
        return 1 if is_total(term, set()) else self.value(normalise(term)[1])

    def on_variables(self, part: Any) -> Any:
        """A constraint, or a part of one, with a variable in place of each expression."""
        if isinstance(part, tuple):
            fields = [self.on_variables(field) for field in part]
            return tuple(fields) if type(part) is tuple else type(part)(*fields)
        return self.f.variable(self.value(part)) if type(part) is Call else part
