"""Takes out of an expression the parts whose arithmetic could pass 64 bits."""

from xcspsolve.flat.items import Kind
from xcspsolve.limits import MAGNITUDE
from xcspsolve.model.expression import Call, Term, Variable, variables_of
from xcspsolve.translate.builder import Builder
from xcspsolve.translate.intervals import interval_of, may_hold, may_overflow


def within_64_bits(b: Builder, term: Term) -> Term:
    """An equal normal term. A part that could overflow, but whose own value cannot, becomes a variable."""
    defined = b.variables
    scope = list(variables_of([term]))
    bounds = {x: b.bounds(x) for x in scope}
    if type(term) is not Call or not may_overflow(term, bounds):
        return term
    if term not in defined:
        if term.op in ("and", "or", "not"):
            return Call(term.op, *[within_64_bits(b, arg) for arg in term.args])
        low, high = interval_of(term, dict(bounds.items()))
        if max(-low, high) >= MAGNITUDE:
            return term
        defined[term] = b.between(low, high)
        _post(b, Call("eq", term, defined[term]), scope, defined[term])
    return defined[term]


def _post(b: Builder, condition: Term, scope: list[Variable], result: Variable) -> None:
    def may_hold_within(box: list[tuple[int, int]]) -> bool:
        return may_hold(condition, dict(zip([*scope, result], box)))

    b.add(Kind.PREDICATE, scope, data=may_hold_within, results=[result])
