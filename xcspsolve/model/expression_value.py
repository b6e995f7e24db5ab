"""The value of an expression, in Python's exact integers."""

import operator
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from math import prod
from typing import Any, TypeAlias

import cython
from cython.cimports.xcspsolve.model.expression import Call, Parameter, Variable

from xcspsolve.limits import require_magnitude
from xcspsolve.model.expression import Term

Function: TypeAlias = Callable[[Sequence[int]], int]


def divide(a: int, b: int) -> int:
    """Truncates toward zero. Raises ZeroDivisionError, which forbids the tuple."""
    return abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1)


def power(a: int, b: int) -> int:
    if abs(a) > 1:
        require_magnitude(2 ** min(max(b, 0), 64))
        return a**b if b >= 0 else 0
    return a**b if b >= 0 else divide(1, a**-b)


BINARY: dict[str, Callable[[int, int], int]] = {
    **{name: getattr(operator, name) for name in ("add", "sub", "mul", "lt", "le", "ge", "gt", "eq", "ne")},
    "div": divide,
    "mod": lambda a, b: a - b * divide(a, b),
    "pow": power,
    "dist": lambda a, b: abs(a - b),
}
_ON_LISTS: dict[str, Callable[[list[int]], int]] = {
    "neg": lambda v: -v[0],
    "abs": lambda v: abs(v[0]),
    "sqr": lambda v: v[0] * v[0],
    "not": lambda v: not v[0],
    "add": sum,
    "mul": prod,
    "min": min,
    "max": max,
    "eq": lambda v: len(set(v)) == 1,
    "ne": lambda v: len(set(v)) == len(v),
    "iff": lambda v: all(v) or not any(v),
    "xor": lambda v: sum(map(bool, v)) % 2,
    "in": lambda v: v[0] in v[1:],
    "notin": lambda v: v[0] not in v[1:],
}


@cython.ccall
def value_of(term: Any, values: Any) -> Any:
    """Under the values that its variables, or its parameters, index."""
    if type(term) is Variable:
        return values[cython.cast(Variable, term).index]
    if type(term) is not Call:
        return values[term.index] if type(term) is Parameter else term
    op, args = cython.cast(Call, term).op, cython.cast(Call, term).args
    if len(args) == 2 and (binary := BINARY.get(op)) is not None:
        return binary(value_of(args[0], values), value_of(args[1], values))
    # These four stop early, so that a guard keeps a division by zero from being reached.
    if op == "and" or op == "or":
        deciding: cython.bint = op == "or"
        for arg in args:
            if bool(value_of(arg, values)) == deciding:
                return deciding
        return not deciding
    if op == "imp":
        return not value_of(args[0], values) or bool(value_of(args[1], values))
    if op == "if":
        return value_of(args[1 if value_of(args[0], values) else 2], values)
    if op == "in" or op == "notin":
        args = (args[0], *args[1].args)
    return _ON_LISTS[op]([value_of(arg, values) for arg in args])


def values_of(terms: Iterable[Term], values: Sequence[int]) -> list[int]:
    return [value_of(term, values) for term in terms]


def function_of(term: Term) -> Function:
    return partial(value_of, term)
